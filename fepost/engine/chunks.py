"""Runs an evaluator on sampled points, chunk by chunk."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.arrays import Fields, Floats
from fepost.criteria.criterion import Evaluator
from fepost.engine.gather import Sampling, Term
from fepost.engine.histories import Histories
from fepost.options.running import RunOptions
from fepost.progress import track

_POINT_STEPS = 100_000
"""A chunk's size: large enough to hide Python's overhead, small enough to stay in cache."""


class Chunk(NamedTuple):
    sampling: Sampling
    normals: Floats | None


@dataclass(frozen=True)
class Task:
    histories: Histories
    evaluator: Evaluator

    def __call__(self, chunk: Chunk) -> Fields:
        return self.evaluator(self.histories.batch(*chunk))


def evaluate(
    task: Task, sampling: Sampling, normals: Floats | None, options: RunOptions, description: str
) -> Fields:
    """The task's fields, with a row for each row of the sampling."""
    n_points = sampling[0].weights.shape[0]
    size = _chunk_size(task, n_points)
    parts = [slice(start, start + size) for start in range(0, max(n_points, 1), size)]
    chunks = (
        Chunk(
            [Term(weights[part], transform) for weights, transform in sampling],
            None if normals is None else normals[part],
        )
        for part in parts
    )
    if options.scheduler is None:
        results = _on_threads(task, chunks, options.threads or _cores())
    else:
        from fepost.engine.cluster import on_cluster

        results = on_cluster(task, chunks, options.scheduler)

    fields: Fields = {}
    for result, part in zip(track(results, description, len(parts)), parts, strict=True):
        for name, values in result.items():
            if name not in fields:
                fields[name] = np.empty((n_points, *values.shape[1:]), values.dtype)
            fields[name][part] = values
    return fields


def _chunk_size(task: Task, n_points: int) -> int:
    """It depends on the problem alone, so that every way of running gives the same bits."""
    n_steps = len(task.histories.steps)
    if task.histories.loads is not None and getattr(task.evaluator, "keeps_loads", False):
        n_steps = min(n_steps, max(64, n_steps // 30))
    return max(1, min(_POINT_STEPS // n_steps, 4096, max(128, n_points // 16)))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_threads(task: Task, chunks: Iterable[Chunk], threads: int) -> Iterator[Fields]:
    """Results in order. Few chunks wait at a time, so memory is bounded and Ctrl-C is prompt."""
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Fields]] = deque()
    try:
        for chunk in chunks:
            waiting.append(pool.submit(task, chunk))
            if len(waiting) > 4 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
