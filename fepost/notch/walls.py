"""The wall's thickness: how far a path runs inside the part, which goes on across its cuts."""

from collections.abc import Iterator

import numpy as np

from fepost.arrays import Floats, Ints, Mask
from fepost.mesh.surface import FreeSurface
from fepost.notch.part import Part

_PROBES_AT_ONCE = 50_000
_COARSE, _FINE = 8, 64


def wall_thickness(surface: FreeSurface, rows: Ints) -> Floats:
    """In mm, under some of the surface's nodes. `thinner_than` is much quicker for many."""
    return run_inside(surface, surface.positions[rows], surface.inward[rows])


def run_inside(surface: FreeSurface, starts: Floats, directions: Floats) -> Floats:
    """How far each ray runs before it first leaves the part, up to twice the model's size.

    A gap narrower than a twentieth of its depth may be passed over.
    """
    part = Part(surface, surface.locator)
    depths = 2 * surface.body.size * np.concatenate([[0], np.geomspace(1e-4, 1, 192)])
    inside, outside = np.full((2, len(starts)), depths[-1])
    for some in _parts(np.arange(len(starts)), len(depths)):
        held = part.holds(starts[some, None] + depths[1:, None] * directions[some, None])
        leaves, last = ~held.all(axis=1), held.argmin(axis=1)
        inside[some[leaves]], outside[some[leaves]] = depths[last[leaves]], depths[last[leaves] + 1]
    for _ in range(10):
        middle = (inside + outside) / 2
        held = part.holds(starts + middle[:, None] * directions)
        inside, outside = np.where(held, middle, inside), np.where(held, outside, middle)
    return inside


def thinner_than(surface: FreeSurface, rows: Ints, limits: Floats) -> Mask:
    """Under which of some of the surface's nodes the wall is thinner than their `limits`."""
    part, thin = Part(surface, surface.locator), np.zeros(len(rows), dtype=bool)

    def probes(some: Ints, count: int) -> Floats:
        path = limits[some, None, None] * surface.inward[rows[some], None]
        shares = np.arange(1, count + 1)[:, None] / count
        return np.asarray(surface.positions[rows[some], None] + shares * path)

    for some in _parts(np.arange(len(rows)), _COARSE):
        points = probes(some, _COARSE)
        thin[some] = ~part.holds(points).all(axis=1)
        # A bore or a slot may lie between two probes, but then a probe is near its surface.
        rest = ~thin[some]
        near = part.near_surface(points[rest, 1:], limits[some].max() / _COARSE).any(axis=1)
        for doubtful in _parts(some[rest][near], _FINE):
            thin[doubtful] = ~part.holds(probes(doubtful, _FINE)).all(axis=1)
    return thin


def _parts(rows: Ints, probes_each: int) -> Iterator[Ints]:
    size = _PROBES_AT_ONCE // probes_each
    return (rows[start : start + size] for start in range(0, len(rows), size))
