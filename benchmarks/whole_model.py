"""`fepost run` on a million nodes by 64 steps, from files to a VTU, beside merely reading them.

It needs 13 GB in the temporary folder. The files are in the page cache for both.
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import large_files
from benchmarks.timing import best_time, run_watched

FORMATS = {
    "Exodus": (large_files.write_exodus, large_files.read_exodus),
    "VTU series": (large_files.write_vtu_series, large_files.read_vtu_series),
}


def _run(nodes: int, write: Callable, read: Callable) -> tuple[float, float, int]:
    """The seconds of the read floor and of the run, and the run's private memory."""
    with TemporaryDirectory() as folder:
        result = write(large_files.grooved_block(nodes), Path(folder))
        os.sync()
        floor = best_time(partial(read, result), 2)
        command = [sys.executable, "-m", "fepost", "run", result, "--material", "SAE1045"]
        command += ["--critical-distance", 0.5, "--loading", "constant"]
        runs = [run_watched([*command, "-o", Path(folder, "life.vtu")]) for _ in range(2)]
    return floor, min(run[0] for run in runs), runs[-1][1]


def measure() -> Iterator[tuple[str, str]]:
    for name, (write, read) in FORMATS.items():
        _, tenth, _ = _run(100_000, write, read)
        floor, seconds, memory = _run(1_000_000, write, read)
        yield name, f"{seconds:.1f} s, {seconds / floor:.1f} x the read floor of {floor:.1f} s"
        yield "... private memory", f"{memory / 1e9:.2f} GB"
        yield "... a tenth of the nodes", f"{tenth:.1f} s, {tenth / seconds:.2f} of the time"
