"""Legacy .vtk files, as text or binary, up to version 5.1."""

import math
import re
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from fepost.plugins import Mesh

from .legacy_mesh import POLYDATA_TYPES, legacy_mesh
from .pieces import Data, Numbers, Piece, Place, contents, count, damaged, from_text

_TYPES = {
    **{"char": "i1", "signed_char": "i1", "unsigned_char": "u1", "short": "i2"},
    **{"unsigned_short": "u2", "int": "i4", "unsigned_int": "u4", "vtkidtype": "i4"},
    **{"long": "i8", "unsigned_long": "u8", "float": "f4", "double": "f8"},
    **{f"vtktype{s}int{8 * n}": f"{s or 'i'}{n}" for s in ("", "u") for n in (1, 2, 4, 8)},
}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= {"GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_LINE = re.compile(rb"\s*+([^\n]{0,1024})\n?")
_NEXT_HEADING = re.compile(rb"\n[ \t]*+(?![-+.\d\s]|(?:nan|inf|infinity)(?:\s|$))", re.I)
_METADATA = re.compile(rb"\s*+METADATA[ \t\r]*+\n")

Lazy = Callable[[], Numbers]


def ends_in_a_number(path: Path) -> bool:
    """As a text file does that was cut short within its last value, or typed by hand."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 24))
        return re.fullmatch(rb"[-+.\deE\s]*\S", file.read()) is not None


def read_legacy(path: Path) -> list[Piece]:
    return [_File(path).parse()]


class _File:
    def __init__(self, path: Path) -> None:
        self.path, self.buffer = path, contents(path)
        head = re.match(rb"[^\n]*vtk[^\n]*\n[^\n]*\n\s*(ascii|binary)", self.buffer[:2048], re.I)
        if head is None:
            raise damaged(path, "it does not begin as a legacy VTK file does")
        self.binary, self.at = head[1].lower() == b"binary", head.end()
        self.geometry: dict[str, Lazy] = {}
        self.piece = Piece(path, 0, 0, self._mesh)
        self.place: Place | None = None
        self.rows = 0
        self.dimensions: list[int] = []

    def parse(self) -> Piece:
        while words := self._line():
            try:
                self._section(words[0].upper(), words[1:])
            except IndexError:
                raise damaged(self.path, f"the line {' '.join(words)!r:.60} is short") from None
        return self.piece

    def _geometry(self, keyword: str, words: list[str]) -> None:
        piece = self.piece
        if keyword == "POINTS":
            piece.n_points = self._count(words[0])
            self.geometry[keyword] = self._block(keyword, piece.n_points, 3, words[1])
            self._metadata(3)
        elif keyword == "CELLS" or keyword in POLYDATA_TYPES:
            self._cells(keyword, self._count(words[0]), self._count(words[1]))
        elif keyword == "CELL_TYPES":
            self.geometry[keyword] = self._block(keyword, self._count(words[0]), 1, "int")
        elif keyword == "DIMENSIONS":
            self.dimensions = [max(self._count(words[axis]), 1) for axis in range(3)]
            piece.n_points = math.prod(self.dimensions)
            piece.n_cells = math.prod(max(n - 1, 1) for n in self.dimensions)
            if piece.n_points > len(self.buffer):
                raise damaged(self.path, "DIMENSIONS claims more data than the file holds")
        elif keyword in ("ORIGIN", "SPACING", "ASPECT_RATIO"):
            vector = partial(from_text, " ".join(words).encode(), float, 3, self.path, keyword)
            self.geometry["ORIGIN" if keyword == "ORIGIN" else "SPACING"] = vector
        elif keyword in ("X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"):
            self.geometry[keyword] = self._block(keyword, self._count(words[0]), 1, words[1])
            self._metadata(1)
        elif keyword != "DATASET":
            raise damaged(self.path, f"{keyword!r:.40}, before byte {self.at:,}, is no keyword")

    def _section(self, keyword: str, words: list[str]) -> None:
        if keyword in ("POINT_DATA", "CELL_DATA"):
            self.place = "node" if keyword == "POINT_DATA" else "cell"
            self.rows = self._count(words[0])
        elif keyword == "FIELD":
            for _ in range(self._count(words[1])):
                name, width, tuples, kind = (self._line() + [""] * 4)[:4]
                if name != "NULL_ARRAY":
                    self._array(name, self._count(tuples), self._count(width), kind)
        elif keyword == "SCALARS":
            start = self.at
            if self._line()[:1] != ["LOOKUP_TABLE"]:
                self.at = start
            self._array(words[0], self.rows, self._count([*words, "1"][2]), words[1])
        elif keyword in _WIDTHS:
            self._array(words[0], self.rows, _WIDTHS[keyword], words[1])
        elif keyword == "TEXTURE_COORDINATES":
            self._array(words[0], self.rows, self._count(words[1]), words[2])
        elif keyword in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            rows = self.rows if keyword == "COLOR_SCALARS" else 4
            self._block(keyword, rows, self._count(words[1]), "char")
        else:
            self._geometry(keyword, words)

    def _cells(self, keyword: str, n_entries: int, size: int) -> None:
        start = self.at
        if self.buffer[start : start + 7] == b"OFFSETS":
            self.piece.n_cells += max(n_entries - 1, 0)
            for name, rows in (("OFFSETS", n_entries), ("CONNECTIVITY", size)):
                self.geometry[f"{keyword} {name}"] = self._block(name, rows, 1, self._line()[1])
                self._metadata(1)
        else:
            self.piece.n_cells += n_entries
            self.geometry[keyword] = self._block(keyword, size, 1, "int")
        self.piece.fingerprint = zlib.crc32(self.buffer[max(start, self.at - (1 << 18)) : self.at])

    def _array(self, name: str, rows: int, width: int, kind: str) -> None:
        name = unquote(name)
        if kind.lower() in ("string", "utf8_string"):
            self._skip_strings(rows * width)
            self._metadata(width)
            return
        values = self._block(f"the array {name!r:.60}", rows, width, kind)
        names = self._metadata(width)
        if self.place is not None:
            self.piece.add(self.place, name, Data(width, values, names))
        else:
            self.piece.other_names.append(name)
            if name in ("TIME", "TimeValue") and rows * width == 1:
                self.piece.time = float(values()[0, 0])

    def _block(self, what: str, rows: int, width: int, kind: str) -> Lazy:
        """Step over the values, and give a function that decodes them."""
        if kind.lower() not in _TYPES and kind.lower() != "bit":
            raise damaged(self.path, f"{what} has the unknown type {kind!r:.40}")
        dtype, start, size = np.dtype(_TYPES.get(kind.lower(), "u1")), self.at, rows * width
        if self.binary:
            self.at += (size + 7) // 8 if kind.lower() == "bit" else size * dtype.itemsize
        else:
            heading = _NEXT_HEADING.search(self.buffer, start - 1)
            self.at = max(heading.start() + 1, start) if heading else len(self.buffer)
        if self.at > len(self.buffer) or (not self.binary and size > self.at - start):
            raise damaged(self.path, f"{what} claims more data than the file holds")
        return partial(self._decode, what, dtype, slice(start, self.at), (rows, width))

    def _decode(
        self, what: str, dtype: np.dtype[np.generic], span: slice, shape: tuple[int, int]
    ) -> Numbers:
        data, size = self.buffer[span], shape[0] * shape[1]
        if not self.binary:
            return from_text(data, dtype, size, self.path, what).reshape(shape)
        if len(data) < size:
            return np.unpackbits(np.frombuffer(data, np.uint8), count=size).reshape(shape)
        return np.frombuffer(data, dtype.newbyteorder(">")).astype(dtype).reshape(shape)

    def _skip_strings(self, number: int) -> None:
        for _ in range(number):
            if self.at >= len(self.buffer):
                raise damaged(self.path, "an array of strings ends early")
            if self.binary:  # The two highest bits of a length tell how many bytes it takes.
                width = 8 >> (self.buffer[self.at] >> 6)
                prefix = int.from_bytes(self.buffer[self.at : self.at + width], "big")
                self.at += width + prefix % (1 << (8 * width - 2))
            else:
                self._raw_line()

    def _metadata(self, width: int) -> list[str]:
        """The component names in the block that may follow an array."""
        match, names = _METADATA.match(self.buffer, min(self.at, len(self.buffer))), []
        if match:
            self.at = match.end()
            while line := self._raw_line():
                if line == "COMPONENT_NAMES":
                    names = [unquote(self._raw_line()) for _ in range(min(width, 4096))]
        return names

    def _raw_line(self) -> str:
        start = self.at
        self.at = self.buffer.find(b"\n", start) + 1 or len(self.buffer)
        return self.buffer[start : self.at].decode(errors="replace").strip()

    def _line(self) -> list[str]:
        """The words of the next line that has any."""
        match = _LINE.match(self.buffer, min(self.at, len(self.buffer)))
        assert match is not None
        self.at = match.end()
        return [word.decode(errors="replace") for word in match[1].split()]

    def _count(self, word: str) -> int:
        return count(word, self.path, f"{word!r:.40}, before byte {self.at:,},")

    def _mesh(self) -> Mesh:
        sections = {name: read() for name, read in self.geometry.items()}
        mesh = legacy_mesh(sections, self.dimensions, self.path)
        if (mesh.n_nodes, mesh.n_cells) != (self.piece.n_points, self.piece.n_cells):
            raise damaged(self.path, "its points or cells are not as many as it declares")
        return mesh
