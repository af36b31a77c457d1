"""Where the crack of a hot spot starts, and which way it first grows (Branco et al. 2022, 3.1).

It starts at the surface's peak of the first principal stress, and opens along that stress.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.engine.gather import at_nodes
from fepost.engine.histories import Histories
from fepost.tensors import hydrostatic, to_matrix, von_mises

if TYPE_CHECKING:
    from fepost.analysis import Analysis

Vector = tuple[float, float, float]

_PATCH, _NEIGHBOURS = 1000, 24
"""Surface nodes round a hot spot that may be its site, and how many one move of the climb sees."""
_MOST_STEPS = 64
_LEAST_TENSION = 0.05
"""Under this share of the von Mises stress, the first principal stress opens no crack."""


@dataclass(frozen=True)
class Initiation:
    """The directions are unit vectors. Those that need a free surface are None below it."""

    node: int
    node_id: int
    position: Vector
    principal_stress: float
    """The greatest first principal stress of the history, in MPa, before any correction."""
    crack_normal: Vector
    growth_direction: Vector | None
    """In the crack's plane, into the material."""
    surface_trace: Vector | None
    """In the crack's plane, along the surface."""


def initiation(analysis: Analysis, node: int) -> Initiation | None:
    """For the hot spot at this row of the model. None where nothing pulls a crack open."""
    study = analysis.study
    stresses = _Stresses(study.histories, study.mesh.n_nodes)
    history = stresses.at(np.array([node]))[0]
    if not np.isfinite(history).all():
        return None
    stresses = stresses.during(_most_tensile_steps(history))
    inward = None
    for row in np.flatnonzero(study.surface.nodes == node):
        row = _climb(analysis, stresses, row)
        node, inward = int(study.surface.nodes[row]), study.surface.inward[row]

    values, axes = np.linalg.eigh(to_matrix(stresses.at(np.array([node]))[0]))
    step = np.argmax(values[:, -1])
    if not values[step, -1] > _LEAST_TENSION * von_mises(history).max():
        return None
    normal = _forward(axes[step, :, -1])
    growth = trace = None
    if inward is not None and np.linalg.norm(across := np.cross(normal, inward)) > 0.1:
        across /= np.linalg.norm(across)
        growth, trace = _vector(np.cross(across, normal)), _vector(_forward(across))
    position, node_id = _vector(study.model.points[node]), int(study.model.node_ids[node])
    peak = float(values[step, -1])
    return Initiation(node, node_id, position, peak, _vector(normal), growth, trace)


@dataclass(frozen=True)
class _Stresses:
    histories: Histories
    n_nodes: int
    steps: Ints | None = None

    def during(self, steps: Ints) -> _Stresses:
        if (loads := self.histories.loads) is None:
            return replace(self, steps=steps)
        return replace(self, histories=replace(self.histories, loads=loads[steps]))

    def at(self, nodes: Ints) -> Floats:
        stress = self.histories.batch(at_nodes(nodes, self.n_nodes)).stress
        return stress if self.steps is None else stress[:, self.steps]

    def peaks(self, nodes: Ints) -> Floats:
        return np.asarray(_first_principal(np.nan_to_num(self.at(nodes))).max(axis=1))


def _first_principal(stress: Floats) -> Floats:
    return np.linalg.eigvalsh(to_matrix(stress))[..., -1]


def _most_tensile_steps(history: Floats) -> Ints:
    """The first principal stress lies 1/3 to 2/3 of the von Mises stress above the mean stress."""
    mean, third = hydrostatic(history), von_mises(history) / 3
    least = np.sort(mean + third)[-_MOST_STEPS:][0]
    steps = np.flatnonzero(mean + 2 * third >= least)
    return np.sort(steps[np.argsort(-_first_principal(history[steps]))[:_MOST_STEPS]])


def _climb(analysis: Analysis, stresses: _Stresses, row: np.intp) -> np.intp:
    """Uphill from a row of the free surface, never across a wall or a gap."""
    surface, points = analysis.study.surface, analysis.study.mesh.points
    patch = np.flatnonzero(analysis.nodes[surface.nodes] | (np.arange(len(surface.nodes)) == row))

    def nearest(count: int) -> Ints:
        distances = np.linalg.norm(
            points[surface.nodes[patch]] - points[surface.nodes[row]], axis=1
        )
        return patch[np.argsort(distances, kind="stable")[:count]]

    patch = nearest(_PATCH)
    while True:
        near = nearest(_NEIGHBOURS)
        near = np.append(row, near[surface.inward[near] @ surface.inward[row] > 0])
        peaks = stresses.peaks(surface.nodes[near])
        # Round a body of revolution all nodes tie, and rounding must not lead the site away.
        if peaks.max() <= peaks[0] + 1e-4 * abs(peaks[0]):
            return row
        row = near[np.argmax(peaks)]


def _forward(direction: Floats) -> Floats:
    return direction if direction[np.argmax(abs(direction))] > 0 else -direction


def _vector(values: Floats) -> Vector:
    x, y, z = (values + 0.0).tolist()
    return x, y, z
