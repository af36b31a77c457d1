"""Wall time and memory of a function or a command."""

import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import psutil


def best_time(function: Callable[[], object], repeats: int = 3) -> float:
    """The least of some runs, which leaves out compilation and other processes' noise."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def run_watched(command: Sequence[object]) -> tuple[float, int, str]:
    """A command's wall time, its greatest private memory in bytes, and what it printed."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        while True:
            with suppress(psutil.Error):
                memory = process.memory_info()
                peak = max(peak, memory.rss - getattr(memory, "shared", 0))
            with suppress(subprocess.TimeoutExpired):
                output, _ = process.communicate(timeout=0.02)
                break
    if process.returncode:
        raise RuntimeError(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - start, peak, output
