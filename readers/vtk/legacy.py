"""Legacy .vtk files of unstructured grids, as text or binary, up to version 5.1."""

import re
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from fepost.errors import InputError
from fepost.plugins import Mesh

from .pieces import Data, Numbers, Piece, Place, contents, count, damaged, from_text, mesh_of

_TYPES = {
    **{"char": "i1", "signed_char": "i1", "unsigned_char": "u1", "short": "i2"},
    **{"unsigned_short": "u2", "int": "i4", "unsigned_int": "u4", "vtkidtype": "i4"},
    **{"long": "i8", "unsigned_long": "u8", "float": "f4", "double": "f8"},
    **{f"vtktype{s}int{8 * n}": f"{s or 'i'}{n}" for s in ("", "u") for n in (1, 2, 4, 8)},
}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= {"GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_LINE = re.compile(rb"\s*+([^\n]{0,1024})\n?")
_NEXT_HEADING = re.compile(rb"\n[ \t]*+(?![-+.\d\s]|(?:nan|inf|infinity)\s)", re.I)
_METADATA = re.compile(rb"\s*+METADATA\r?\n")

Lazy = Callable[[], Numbers]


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

    def parse(self) -> Piece:
        if not self.binary and not self.buffer[-1:].isspace():
            raise damaged(self.path, "its last line is not complete")
        while words := self._line():
            try:
                self._section(words[0].upper(), words[1:])
            except IndexError:
                raise damaged(self.path, f"the line {' '.join(words)!r:.60} is short") from None
        if "POINTS" not in self.geometry:
            raise damaged(self.path, "it has no POINTS")
        return self.piece

    def _section(self, keyword: str, words: list[str]) -> None:
        if keyword == "DATASET":
            if words[0].upper() != "UNSTRUCTURED_GRID":
                raise InputError(
                    f"{self.path}: this holds a {words[0]!r:.40}, not an unstructured grid. In "
                    "ParaView, apply Append Datasets and save the result as .vtu."
                )
        elif keyword == "POINTS":
            self.piece.n_points = self._count(words[0])
            self.geometry[keyword] = self._block(keyword, self.piece.n_points, 3, words[1])
            self._metadata(3)
        elif keyword == "CELLS":
            self._cells(self._count(words[0]), self._count(words[1]))
        elif keyword == "CELL_TYPES":
            self.piece.n_cells = self._count(words[0])
            self.geometry[keyword] = self._block(keyword, self.piece.n_cells, 1, "int")
        elif keyword in ("POINT_DATA", "CELL_DATA"):
            self.place = "node" if keyword == "POINT_DATA" else "cell"
            self.rows = self._count(words[0])
        elif keyword == "FIELD":
            for _ in range(self._count(words[1])):
                name, width, rows, kind = (self._line() + [""] * 4)[:4]
                if name != "NULL_ARRAY":
                    self._array(name, self._count(rows), self._count(width), kind)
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
            raise damaged(self.path, f"{keyword!r:.40}, before byte {self.at:,}, is no keyword")

    def _cells(self, n_entries: int, size: int) -> None:
        start = self.at
        if self.buffer[start : start + 7] == b"OFFSETS":
            for name, rows in (("OFFSETS", n_entries), ("CONNECTIVITY", size)):
                self.geometry[name] = self._block(name, rows, 1, self._line()[1])
                self._metadata(1)
        else:
            self.geometry["CELLS"] = self._block("CELLS", size, 1, "int")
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
        found = {name: read() for name, read in self.geometry.items()}
        none = np.zeros(0, np.int64)
        types = found.get("CELL_TYPES", none)
        if "OFFSETS" in found:
            offsets = found["OFFSETS"] if found["OFFSETS"].size else np.zeros(1)
            return mesh_of(found["POINTS"], types, offsets, found["CONNECTIVITY"])
        entries = found.get("CELLS", none).ravel()
        starts = self._starts(entries, len(types))
        offsets = np.append(starts, len(entries)) - np.arange(len(starts) + 1)
        return mesh_of(found["POINTS"], types, offsets, np.delete(entries, starts))

    def _starts(self, entries: Numbers, n_cells: int) -> Numbers:
        """Where each cell's count of nodes stands in a list of counts and nodes."""
        stride = max(int(entries[0]) + 1, 1) if len(entries) else 1
        if len(entries) == n_cells * stride and (entries[::stride] == stride - 1).all():
            return np.arange(0, len(entries), stride)
        starts, at = [], 0
        while at < len(entries) and (size := entries.item(at)) >= 0:
            starts.append(at)
            at += size + 1
        if at != len(entries) or len(starts) != n_cells:
            raise damaged(self.path, "CELLS does not agree with CELL_TYPES")
        return np.array(starts, np.int64)
