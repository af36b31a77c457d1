"""Structured meshes of any cell type, mapped onto curved shapes."""

from itertools import permutations, product

import numpy as np
import pyvista as pv

from fepost.mesh.shapes import SHAPES

PLANE_TYPES = {"tri3": 5, "tri6": 22, "quad4": 9, "quad8": 23, "quad9": 28}
SOLID_TYPES = {
    "tet4": 10,
    "tet10": 24,
    "hex8": 12,
    "hex20": 25,
    "hex27": 29,
    "wedge6": 13,
    "wedge15": 26,
    "pyramid5": 14,
    "pyramid13": 27,
}
TYPES = PLANE_TYPES | SOLID_TYPES

_CUBE = SHAPES[12].nodes
_STEPS = np.tril(np.ones((4, 3)), -1)
_PIECES = {
    (2, 3): _CUBE[[[0, 1, 2], [0, 2, 3]]],
    (2, 4): _CUBE[None, :4],
    (3, 4): np.array([_STEPS[:, order] for order in permutations(range(3))]),
    (3, 5): np.array([[*_CUBE[list(side)], [0.5] * 3] for side in SHAPES[12].sides]),
    (3, 6): _CUBE[[[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]],
    (3, 8): _CUBE[None],
}


def mapped(kind, axes, place=lambda u, v, w: (u, v, w)):
    """Cells between the values on two or three `axes`, moved by `place`. Nodes that meet merge."""
    shape = SHAPES[TYPES[kind]]
    axes = [*axes[: shape.dimension], [0.0, 0.0]][:3]
    corners = _PIECES[shape.dimension, shape.n_corners]
    pieces = np.stack([corners[:, list(own)].mean(axis=1) for own in shape.parents], axis=1)
    blocks = np.array(list(product(*(range(len(axis) - 1) for axis in axes))))
    indices = (blocks[:, None, None] + pieces).reshape(-1, 3).T
    values = [np.interp(k, range(len(axis)), axis) for k, axis in zip(indices, axes, strict=True)]
    points = np.stack(place(*values), axis=1)
    names = np.ascontiguousarray(points.round(9) + 0.0).view("V24").ravel()
    _, first, nodes = np.unique(names, return_index=True, return_inverse=True)
    return pv.UnstructuredGrid({TYPES[kind]: nodes.reshape(-1, len(shape.nodes))}, points[first])


def box(kind, size, cells):
    return mapped(kind, [np.linspace(0, a, n + 1) for a, n in zip(size, cells, strict=True)])


def ring(kind, radii, degrees, heights=(0.0, 1.0)):
    """About z."""

    def place(radius, angle, z):
        return radius * np.cos(angle), radius * np.sin(angle), z

    return mapped(kind, [radii, np.radians(degrees), heights], place)


def node_at(model, *position):
    gaps = np.linalg.norm(model.points - position, axis=1)
    assert gaps.min() < 1e-3
    return int(gaps.argmin())


def inner_points(shape, count):
    """Parametric points inside a cell: Gauss's, with `count` along each axis."""
    roots = (np.polynomial.legendre.leggauss(count)[0] + 1) / 2
    points = np.zeros((count**shape.dimension, 3))
    points[:, : shape.dimension] = list(product(roots, repeat=shape.dimension))
    for axis in range(1, shape.simplex):
        points[:, axis] *= 1 - points[:, :axis].sum(axis=1)
    return points
