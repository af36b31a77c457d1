"""The history that the criterion saw at a hot spot, resolved on a plane."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepost.analysis import Analysis
from fepost.arrays import Floats
from fepost.criteria.batch import Batch
from fepost.criteria.curves import damages
from fepost.criteria.mmccm import Mmccm
from fepost.engine.gather import Sampling, at_nodes
from fepost.hot_spots import HotSpot
from fepost.loading.rainflow import rainflow
from fepost.notch.part import Part
from fepost.notch.sampling import zone_sampling
from fepost.tensors import to_matrix
from fepost.visual.scene import across


class Resolved(NamedTuple):
    """Each is (step,). The shear of a strain is the engineering one."""

    normal: Floats
    shear: Floats


class Spectrum(NamedTuple):
    """The cycles of one block."""

    quantity: str
    amplitudes: Floats
    counts: Floats
    damages: Floats | None
    """Of each entry with its count; None where the method's own cycles are not known here."""


@dataclass(frozen=True, eq=False)
class Response:
    analysis: Analysis
    batch: Batch
    values: dict[str, Any]
    """The criterion's fields for this history."""
    place: str
    """Where the history is from, as it goes in a sentence."""

    @classmethod
    def at(cls, analysis: Analysis, spot: HotSpot) -> Response:
        """The notch rule's mean history if the spot's result came from it, and else the node's."""
        nodes = np.array([spot.node])

        def of(sampling: Sampling, place: str) -> Response:
            fields = analysis.evaluate(sampling, nodes, "report")
            values = {name: field[0] for name, field in fields.items()}
            return cls(analysis, analysis.history(sampling, nodes), values, place)

        if spot.critical_distance and spot.inward:
            rule, distance = analysis.study.options.notch_rule, spot.critical_distance
            rows = np.flatnonzero(analysis.study.surface.nodes == spot.node)
            part = Part.of(analysis.study.surface, analysis.cells)
            sampling, _, empty = zone_sampling(part, rule, rows, np.array([distance]))
            place = f"averaged by the {rule} method"
            if rule == "point":
                place = f"at L/2 = {distance / 2:g} mm below the surface"
            if not empty[0] and (mean := of(sampling, place)).gives(spot):
                return mean
        return of(at_nodes(nodes, len(analysis.nodes)), "at the node itself")

    def gives(self, spot: HotSpot) -> bool:
        """Whether the spot's result is that of this history."""
        name = next(name for name in ("damage", "parameter") if name in self.values)
        return bool(np.isclose(self.values[name], spot[name], rtol=1e-3, atol=0))

    @property
    def plane(self) -> str:
        critical = _is_direction(self.values.get("plane_normal"))
        return "the critical plane" if critical else "the plane of greatest normal stress range"

    def stress(self) -> Resolved:
        return self._resolved(self.batch.stress[0], 1)

    def strain(self) -> Resolved | None:
        return None if self.batch.strain_rows is None else self._resolved(self.batch.strain[0], 2)

    def spectrum(self) -> Spectrum:
        criterion, strain = self.analysis.criterion, self.strain()
        if isinstance(criterion, Mmccm) and strain is not None:
            amplitudes, counts = self._cycles(strain.shear)
            each = damages(amplitudes, criterion.curve(self.values["rho"]))
            return Spectrum("Shear strain amplitude (%)", 100 * amplitudes, counts, counts * each)
        normal, shear = self.stress()
        name, signal = (
            ("Shear", shear) if np.ptp(shear) > np.ptp(normal) / 4 else ("Normal", normal)
        )
        return Spectrum(f"{name} stress amplitude (MPa)", *self._cycles(signal), None)

    def _cycles(self, signal: Floats) -> tuple[Floats, Floats]:
        """Amplitudes and their counts, with the repeats that a duty cycle does not write out."""
        schedule = getattr(self.analysis.study.model.stress, "schedule", None)
        stretches = [(0, len(signal), 1), *(() if schedule is None else schedule.repeats)]
        amplitudes, counts = [], []
        for start, stop, passes in stretches:
            part = signal[int(start) : int(stop)]
            first, second = rainflow(part, self.batch.gate)
            amplitudes.append(np.abs(part[first] - part[second]) / 2)
            counts.append(np.full(len(first), float(passes)))
        return np.concatenate(amplitudes), np.concatenate(counts)

    def _resolved(self, history: Floats, shear_factor: float) -> Resolved:
        normal, direction = self._axes()
        traction = to_matrix(history) @ normal
        return Resolved(traction @ normal, shear_factor * traction @ direction)

    def _axes(self) -> tuple[Floats, Floats]:
        """The plane's normal and the shear's direction, from the stress if the method has none."""
        stress = to_matrix(self.batch.stress[0])
        normal: Any = self.values.get("plane_normal")
        if not _is_direction(normal):
            farthest = stress[np.argmax(((stress - stress.mean(axis=0)) ** 2).sum(axis=(1, 2)))]
            widest = np.argmax(((stress - farthest) ** 2).sum(axis=(1, 2)))
            ranges, directions = np.linalg.eigh(stress[widest] - farthest)
            normal = directions[:, np.argmax(np.abs(ranges))]
        direction: Any = self.values.get("shear_direction")
        if not _is_direction(direction):
            shear = stress @ normal @ across(normal).T
            direction = np.linalg.eigh(np.cov(shear.T, bias=True))[1][:, -1] @ across(normal)
        return normal, direction


def _is_direction(vector: Floats | None) -> bool:
    return vector is not None and bool(np.linalg.norm(vector) > 0.5)
