"""The minima of a nodal field that stand apart from one another."""

import numpy as np

from fepost.arrays import Floats, Ints, Mask
from fepost.compiled import inlined, kernel
from fepost.mesh.mesh import Mesh


def distinct_minima(mesh: Mesh, rising: Ints, values: Floats, separation: float) -> Ints:
    """Those of the nodes `rising` (sorted by value) that head a basin of their own, in order.

    A basin is its own if the lowest pass to a deeper one is `separation` times its least value.
    """
    from scipy.sparse import csr_array

    welded = np.arange(mesh.n_nodes) if mesh.welded is None else mesh.welded
    marks = np.ones(len(mesh.connectivity), dtype=bool)
    nodes = mesh.connectivity if mesh.welded is None else welded[mesh.connectivity]
    incidence = csr_array((marks, nodes, mesh.offsets), (mesh.n_cells, mesh.n_nodes))
    cells = incidence.tocsc()[:, welded[rising]]
    levels = values[rising].astype(np.float64)
    starts, indices = cells.indptr.astype(np.int64), cells.indices.astype(np.int64)
    return rising[_flood(starts, indices, mesh.n_cells, levels, separation)]


@inlined
def _lowest_in_basin(parents: Ints, rank: int) -> int:
    while parents[rank] != rank:
        parents[rank] = parents[parents[rank]]
        rank = parents[rank]
    return rank


@kernel
def _flood(starts: Ints, cells: Ints, n_cells: int, levels: Floats, separation: float) -> Mask:
    """Raise the level node by node; where two basins meet, the shallower joins the deeper."""
    parents = np.arange(len(levels))
    distinct = np.ones(len(levels), np.bool_)
    first_in_cell = np.full(n_cells, -1)
    for rank in range(len(levels)):
        for cell in cells[starts[rank] : starts[rank + 1]]:
            if first_in_cell[cell] < 0:
                first_in_cell[cell] = rank
            one = _lowest_in_basin(parents, rank)
            other = _lowest_in_basin(parents, first_in_cell[cell])
            if one != other:
                shallower = max(one, other)
                parents[shallower] = min(one, other)
                distinct[shallower] = levels[rank] > separation * levels[shallower]
    return distinct
