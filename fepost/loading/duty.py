"""Adds the damage of the repeats that a spectrum or a duty cycle does not write out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Fields, Floats
from fepost.criteria.batch import Batch
from fepost.criteria.criterion import Evaluator
from fepost.loading.schedule import Schedule, ScheduledHistory
from fepost.materials.material import Material

if TYPE_CHECKING:
    from fepost.study import Study


@dataclass(frozen=True)
class WithRepeats:
    evaluator: Evaluator
    schedule: Schedule
    keeps_loads: bool

    def __call__(self, batch: Batch) -> Fields:
        fields = dict(self.evaluator(batch))
        if "damage" not in fields:
            return fields
        for stretch in self.schedule.stretches:
            own = self.evaluator(
                _over(batch, stretch.steps, self.schedule.time_spent(stretch.steps))
            )
            for name in ("damage", "cycles"):
                fields[name] = fields[name] + stretch.left_out * own[name]
        return fields


def with_duty_cycle(evaluator: Evaluator, study: Study, material: Material) -> Evaluator:
    history = study.model.stress
    if not (isinstance(history, ScheduledHistory) and history.schedule.stretches):
        return evaluator
    return WithRepeats(evaluator, history.schedule, getattr(evaluator, "keeps_loads", False))


def _over(batch: Batch, steps: slice, time_spent: Floats) -> Batch:
    total = time_spent.sum()
    weights = time_spent / total if total else np.full(len(time_spent), 1 / len(time_spent))
    if batch.loads is not None:
        return replace(batch, loads=batch.loads[steps], weights=weights)
    strain = None if batch.strain_rows is None else batch.strain_rows[:, steps].copy()
    return replace(batch.with_steps(batch.stress_rows[:, steps].copy(), strain), weights=weights)
