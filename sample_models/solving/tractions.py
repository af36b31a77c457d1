"""Consistent nodal forces for a traction on a flat end of a quadratic mesh."""

from collections.abc import Callable

import numpy as np

from .mesh import Floats, Mesh

Traction = Callable[[Floats], Floats]

EDGES = [(0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7)]
# The faces that can lie on an end, corners first.
FACES: dict[str, list[tuple[int, ...]]] = {
    "CPS8R": [*EDGES],
    "CAX8R": [*EDGES],
    "C3D10": [(0, 1, 2, 4, 5, 6), (0, 1, 3, 4, 8, 7), (1, 2, 3, 5, 9, 8), (0, 2, 3, 6, 9, 7)],
    "C3D15": [(0, 1, 2, 6, 7, 8), (3, 4, 5, 9, 10, 11)],
    "C3D20R": [
        (0, 1, 5, 4, 8, 17, 12, 16),
        (1, 2, 6, 5, 9, 18, 13, 17),
        (2, 3, 7, 6, 10, 19, 14, 18),
        (3, 0, 4, 7, 11, 16, 15, 19),
    ],
}
# By a face's number of nodes: twice their reference coordinates, and the basis's monomials.
REFERENCE = {
    3: ([(0, 0), (2, 0), (1, 0)], [(0, 0), (1, 0), (2, 0)]),
    6: (
        [(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)],
        [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)],
    ),
    8: (
        [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)],
        [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2)],
    ),
}


def end_forces(mesh: Mesh, axis: int, level: float, traction: Traction) -> Floats:
    """Forces (node, 3) in N from `traction(points)` in MPa; an edge counts as 1 mm thick."""
    on_end = mesh.on_plane(axis, level)
    forces = np.zeros_like(mesh.points)
    for kind, cells in mesh.cells.items():
        faces = cells[:, FACES[kind]]
        weights, shapes, slopes = _quadrature(faces.shape[-1])
        for face in faces[np.isin(faces, on_end).all(axis=-1)]:
            along, across = slopes @ mesh.points[face]
            measure = along if len(face) == 3 else np.cross(along, across)
            area = weights * np.linalg.norm(measure, axis=1)
            forces[face] += shapes.T @ (area[:, None] * traction(shapes @ mesh.points[face]))
    return forces


def tension(radius: float, force: float) -> Traction:
    """The uniform traction that pulls a round bar along z with `force` in N."""
    return lambda _: np.array([0, 0, force / (np.pi * radius**2)])


def torsion(radius: float, torque: float) -> Traction:
    """The traction that twists a round bar about z with `torque` in N mm."""
    return lambda points: np.cross((0, 0, torque / (np.pi * radius**4 / 2)), points)


def bending(radius: float, moment: float) -> Traction:
    """The traction that bends a round bar with `moment` in N mm, stretching its side x > 0."""
    return lambda points: np.outer(points[:, 0], (0, 0, moment / (np.pi * radius**4 / 4)))


def _quadrature(nodes: int) -> tuple[Floats, Floats, Floats]:
    """Gauss weights (point), shape functions (point, node) and their slopes (2, point, node)."""
    roots, line_weights = np.polynomial.legendre.leggauss(4)
    u, v = (grid.ravel() for grid in np.meshgrid((roots + 1) / 2, (roots + 1) / 2))
    weights = np.outer(line_weights, line_weights).ravel() / 4
    if nodes == 6:
        v, weights = v * (1 - u), weights * (1 - u)
    places, powers = (np.array(table) for table in REFERENCE[nodes])
    to_shapes = np.linalg.inv(np.prod((places[:, None] / 2) ** powers, axis=-1))
    monomials = u[:, None] ** powers[:, 0] * v[:, None] ** powers[:, 1]
    slopes = np.stack([powers[:, 0] / u[:, None], powers[:, 1] / v[:, None]]) * monomials
    return weights, monomials @ to_shapes, slopes @ to_shapes
