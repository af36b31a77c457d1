"""The mesh, regions and node ids of a PyVista grid."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Ints
from fepost.mesh.mesh import Mesh

if TYPE_CHECKING:
    import pyvista


def mesh_and_ids(grid: pyvista.DataSet) -> tuple[Mesh, Ints | None]:
    """The grid's mesh, and the solver's node ids where it holds them."""
    ids = grid.point_data.get("node_id")
    return Mesh.from_pyvista(grid), None if ids is None else np.array(ids, dtype=np.int64)
