"""Tells a criterion of the repeats that a spectrum or a duty cycle does not write out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Fields
from fepost.criteria.batch import Batch
from fepost.criteria.criterion import Criterion, Evaluator
from fepost.loading.schedule import Schedule, ScheduledHistory

if TYPE_CHECKING:
    from fepost.study import Study


@dataclass(frozen=True)
class WithRepeats:
    evaluator: Evaluator
    schedule: Schedule
    counts_repeats: bool
    keeps_loads: bool

    def __call__(self, batch: Batch) -> Fields:
        fields = self._assess(batch, self.schedule)
        if "damage" not in fields or len(self.schedule.events) < 2:
            return fields
        damages = []
        for start, event, repeats in self.schedule.events:
            own = batch.over(slice(start, start + len(event.loads)))
            damages.append(repeats * self._assess(own, event)["damage"])
        shares = np.array(damages) / np.maximum(sum(damages), 1e-300)
        return fields | {f"event_share_{i}": share for i, share in enumerate(shares, 1)}

    def _assess(self, batch: Batch, schedule: Schedule) -> Fields:
        batch = replace(batch, weights=schedule.weights)
        if self.counts_repeats:
            return self.evaluator(replace(batch, repeats=schedule.repeats))
        fields = dict(self.evaluator(batch))
        for start, stop, left_out in schedule.repeats if "damage" in fields else ():
            own = self.evaluator(batch.over(slice(int(start), int(stop))))
            for name in ("damage", "cycles"):
                fields[name] = fields[name] + left_out * own[name]
        return fields


def with_duty_cycle(evaluator: Evaluator, criterion: Criterion, study: Study) -> Evaluator:
    history = study.model.stress
    if not (isinstance(history, ScheduledHistory) and study.options.has_repeats):
        return evaluator
    keeps_loads = getattr(evaluator, "keeps_loads", False)
    return WithRepeats(evaluator, history.schedule, criterion.counts_repeats, keeps_loads)
