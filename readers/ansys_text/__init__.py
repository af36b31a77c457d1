"""ANSYS results as text: Mechanical's exports and MAPDL's listings, and the meshes beside them."""

from collections.abc import Sequence
from pathlib import Path

from fepost.plugins import ReadOptions, Source


class TextReader:
    def accepts(self, path: Path) -> bool:
        from .kinds import kind_of

        return kind_of(path) is not None

    def open(self, paths: Sequence[Path], options: ReadOptions) -> Source:
        from .source import open_text

        return open_text(paths, options)


READER = TextReader()
