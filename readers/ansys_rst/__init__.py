"""ANSYS result files (.rst), read without ANSYS.

The layout follows the record descriptions that the ansys-mapdl-reader project publishes.
"""

import struct
from collections.abc import Sequence
from pathlib import Path

from fepost.plugins import ReadOptions, Source


def has_signature(path: Path) -> bool:
    """Whether the file begins with ANSYS's header of 100 words, for file number 12: results."""
    try:
        with path.open("rb") as file:
            return struct.unpack("<i4xi", file.read(12)) == (100, 12)
    except (OSError, struct.error):
        return False


class RstReader:
    def accepts(self, path: Path) -> bool:
        return path.name.lower().endswith((".rst", ".rst.gz")) or has_signature(path)

    def open(self, paths: Sequence[Path], options: ReadOptions) -> Source:
        from .source import open_results

        return open_results(paths, options)


READER = RstReader()
