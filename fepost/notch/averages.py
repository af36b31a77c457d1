"""A critical-distance rule's mean tensors under surface nodes, and the criterion on them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.analysis import Analysis
from fepost.arrays import Fields, Floats, Ints, Mask
from fepost.engine.gather import Sampling
from fepost.fields import choose, margin, more_critical
from fepost.mesh.surface import FreeSurface
from fepost.notch.part import Part
from fepost.notch.zones import REACH, zone_of
from fepost.progress import listener, track
from fepost.status import Status

_SAMPLES_AT_ONCE = 100_000
_MUCH_OUTSIDE = 0.15
"""The share of a half disc or ball that is flagged. Any convex surface cuts off a little."""
_WALL_PROBES = 8


@dataclass(frozen=True, eq=False)
class Averages:
    """`rows` count the surface's nodes, and `distances` has the L of each, in mm."""

    analysis: Analysis
    rule: str

    @property
    def surface(self) -> FreeSurface:
        return self.analysis.study.surface

    @cached_property
    def part(self) -> Part:
        return Part.of(self.surface, self.analysis.cells)

    def sampling(self, rows: Ints, distances: Floats) -> tuple[Sampling, Ints, Mask]:
        """The mean over what lies in the part, its flags, and where nothing does."""
        surface, zone = self.surface, zone_of(self.rule)
        axes = surface.inward[rows, None]
        if zone.points[:, 1:].any():
            across = surface.across[rows, None]
            axes = np.concatenate([axes, across, np.cross(axes, across)], axis=1)
        offsets = zone.points[:, : axes.shape[1]] @ (distances[:, None, None] * axes)
        samples = self.part.sample((self._starts(rows)[:, None] + offsets).reshape(-1, 3))

        found = samples.found.reshape(len(rows), len(zone.weights))
        past_cut = samples.past_unknown_cut.reshape(found.shape)
        if self.rule in ("point", "line"):
            found = np.logical_and.accumulate(found, axis=1)
            left = ~found[:, -1]
        else:
            left = (~found & ~past_cut) @ zone.weights > _MUCH_OUTSIDE
        shares = found @ zone.weights
        empty = (shares == 0) | ~surface.inward[rows].any(axis=1)
        status = _flag(left | empty, Status.PATH_LEFT_BODY)
        status |= _flag(past_cut.any(axis=1), Status.CUT_KIND_UNKNOWN)
        weights = found * zone.weights / np.where(empty, 1, shares)[:, None]
        return samples.mean(weights), status, empty

    def evaluate(self, rows: Ints, distances: Floats) -> tuple[Fields, Mask]:
        """The criterion's fields, and the rows at which they are void."""
        size = _SAMPLES_AT_ONCE // len(zone_of(self.rule).weights)
        starts = range(0, len(rows), size)
        description = f"{self.analysis.method} by the {self.rule} method"
        parts, voids = [], []
        for start in track(starts, description, len(starts)) if len(starts) > 1 else starts:
            some = slice(start, start + size)
            sampling, status, empty = self.sampling(rows[some], distances[some])
            # One bar for all the parts, not one for each.
            token = listener.set(listener.get() if len(starts) == 1 else None)
            try:
                fields = self.analysis.evaluate(
                    sampling, self.surface.nodes[rows[some]], description
                )
            finally:
                listener.reset(token)
            parts.append(fields | {"status": fields["status"] | status})
            voids.append(empty | np.isnan(margin(fields)))
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return joined, np.concatenate(voids)

    def assess(self, rows: Ints, distances: Floats, local: Fields) -> Fields:
        """As `evaluate`, but with the nodes' own result, from `local`, where the rule fails."""
        averaged, void = self.evaluate(rows, distances)
        own = {name: values[self.surface.nodes[rows]] for name, values in local.items()}
        thin = self._in_thin_wall(rows, REACH[self.rule] * distances)
        fields = choose(void | (thin & more_critical(own, averaged)), own, averaged)
        if "safety_factor" in fields:
            least = np.fmin(own["safety_factor"], fields["safety_factor"])
            fields["safety_factor"] = np.where(thin, least, fields["safety_factor"])
        status = fields["status"]
        status |= averaged["status"] & (Status.PATH_LEFT_BODY | Status.CUT_KIND_UNKNOWN).value
        status |= _flag(void, Status.PATH_LEFT_BODY) | _flag(thin, Status.THIN_WALL)
        status |= _flag(self.surface.cell_depth[rows] > distances, Status.MESH_TOO_COARSE)
        status |= _flag(~thin & self._beside_another_face(rows, distances), Status.NEAR_EDGE)
        return fields

    def _starts(self, rows: Ints) -> Floats:
        return self.surface.body.points[self.surface.nodes[rows]]

    def _in_thin_wall(self, rows: Ints, reach: Floats) -> Mask:
        """Where the path leaves the part within four times the rule's reach."""
        thin = np.zeros(len(rows), dtype=bool)
        shares = np.arange(1, _WALL_PROBES + 1)[:, None] * (4 / _WALL_PROBES)
        for start in range(0, len(rows), _SAMPLES_AT_ONCE // _WALL_PROBES):
            some = slice(start, start + _SAMPLES_AT_ONCE // _WALL_PROBES)
            steps = reach[some, None] * self.surface.inward[rows[some]]
            probes = self._starts(rows[some])[:, None] + shares * steps[:, None]
            thin[some] = ~self.part.holds(probes).all(axis=1)
        return thin

    def _beside_another_face(self, rows: Ints, distances: Floats) -> Mask:
        """Where the point at L/2 is much nearer than that to the surface, as by a hole's rim."""
        depths = distances / 2
        points = self._starts(rows) + depths[:, None] * self.surface.inward[rows]
        nearest = self.surface.tree.query(points, distance_upper_bound=depths.max())[0]
        return np.asarray(nearest < 0.8 * depths)


def _flag(where: Mask, flag: Status) -> Ints:
    return where * np.int32(flag)
