"""Adds the damage of the repeats that a spectrum or a duty cycle does not write out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fepost.arrays import Fields, Floats
from fepost.criteria.batch import Batch
from fepost.criteria.criterion import Evaluator
from fepost.loading.schedule import Schedule, ScheduledHistory

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class WithRepeats:
    evaluator: Evaluator
    schedule: Schedule
    keeps_loads: bool

    def __call__(self, batch: Batch) -> Fields:
        fields = dict(self.evaluator(batch))
        if "damage" not in fields:
            return fields
        for start, stop, left_out in self.schedule.repeats:
            steps = slice(int(start), int(stop))
            own = self.evaluator(_over(batch, steps, self.schedule._time_spent(steps)))
            for name in ("damage", "cycles"):
                fields[name] = fields[name] + left_out * own[name]
        return fields


def with_duty_cycle(evaluator: Evaluator, criterion: Any, study: Any) -> Evaluator:
    study = study if hasattr(study, "model") else criterion
    history = study.model.stress
    if not (isinstance(history, ScheduledHistory) and len(history.schedule.repeats)):
        return evaluator
    return WithRepeats(evaluator, history.schedule, getattr(evaluator, "keeps_loads", False))


def _over(batch: Batch, steps: slice, time_spent: Floats) -> Batch:
    total = time_spent.sum()
    weights = time_spent / total if total else np.full(len(time_spent), 1 / len(time_spent))
    if batch.loads is not None:
        return replace(batch, loads=batch.loads[steps], weights=weights)
    strain = None if batch.strain_rows is None else batch.strain_rows[:, steps].copy()
    return replace(batch.with_steps(batch.stress_rows[:, steps].copy(), strain), weights=weights)
