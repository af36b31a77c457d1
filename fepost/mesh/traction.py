"""Finds the flat patches of the boundary that carry traction.

Nodal stresses are extrapolated, so a free face shows some traction too. The thresholds here are
ratios of traction to stress that lie above that error.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints, Mask
from fepost.mesh.boundary import Boundary, sums, unit
from fepost.mesh.snapshots import Snapshots, squared_size

_COPLANAR = np.cos(np.radians(1.0))
_SHARP = np.cos(np.radians(40.0))
_MOST_PATCHES = 64

_NEGLIGIBLE = 0.02
"""Of the greatest stress on the boundary."""
_OVERALL = 0.25
"""Root mean square traction over stress, from which a patch is plainly loaded."""
_LOCAL = 0.08
"""Greatest normal traction over greatest stress, from which it may be a plane of symmetry."""
_MIRROR_ERROR = 0.3
"""On a plane of symmetry, shear and the change across the first cell are under this share."""


class Patch(NamedTuple):
    faces: Mask
    throughout: bool
    """Whether nearly all of it carries strong traction."""


def plane_tolerance(boundary: Boundary) -> float:
    """How far from a plane a node may lie. Text formats keep six digits."""
    body = boundary.body
    return float(min(2e-5 * (body.size + np.abs(body.bounds).max()), 1e-3 * body.size))


def loaded_patches(boundary: Boundary, among: Mask, snapshots: Snapshots) -> Iterator[Patch]:
    """The largest first."""
    labels, flat = _flat_patches(boundary, among)
    faces, entries = boundary.faces, boundary.entries
    nodes, entry_nodes = np.unique(entries.node, return_inverse=True)
    stress = snapshots.at_nodes(nodes)
    sizes = squared_size(stress)

    on_flat = np.flatnonzero(flat[labels[entries.face]])
    face, node = entries.face[on_flat], entry_nodes[on_flat]
    patch, count = labels[face], len(flat)
    size, carried = sizes[node], np.zeros(len(node))
    for snapshot in range(stress.shape[1]):
        carried += (_traction(stress[node, snapshot], faces.normal[face]) ** 2).sum(axis=1)
    area = faces.area[face] / np.bincount(face)[face]
    peak_size, peak_carried = np.zeros(count), np.zeros(count)
    np.maximum.at(peak_size, patch, size)
    np.maximum.at(peak_carried, patch, carried)

    areas = sums(patch, area, count)
    overall = sums(patch, area * carried, count) > _OVERALL**2 * sums(patch, area * size, count)
    strong = (carried > 0.5**2 * size) & (size > 0.1**2 * peak_size[patch])
    throughout = sums(patch, area * strong, count) > 0.8 * areas
    least = np.maximum(_NEGLIGIBLE**2 * sizes.max(), _LOCAL**2 * peak_size)
    candidates = np.flatnonzero(peak_carried > least)
    for label in candidates[np.argsort(-areas[candidates], kind="stable")][:_MOST_PATCHES]:
        own = labels == label
        if overall[label] or _is_like_a_mirror(boundary, np.flatnonzero(own), snapshots):
            yield Patch(own, bool(throughout[label]))


def _flat_patches(boundary: Boundary, among: Mask) -> tuple[Ints, Mask]:
    """Each face's patch, and which patches are flat and more than a facet of a curved surface."""
    faces, entries = boundary.faces, boundary.entries
    one, other, lengths = boundary.neighbours
    cosines = np.einsum("ei,ei->e", faces.normal[one], faces.normal[other])
    labels = boundary.groups((cosines > _COPLANAR) & among[one] & among[other])
    count = labels.max() + 1

    areas = sums(labels, faces.area, count)
    normals = unit(sums(labels, faces.area[:, None] * faces.normal, count))
    centres = sums(labels, faces.area[:, None] * faces.centre, count)
    centres /= np.where(areas > 0, areas, 1)[:, None]
    patch = labels[entries.face]
    heights = np.einsum(
        "ei,ei->e", boundary.body.points[entries.node] - centres[patch], normals[patch]
    )
    flat = (areas > 0) & (sums(labels, among * 1.0, count) > 0)
    flat[patch[np.abs(heights) > plane_tolerance(boundary)]] = False

    border = labels[one] != labels[other]
    sides = np.concatenate([labels[one[border]], labels[other[border]]])
    length, sharp = np.tile(lengths[border], 2), np.tile(cosines[border] < _SHARP, 2)
    distinct = sums(sides, length * sharp, count) >= 0.45 * sums(sides, length, count)
    # A facet is one face wide, so each of its corners is on its border.
    on_border = np.zeros(len(boundary.body.points), dtype=bool)
    last_patch = np.zeros(len(on_border), dtype=labels.dtype)
    last_patch[entries.node] = patch
    on_border[entries.node[last_patch[entries.node] != patch]] = True
    distinct[labels[~on_border[faces.corners].all(axis=1)]] = True
    return labels, flat & distinct


def _is_like_a_mirror(boundary: Boundary, own: Ints, snapshots: Snapshots) -> bool:
    """Whether some faces carry a normal traction that neither has shear nor fades at the face.

    This finds a plane of symmetry along the load, which carries traction only at the notch.
    """
    from scipy.sparse import csr_array

    faces, mesh = boundary.faces, boundary.body.mesh
    shape = len(own), mesh.n_nodes
    corners = faces.corners[own].ravel()
    on_face = csr_array((np.full(len(corners), 0.25), corners, 4 * np.arange(len(own) + 1)), shape)
    starts, counts = mesh.offsets[faces.cell[own]], np.diff(mesh.offsets)[faces.cell[own]]
    ends = np.concatenate([[0], np.cumsum(counts)])
    nodes = mesh.connectivity[np.repeat(starts - ends[:-1], counts) + np.arange(ends[-1])]
    in_cell = csr_array((np.repeat(1 / counts, counts), nodes, ends), shape)

    normal, stress = faces.normal[own, None], snapshots.at(on_face)
    traction = _traction(stress, normal)
    pressure = (traction * normal).sum(axis=2)
    strength = (pressure**2).sum(axis=1)
    if strength.max() <= _LOCAL**2 * squared_size(stress).max():
        return False
    strong = strength > 0.25 * strength.max()
    below = (_traction(snapshots.at(in_cell), normal) * normal).sum(axis=2)
    shear = (traction[strong] ** 2).sum() - strength[strong].sum()
    change = ((2 * (below - pressure)[strong]) ** 2).sum()
    return bool(max(shear, change) < _MIRROR_ERROR**2 * strength[strong].sum())


def _traction(stress: Floats, normal: Floats) -> Floats:
    x, y, z = np.moveaxis(normal, -1, 0)
    xx, yy, zz, xy, yz, xz = np.moveaxis(stress, -1, 0)
    return np.stack(
        [xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z], axis=-1
    )
