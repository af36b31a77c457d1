"""The strain energy density of each hysteresis loop of a history."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.compiled import inlined, kernel, unmanaged
from fepost.criteria.curves import Curve, cycle_damage
from fepost.loading.rainflow import count_cycles, new_counter
from fepost.plasticity.algebra import Tensor, at, change, contract, hooke, mises, mix, trace
from fepost.plasticity.chord import longest_chord, project


class Constants(NamedTuple):
    modulus: float
    poisson: float
    loop_shape: float
    """(1 - n) / (1 + n) for Masing loops, or 0 to integrate the loops as they are given."""
    curve: Curve
    limit: float


class Loop(NamedTuple):
    area: float
    stress_max: float
    steps: int


COLUMNS = ("damage", "cycles", "parameter", "sigma_max", "sigma_range", "plastic_ratio", "steps")
"""Of `measure_loops`. All but the first two are those of the loop with the greatest energy."""


@inlined
def _signed_mises(stress: Tensor) -> float:
    """With the sign of the hydrostatic stress. Pure shear counts as tension."""
    size = mises(stress)
    return -size if trace(stress) < -1e-6 * size else size


@inlined
def _work(stress: Floats, strain: Floats, start: int, end: int) -> float:
    mean = mix(0.5, at(stress, start), 0.5, at(stress, end))
    return contract(mean, change(strain, start, end))


@unmanaged
def _cut_loop(
    stress: Floats, strain: Floats, signal: Floats, first: int, second: int, following: Ints
) -> Loop:
    """Walk from `first` through `second` and back to its level, and unlink the steps between.

    The material then goes on as if the loop had not been, so an outer loop gets its own area only.
    With `second` = `first` the walk takes in the whole history.
    """
    outwards = signal[first] - signal[second]
    area, greatest, count = 0.0, _signed_mises(at(stress, first)), 1
    last, step, returning = first, following[first], False
    while step != first:
        beyond = (signal[step] - signal[first]) * outwards if returning else -1.0
        if beyond > 1e-12:
            break
        area += _work(stress, strain, last, step)
        greatest = max(greatest, _signed_mises(at(stress, step)))
        last, count = step, count + 1
        if beyond >= 0:
            break
        returning |= step == second
        step = following[step]
    following[first] = step
    return Loop(area + _work(stress, strain, last, first), greatest, count)


@unmanaged
def _add_loop(
    loop: Loop, stress_range: Tensor, strain_range: Tensor, constants: Constants, row: Floats
) -> None:
    elastic = contract(stress_range, hooke(stress_range, constants.modulus, constants.poisson))
    plastic = contract(stress_range, strain_range) - elastic
    area = constants.loop_shape * plastic if constants.loop_shape > 0 else loop.area
    energy = max(area, 0.0) + max(loop.stress_max, 0.0) ** 2 / (2 * constants.modulus)
    row[0] += cycle_damage(energy - constants.limit, constants.curve)
    row[1] += 1
    if energy >= row[2]:
        row[2], row[3], row[4] = energy, loop.stress_max, mises(stress_range)
        row[5], row[6] = plastic / max(elastic, 1e-300), loop.steps


@kernel
def measure_loops(
    stress: Floats, strain: Floats, variable: bool, gate: float, constants: Constants
) -> Floats:
    """(point, COLUMNS), for histories shaped (point, step, 6). Loops are counted on the strain."""
    n_points, n_steps, _ = stress.shape
    table = np.zeros((n_points, len(COLUMNS)))
    signal, following = np.empty(n_steps), np.empty(n_steps, np.int64)
    counter = new_counter(n_steps)
    for point in range(n_points):
        stresses, strains = stress[point], strain[point]
        peak, valley = longest_chord(strains)
        if mises(change(strains, valley, peak)) <= 1e-12 * mises(at(strains, peak)):
            table[point, 3] = _signed_mises(at(stresses, peak))
            continue
        project(strains, peak, valley, signal)
        for step in range(n_steps):
            following[step] = step + 1 if step + 1 < n_steps else 0
        for cycle in range(count_cycles(signal, gate, counter) if variable else 1):
            first = counter.first[cycle] if variable else peak
            second = counter.second[cycle] if variable else valley
            turn = second if variable else first
            loop = _cut_loop(stresses, strains, signal, first, turn, following)
            ranges = change(stresses, second, first), change(strains, second, first)
            _add_loop(loop, ranges[0], ranges[1], constants, table[point])
    return table
