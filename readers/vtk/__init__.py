"""VTK's files: .vtu and legacy .vtk, and the .pvd, .series, .pvtu and .vtm that list them."""

from collections.abc import Sequence
from pathlib import Path

from fepost.plugins import ReadOptions, Source

_NAMES = {
    ".vtu": "VTU",
    ".vtk": "legacy VTK",
    ".pvd": "ParaView collection",
    ".series": "ParaView file series",
    ".pvtu": "parallel VTU",
    ".vtm": "VTK multiblock",
}


class VtkReader:
    def accepts(self, path: Path) -> bool:
        return path.suffix.lower() in _NAMES

    def open(self, paths: Sequence[Path], options: ReadOptions) -> Source:
        from .collections import steps_of
        from .legacy import read_legacy
        from .pieces import Piece
        from .series import series_source
        from .vtu import check_complete, read_vtu

        steps = [step for path in paths for step in steps_of(path)]
        files = [file for step in steps for file, _ in step.files]
        for file in files:
            if file.suffix.lower() != ".vtk":
                check_complete(file)  # Now, and not after an hour of reading.

        def open_step(index: int) -> list[Piece]:
            pieces = []
            for file, part in steps[index].files:
                for piece in (read_legacy if file.suffix.lower() == ".vtk" else read_vtu)(file):
                    piece.part = part
                    pieces.append(piece)
            return pieces

        indexes = [index for step in steps for index in step.indexes]
        times, name = [step.time for step in steps], _NAMES[paths[0].suffix.lower()]
        return series_source(open_step, times, name, [*paths, *indexes, *files], options)


READER = VtkReader()
