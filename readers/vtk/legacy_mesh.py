"""The mesh that the sections of a legacy .vtk file describe, for each kind of dataset."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fepost.plugins import Mesh

from .pieces import Numbers, damaged, mesh_of

POLYDATA_TYPES = {"VERTICES": 2, "LINES": 4, "POLYGONS": 7, "TRIANGLE_STRIPS": 6}
_LATTICE_TYPES = (1, 3, 8, 11)
"""By dimension: vertex, line, pixel and voxel, whose nodes count along x first."""


def legacy_mesh(sections: Mapping[str, Numbers], dimensions: Sequence[int], path: Path) -> Mesh:
    if dimensions:
        return _lattice(sections, dimensions, path)
    if "POINTS" not in sections:
        raise damaged(path, "it has no POINTS")
    none = np.zeros(0, np.int64)
    types, nodes = [sections.get("CELL_TYPES", none).ravel()], [none]
    sizes: list[Numbers] = [np.zeros(1, np.int64)]
    for name in ("CELLS", *POLYDATA_TYPES):
        if f"{name} OFFSETS" in sections:
            sizes.append(np.diff(sections[f"{name} OFFSETS"].ravel().astype(np.int64)))
            nodes.append(sections[f"{name} CONNECTIVITY"].ravel())
        elif name in sections:
            entries = sections[name].ravel()
            starts = _starts(entries, name, path)
            sizes.append(entries[starts])
            nodes.append(np.delete(entries, starts))
        else:
            continue
        if name in POLYDATA_TYPES:
            types.append(np.full(len(sizes[-1]), POLYDATA_TYPES[name]))
    offsets = np.cumsum(np.concatenate(sizes))
    return mesh_of(sections["POINTS"], np.concatenate(types), offsets, np.concatenate(nodes))


def _starts(entries: Numbers, name: str, path: Path) -> Numbers:
    """Where each cell's count of nodes stands in a list of counts and nodes."""
    stride = max(int(entries[0]) + 1, 1) if len(entries) else 1
    if len(entries) % stride == 0 and (entries[::stride] == stride - 1).all():
        return np.arange(0, len(entries), stride)
    starts, at = [], 0
    while at < len(entries) and (size := entries.item(at)) >= 0:
        starts.append(at)
        at += size + 1
    if at != len(entries):
        raise damaged(path, f"{name} does not divide into whole cells")
    return np.array(starts, np.int64)


def _lattice(sections: Mapping[str, Numbers], dimensions: Sequence[int], path: Path) -> Mesh:
    points = sections.get("POINTS")
    if points is None:
        origin, spacing = sections.get("ORIGIN", np.zeros(3)), sections.get("SPACING", np.ones(3))
        axes = [
            sections.get(f"{axis}_COORDINATES", start + step * np.arange(n)).ravel()
            for axis, start, step, n in zip("XYZ", origin, spacing, dimensions, strict=True)
        ]
        if [len(axis) for axis in axes] != list(dimensions):
            raise damaged(path, "its coordinates do not agree with DIMENSIONS")
        points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, 3)
    extents = [n for n in dimensions[::-1] if n > 1]
    index = np.arange(np.prod(dimensions)).reshape(extents)
    corners = [
        index[tuple(slice(at, n - 1 + at) for at, n in zip(corner, extents, strict=True))].ravel()
        for corner in np.ndindex(*[2] * len(extents))
    ]
    nodes = np.column_stack(corners)
    types = np.full(len(nodes), _LATTICE_TYPES[len(extents)])
    return mesh_of(points, types, np.arange(0, nodes.size + 1, len(corners)), nodes)
