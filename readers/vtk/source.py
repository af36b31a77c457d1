"""The steps that VTK files and their collections make up."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.plugins import ReadOptions, Source

from .collections import steps_of
from .legacy import ends_in_a_number, read_legacy
from .pieces import Piece
from .series import series_source
from .vtu import check_complete, read_vtu


def vtk_source(paths: Sequence[Path], description: str, options: ReadOptions) -> Source:
    steps = [step for path in paths for step in steps_of(path, _same_body)]
    files = [file for step in steps for file, _ in step.files]
    for file in files:
        if not _is_legacy(file):
            check_complete(file)  # Now, and not after an hour of reading.

    def open_step(index: int) -> list[Piece]:
        listed = steps[index].files
        return [replace(piece, part=part) for file, part in listed for piece in _pieces(file)]

    inputs = [*paths, *(index for step in steps for index in step.indexes), *files]
    source = series_source(open_step, [step.time for step in steps], description, inputs, options)
    if open_ended := [file for file in files if _is_legacy(file) and ends_in_a_number(file)]:
        source.notes.warn(f"{open_ended[0]} ends without a line break, as if it were cut short.")
    return source


def _is_legacy(path: Path) -> bool:
    return path.suffix.lower() == ".vtk"


def _pieces(path: Path) -> list[Piece]:
    return read_legacy(path) if _is_legacy(path) else read_vtu(path)


def _same_body(first: Path, second: Path) -> bool:
    """Whether two files hold the same cells at about the same place."""
    one, other = (_pieces(path)[0].mesh() for path in (first, second))
    if not 0 < one.n_nodes == other.n_nodes:
        return False
    near = np.abs(one.points - other.points) <= 0.2 * np.ptp(one.points, axis=0)
    return bool(near.all()) and np.array_equal(one.connectivity, other.connectivity)
