"""The section through a V-notch with a round root, meshed along rays from the notch surface."""

from dataclasses import dataclass

import numpy as np

from .mesh import Floats, Mesh, without_unused_points

# A quadrilateral's corners and then its mid-side nodes, as (ray, ring) steps on the lattice.
QUAD8 = np.array([(2, 0), (2, 2), (0, 2), (0, 0), (2, 1), (1, 2), (0, 1), (1, 0)])
CORE_SHARE = 0.25


@dataclass(frozen=True)
class Notch:
    """Sizes in mm from the centre line (x = 0) and the notch's plane (y = 0)."""

    net: float
    gross: float
    root_radius: float
    opening_degrees: float
    half_length: float


@dataclass(frozen=True)
class Density:
    """Cells along half the root's arc, along a flank and into the depth.

    Cell depth is proportional to `grading` (mm) plus the distance from the notch surface.
    """

    arc: int
    flank: int
    rings: int
    grading: float


def section(notch: Notch, density: Density, kind: str = "CAX8R", *, whole: bool = False) -> Mesh:
    """8-node quadrilaterals over y >= 0, or over both sides of the notch if `whole`."""
    lattice = _lattice(notch, density)
    if whole:
        lattice = np.concatenate([lattice[:0:-1] * (1, -1, 1), lattice])
    rays, rings = lattice.shape[:2]
    ray, ring = np.mgrid[0 : rays - 1 : 2, 0 : rings - 1 : 2].reshape(2, -1, 1)
    quads = (ray + QUAD8[:, 0]) * rings + ring + QUAD8[:, 1]
    points = lattice.reshape(-1, 3)
    return without_unused_points(points, {kind: quads[np.isfinite(points[quads]).all((1, 2))]})


def _lattice(notch: Notch, density: Density) -> Floats:
    """Points (ray, ring, 3). Only the arc's rays go on through the core to the centre line."""
    start, end = _rays(notch, density)
    length = np.linalg.norm(end - start, axis=1, keepdims=True)
    growth = (1 + length / density.grading) ** np.linspace(0, 1, density.rings + 1)
    share = _with_midpoints(density.grading * (growth - 1) / length)
    lattice = np.full((len(start), share.shape[1] + 2, 3), np.nan)
    lattice[:, :-2, :2] = start[:, None] + share[..., None] * (end - start)[:, None]
    arc = slice(2 * density.arc + 1)
    lattice[arc, -2:, :2] = end[arc, None] * [(0.5, 1), (0, 1)]
    lattice[..., 2] = 0
    return lattice


def _rays(notch: Notch, density: Density) -> tuple[Floats, Floats]:
    """Where each ray starts and ends: from the arc to the core, from the flank to the far end."""
    centre, core = notch.net + notch.root_radius, CORE_SHARE * notch.net
    half_opening = np.radians(notch.opening_degrees / 2)
    angle = np.linspace(0, np.pi / 2 - half_opening, 2 * density.arc + 1)
    arc = np.column_stack([-np.cos(angle), np.sin(angle)]) * notch.root_radius + (centre, 0)
    fan = np.linspace(0, np.arctan2(notch.half_length, centre - core), density.arc + 1)
    heights = _with_midpoints((centre - core) * np.tan(fan))
    arc_ends = np.column_stack([np.full_like(heights, core), heights])

    along = _with_midpoints(np.linspace(0, 1, density.flank + 1) ** 1.6)[1:, None]
    flank = arc[-1] + along * (notch.gross - arc[-1, 0]) * np.array([1, np.tan(half_opening)])
    flank_ends = arc_ends[-1] + along * (notch.gross - core, 0)
    return np.vstack([arc, flank]), np.vstack([arc_ends, flank_ends])


def _with_midpoints(corners: Floats) -> Floats:
    """Put a value half way between each two along the last axis."""
    doubled = np.repeat(corners, 2, axis=-1)
    return (doubled[..., :-1] + doubled[..., 1:]) / 2
