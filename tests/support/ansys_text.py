"""Writes synthetic ANSYS text: MAPDL listings, Mechanical exports and meshes.

Tensors are (node, 6) in the order x, y, z, xy, yz, xz. ANSYS writes engineering shear strain, so
pass strains through `engineering` first.
"""

from pathlib import Path

import numpy as np

AXES = ("X", "Y", "Z", "XY", "YZ", "XZ")
PAGE = 37
_TITLES = {
    "S": "STRESS",
    "EPEL": "ELASTIC STRAIN",
    "EPPL": "PLASTIC STRAIN",
    "EPCR": "CREEP STRAIN",
    "EPTO": "TOTAL MECHANICAL STRAIN",
}
# For each VTK cell type: the ANSYS element, and which of the cell's nodes stands in each slot.
_ELEMENTS = {
    5: (182, [0, 1, 2, 2]),
    9: (182, range(4)),
    10: (285, range(4)),
    12: (185, range(8)),
    13: (185, [0, 1, 2, 2, 3, 4, 5, 5]),
    22: (183, [0, 1, 2, 2, 3, 4, 2, 5]),
    23: (183, range(8)),
    24: (187, range(10)),
    25: (186, range(20)),
    26: (186, [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14]),
}


def engineering(strain):
    return np.asarray(strain) * [1, 1, 1, 2, 2, 2]


def elements_of(mesh, node_ids):
    """(id, material, ANSYS element number, node ids) for each cell of a fepost Mesh."""
    elements = []
    for cell, cell_type in enumerate(mesh.cell_types):
        number, slots = _ELEMENTS[int(cell_type)]
        nodes = np.asarray(node_ids)[mesh.connectivity[mesh.offsets[cell] + np.array(slots)]]
        material = 1 if mesh.regions is None else int(mesh.regions[cell])
        elements.append((cell + 1, material, number, nodes.tolist()))
    return elements


def type_references(elements):
    return {number: i + 1 for i, number in enumerate(sorted({e[2] for e in elements}))}


def fortran(value, digits=5):
    """Fortran's G format, in a field so narrow that a negative number touches the one before."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    power = int(exponent) + 1
    if 0 <= power <= digits:
        text = f"{value:#.{digits - power}f}    "
    else:
        text = f"{'-' if value < 0 else ''}0.{mantissa.replace('.', '')}E{power:+03d}"
    return text.rjust(digits + 7)


def _page_header(item, step, time, remark=""):
    return (
        f"\n  ***** POST1 NODAL {_TITLES[item]} LISTING *****\n\n"
        f"  LOAD STEP={step:6d}  SUBSTEP=     1\n   TIME={fortran(time)}  LOAD CASE=   0\n"
        f"{remark}\n  THE FOLLOWING X,Y,Z VALUES ARE IN GLOBAL COORDINATES\n\n"
    )


def _columns(item):
    return "    NODE" + "".join(f"{item + axis:>12}" for axis in AXES) + "\n"


def _rows(node_ids, values, digits):
    return "".join(
        f"{node:8d} " + "".join(fortran(value, digits) for value in row) + "\n"
        for node, row in zip(node_ids, values, strict=True)
    )


def prnsol(item, node_ids, values, step=1, time=1.0, digits=5, material=None):
    """The text of `PRNSOL,item,COMP`, with its page headers and its footer."""
    remark = "" if material is None else f"  NODAL RESULTS ARE FOR MATERIAL{material:4d}\n"
    text = f"\n PRINT {item:<4} NODAL SOLUTION PER NODE\n"
    for start in range(0, len(node_ids), PAGE):
        page = slice(start, start + PAGE)
        text += _page_header(item, step, time, remark) + _columns(item)
        text += _rows(node_ids[page], values[page], digits)
    for title, pick in (("MINIMUM", np.argmin), ("MAXIMUM", np.argmax)):
        rows = pick(values, axis=0)
        text += f"\n {title} VALUES\n NODE   " + "".join(f"{node_ids[r]:12d}" for r in rows)
        text += "\n VALUE  " + "".join(fortran(values[r][c], digits) for c, r in enumerate(rows))
        text += "\n"
    return text


def presol(item, elements, step=1, time=1.0):
    """The text of `PRESOL,item,COMP`. `elements` holds (id, corner node ids, (corner, 6))."""
    text = f"\n PRINT {item:<4} ELEMENT SOLUTION PER ELEMENT\n" + _page_header(item, step, time)
    for element, nodes, values in elements:
        text += f"\n  ELEMENT={element:8d}        SOLID186\n{_columns(item)}"
        text += _rows(nodes, values, 5)
    return text


def nlist(node_ids, points):
    text = "\n LIST ALL SELECTED NODES.   DSYS=      0\n"
    for start in range(0, len(node_ids), 20):
        text += "\n    NODE        X                   Y                   Z\n"
        text += _rows(node_ids[start : start + 20], points[start : start + 20], 12)
    return text


def elist(elements):
    references = type_references(elements)
    text = "\n LIST ALL SELECTED ELEMENTS.  (LIST NODES)\n"
    for row, (element, material, number, nodes) in enumerate(elements):
        if row % 20 == 0:
            text += "\n    ELEM MAT TYP REL ESY SEC        NODES\n\n"
        lead = f"{element:8d}{material:4d}{references[number]:4d}   1   0   1 "
        for start in range(0, len(nodes), 8):
            text += lead + "".join(f"{node:7d}" for node in nodes[start : start + 8]) + "\n"
            lead = " " * len(lead)
    return text


def cdb(node_ids, points, elements, commands=""):
    """The text of `CDWRITE,DB`. `commands` follow the element types."""
    references = type_references(elements)
    text = "/COM,ANSYS RELEASE 2021 R1\n/PREP7\n"
    text += "".join(f"ET,{reference:9d},{number}\n" for number, reference in references.items())
    text += f"{commands}NBLOCK,6,SOLID,{max(node_ids):10d},{len(node_ids):10d}\n(3i9,6e21.13e3)\n"
    for node, point in zip(node_ids, points, strict=True):
        coordinates = (f"{x:.13E}".replace("E+", "E+0").replace("E-", "E-0") for x in point)
        text += f"{node:9d}{0:9d}{0:9d}" + "".join(x.rjust(21) for x in coordinates) + "\n"
    text += "N,R5.3,LOC,       -1,\n"
    if elements:
        text += f"EBLOCK,19,SOLID,{max(e[0] for e in elements):10d},{len(elements):10d}\n(19i10)\n"
        for element, material, number, nodes in elements:
            row = [material, references[number], 1, 1, 0, 0, 0, 0, len(nodes), 0, element, *nodes]
            for start in range(0, len(row), 19):
                text += "".join(f"{item:10d}" for item in row[start : start + 19]) + "\n"
        text += "        -1\n"
    return text + "FINISH\n"


def export(node_ids, columns, points=None, length="mm", digits=5):
    """The text of Mechanical's "Export Text File". `columns` maps each header to its values."""
    if points is not None:
        places = zip("XYZ", np.transpose(points), strict=True)
        columns = {f"{axis} Location ({length})": x for axis, x in places} | columns
    lines = ["\t".join(["Node Number", *columns])]
    for node, *row in zip(node_ids, *columns.values(), strict=True):
        lines.append("\t".join([str(node), *(f"{value:.{digits}g}" for value in row)]))
    return "\n".join(lines) + "\n"


def write_listings(folder, mesh, stress, strain, times=None, node_ids=None, digits=10):
    """A model as PRNSOL listings and a .cdb. Histories are (node, step, 6), with tensor shear.

    Returns the listings' paths and the mesh's path.
    """
    ids = np.arange(1, mesh.n_nodes + 1) if node_ids is None else node_ids
    mesh_path = Path(folder, "model.cdb")
    mesh_path.write_text(cdb(ids, mesh.points, elements_of(mesh, ids)))
    paths = []
    for step in range(stress.shape[1]):
        when = (step + 1, step + 1.0 if times is None else times[step], digits)
        paths.append(Path(folder, f"set_{step + 1:03d}.lis"))
        paths[-1].write_text(
            prnsol("S", ids, stress[:, step], *when)
            + prnsol("EPTO", ids, engineering(strain[:, step]), *when)
        )
    return paths, mesh_path


def write_exports(folder, mesh, stress, strain, units=("mm", "MPa"), node_ids=None, digits=10):
    """As `write_listings`, but as Mechanical exports: a file for each component and step."""
    ids = np.arange(1, mesh.n_nodes + 1) if node_ids is None else node_ids
    mesh_path = Path(folder, "model.cdb")
    mesh_path.write_text(cdb(ids, mesh.points, elements_of(mesh, ids)))
    length, pressure = units
    paths = []
    for step in range(stress.shape[1]):
        for slot, axis in enumerate(AXES):
            kind = "Normal" if slot < 3 else "Shear"
            for name, header, values in (
                ("stress", f"{kind} Stress ({pressure})", stress[:, step, slot]),
                (
                    "strain",
                    f"EPTO{axis} ({length}/{length})",
                    engineering(strain[:, step])[:, slot],
                ),
            ):
                paths.append(Path(folder, f"{name}_{axis.lower()}_{step + 1}.txt"))
                paths[-1].write_text(export(ids, {header: values}, mesh.points, length, digits))
    return paths, mesh_path
