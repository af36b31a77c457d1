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
        from .source import vtk_source

        return vtk_source(paths, _NAMES[paths[0].suffix.lower()], options)


READER = VtkReader()
