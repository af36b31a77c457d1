"""Run CalculiX on a deck."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .deck import Deck


@contextmanager
def solved(deck: Deck) -> Iterator[Path]:
    """Solve in a scratch folder, and give the path of the .frd file while that folder lasts."""
    with tempfile.TemporaryDirectory(prefix="ccx-") as scratch:
        folder = Path(scratch)
        (folder / "job.inp").write_text(deck.text())
        with (folder / "job.log").open("w") as log:
            run = subprocess.run(["ccx", "job"], cwd=folder, stdout=log, stderr=log, check=False)
        # CalculiX can stop on an error and still exit with status 0.
        output = (folder / "job.log").read_text()
        if run.returncode or "*ERROR" in output or "Job finished" not in output:
            raise RuntimeError(f"CalculiX failed:\n{output[-2000:]}")
        yield folder / "job.frd"
