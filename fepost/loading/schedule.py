"""A load history in which some stretches stand for many repeats.

Rainflow counts one more pass through a stretch as exactly the cycles of that stretch closed on
itself. So the damage of the whole is that of a history with a pass or two, plus the stretch's own
damage for each pass that was left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.arrays import Floats
from fepost.histories import SuperposedHistory


@dataclass(frozen=True)
class Stretch:
    """The last pass that is written out through a block or an event."""

    start: int
    stop: int
    left_out: float
    """How many more passes there are in all."""
    passes: float
    """How many passes count towards its event's damage."""
    event: int | None = None
    """From 0."""

    @property
    def steps(self) -> slice:
        return slice(self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Schedule:
    loads: Floats
    """(sample, case)."""
    durations: Floats | None = None
    """(sample,): the time to the next sample, where it is known."""
    stretches: tuple[Stretch, ...] = ()

    @property
    def times(self) -> Floats | None:
        return None if self.durations is None else np.cumsum(self.durations) - self.durations

    def repeated(self, repeats: float, most_written: int, event: int | None = None) -> Schedule:
        """So many passes through this schedule, of which only the first few are written out."""
        written, length = int(min(repeats, most_written)), len(self.loads)
        whole = Stretch(0, length, repeats - written, repeats - written)
        stretches = [
            replace(inner, left_out=repeats * inner.left_out, passes=repeats * inner.passes)
            for inner in self.stretches
        ]
        stretches.append(whole if event is None else replace(whole, passes=repeats))
        last = replace(self, stretches=tuple(replace(each, event=event) for each in stretches))
        return joined([replace(self, stretches=())] * (written - 1) + [last])

    def time_spent(self, steps: slice = slice(None)) -> Floats:
        """At each of some steps that close on themselves, by the trapezoid rule, without holds."""
        loads = self.loads[steps]
        moving = (loads != np.roll(loads, -1, axis=0)).any(axis=1)
        durations = moving * (1.0 if self.durations is None else self.durations[steps])
        return np.asarray(durations + np.roll(durations, 1)) / 2


def joined(schedules: Sequence[Schedule]) -> Schedule:
    """One after another. Times are kept only if all have them."""
    stretches, offset = [], 0
    for schedule in schedules:
        for each in schedule.stretches:
            stretches.append(replace(each, start=each.start + offset, stop=each.stop + offset))
        offset += len(schedule.loads)
    timed = [each.durations for each in schedules if each.durations is not None]
    return Schedule(
        np.concatenate([each.loads for each in schedules]),
        np.concatenate(timed) if len(timed) == len(schedules) else None,
        tuple(stretches),
    )


@dataclass(frozen=True, eq=False)
class ScheduledHistory(SuperposedHistory):
    """A superposed history that knows which of its samples stand for repeats."""

    schedule: Schedule
