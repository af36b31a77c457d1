"""Writes small Exodus II files with plain netCDF4, independently of the reader and the writer."""

import netCDF4
import numpy as np

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")

# By VTK cell type: the Exodus name, and which VTK node stands in each Exodus place.
_HEX20 = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
_FROM_VTK = {
    5: ("TRI3", range(3)),
    9: ("QUAD4", range(4)),
    10: ("TETRA4", range(4)),
    12: ("HEX8", range(8)),
    13: ("WEDGE6", range(6)),
    14: ("PYRAMID5", range(5)),
    22: ("TRI6", range(6)),
    23: ("QUAD8", range(8)),
    24: ("TETRA10", range(10)),
    25: ("HEX20", _HEX20),
    26: ("WEDGE15", [*range(9), 12, 13, 14, 9, 10, 11]),
    28: ("QUAD9", range(9)),
    29: ("HEX27", [*_HEX20, 26, 24, 25, 20, 21, 22, 23]),
}


def blocks_of(mesh):
    """The blocks of a `fepost.plugins.Mesh`, one for each cell type, in Exodus's node order."""
    return [
        (_FROM_VTK[cell_type][0], nodes[:, list(_FROM_VTK[cell_type][1])])
        for cell_type, _, nodes in mesh.blocks()
    ]


def tensor_variables(pattern, history, components=COMPONENTS):
    """{"stress_xx": (step, row), ...} from "stress_{}" and a history shaped (row, step, 6)."""
    return {pattern.format(name): history[:, :, i].T for i, name in enumerate(components) if name}


def write_exodus(
    path,
    points,
    blocks,
    times,
    nodal=None,
    element=None,
    *,
    node_ids=None,
    element_ids=None,
    block_ids=None,
    block_names=None,
    info=(),
    dimensions=None,
    dtype="f8",
    file_format="NETCDF3_64BIT_OFFSET",
):
    """`points` is (node, 2 or 3), and `blocks` a list of (type name, nodes counted from 0).

    `nodal` maps names to (step, node). `element` maps them to (step, element) over all blocks, or
    to a list with an array, or None, for each block.
    """
    points, nodal, element = np.asarray(points), nodal or {}, element or {}
    sizes = [len(nodes) for _, nodes in blocks]
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        file.setncatts({"title": "test", "version": np.float32(8.0), "file_size": np.int32(1)})
        file.setncatts({"api_version": np.float32(8.0)})
        file.floating_point_word_size = np.int32(np.dtype(dtype).itemsize)
        lengths = {"time_step": None, "num_dim": points.shape[1], "num_elem": sum(sizes)}
        for name, length in (lengths | {"len_name": 81} | (dimensions or {})).items():
            file.createDimension(name, length)

        def put(name, axes, values, kind=dtype):
            for axis, length in zip(axes, np.shape(values), strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, length)
            variable = file.createVariable(name, kind, axes)
            variable[:] = values
            return variable

        def put_names(name, axis, names):
            if names:
                letters = np.array([n.encode() for n in names], "S81").view("S1").reshape(-1, 81)
                put(name, (axis, "len_name"), letters, "S1")

        put("time_whole", ("time_step",), np.asarray(times, float))
        for axis, values in zip("xyz", points.T, strict=False):
            put(f"coord{axis}", ("num_nodes",), values)
        ids = np.arange(1, len(blocks) + 1) if block_ids is None else block_ids
        put("eb_prop1", ("num_el_blk",), ids, "i4").setncattr("name", "ID")
        put("eb_status", ("num_el_blk",), np.sign(sizes), "i4")
        put_names("eb_names", "num_el_blk", block_names)
        put_names("info_records", "num_info", info)
        put_names("name_nod_var", "num_nod_var", list(nodal))
        put_names("name_elem_var", "num_elem_var", list(element))
        if node_ids is not None:
            put("node_num_map", ("num_nodes",), node_ids, "i4")
        if element_ids is not None:
            put("elem_num_map", ("num_elem",), element_ids, "i4")
        for b, (kind, nodes) in enumerate(blocks, 1):
            if len(nodes):
                axes = f"num_el_in_blk{b}", f"num_nod_per_el{b}"
                put(f"connect{b}", axes, np.asarray(nodes) + 1, "i4").elem_type = kind
        for k, values in enumerate(nodal.values(), 1):
            put(f"vals_nod_var{k}", ("time_step", "num_nodes"), values)
        for k, values in enumerate(element.values(), 1):
            if not isinstance(values, list):
                values = np.split(values, np.cumsum(sizes)[:-1], axis=1)
            for b, part in enumerate(values, 1):
                if part is not None and sizes[b - 1]:
                    put(f"vals_elem_var{k}eb{b}", ("time_step", f"num_el_in_blk{b}"), part)
    return path
