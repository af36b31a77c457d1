"""A mesh as CalculiX numbers it, and the sweep of a plane section about its axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

TOLERANCE = 1e-7


@dataclass(frozen=True)
class Mesh:
    """Points (node, 3) in mm and, by CalculiX element type, node indices counted from 0."""

    points: Floats
    cells: dict[str, Ints]

    def on_plane(self, axis: int, level: float) -> Ints:
        """The nodes whose coordinate `axis` equals `level`."""
        return np.flatnonzero(np.abs(self.points[:, axis] - level) < TOLERANCE)

    def nearest(self, *position: float) -> Ints:
        """The node nearest to a position, as an array of one."""
        return np.array([np.linalg.norm(self.points - position, axis=1).argmin()])


def without_unused_points(points: Floats, cells: dict[str, Ints]) -> Mesh:
    """A mesh of the points that the cells use, in their present order."""
    used = np.unique(np.concatenate([nodes.ravel() for nodes in cells.values()]))
    return Mesh(points[used], {kind: np.searchsorted(used, n) for kind, n in cells.items()})


def revolve(section: Mesh, sectors: int, degrees: float = 360.0) -> Mesh:
    """Sweep 8-node quadrilaterals in (radius, height) about z, evenly to both sides of y = 0.

    Cells become 20-node hexahedra, or 15-node wedges where their second edge lies on the axis.
    """
    (quads,) = section.cells.values()
    radius, height = section.points[:, :1], section.points[:, 1:2]
    angle = np.radians(np.linspace(-degrees / 2, degrees / 2, 2 * sectors + 1))
    coordinates = np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height)
    node = np.arange(len(radius) * len(angle)).reshape(len(radius), len(angle))
    if degrees == 360.0:
        node[:, -1] = node[:, 0]
    on_axis = section.on_plane(0, 0.0)
    node[on_axis] = node[on_axis, :1]

    # Sweeping from the greater angle to the lesser keeps the Jacobian positive.
    front, middle, back = (
        node[:, turn][quads].transpose(0, 2, 1)
        for turn in (slice(2, None, 2), slice(1, None, 2), slice(0, -1, 2))
    )
    parts = front[..., :4], back[..., :4], front[..., 4:], back[..., 4:], middle[..., :4]
    bricks = np.concatenate(parts, axis=-1).reshape(-1, 20)
    collapsed = bricks[:, 1] == bricks[:, 5]
    wedges = bricks[collapsed][:, [0, 4, 1, 3, 7, 2, 16, 12, 8, 19, 14, 10, 11, 15, 9]]
    points = np.stack(coordinates, axis=-1).reshape(-1, 3).round(10)
    return without_unused_points(points, {"C3D20R": bricks[~collapsed], "C3D15": wedges})
