"""From steps made of pieces to a Source. The XDMF and VTKHDF readers end here too."""

import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import get_args

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.plugins import Notes, ReadOptions, Source, TensorField
from fepost.reading.cells import is_flat
from fepost.reading.choice import MissingFieldError
from fepost.tensors import COMPONENTS

from ..naming import Array, Tensor, find_tensors, solver_of
from .joining import Joined, join, stacked
from .pieces import Data, Piece, Place


class Series:
    """Only the step last asked for is held, so stress and strain share one look at its files."""

    def __init__(
        self, open_step: Callable[[int], list[Piece]], n_steps: int, options: ReadOptions
    ) -> None:
        self._open, self._n_steps, self._options = lru_cache(1)(open_step), n_steps, options
        first = self._open(0)
        self._counts = [(piece.n_points, piece.n_cells) for piece in first]
        self._fingerprints = [{piece.fingerprint} for piece in first]
        self._first = first
        self._notes = Notes()

    def source(
        self, description: str, files: Sequence[Path], times: Sequence[float | None]
    ) -> Source:
        pieces = [piece for piece in self._first if piece.n_points]
        if not pieces:
            raise InputError(f"{self._first[0].path}: the mesh has no points. Write it again.")
        meshes = [piece.mesh() for piece in self._first]
        for piece, mesh in zip(self._first, meshes, strict=True):
            piece.mesh = lambda mesh=mesh: mesh  # type: ignore[misc]
        self._checksums = [zlib.crc32(mesh.connectivity.data) for mesh in meshes]
        flat = is_flat(np.concatenate([mesh.points for mesh in meshes]))

        # An initial state often has no stress yet.
        listed, step = (
            max(self._open(self._n_steps - 1), key=lambda p: p.n_cells),
            self._n_steps - 1,
        )
        arrays = pieces[0].arrays | listed.arrays
        found = [
            (place, tensor)
            for place in get_args(Place)
            for tensor in self._find(arrays, place, flat)
        ]
        stresses = [t for place, t in found if place == "node" and t.quantity == "stress"]
        joined = join(pieces, partial(self._witness, stresses, step), self._notes)
        self._first = []

        used = {name for _, tensor in found for column in tensor.columns for name, _ in column}
        names = [name for _, name in arrays]
        self._remark(listed, used)
        solver = solver_of([*listed.other_names, *names])
        return Source(
            joined.mesh,
            self._n_steps,
            [self._field(place, tensor, joined, found) for place, tensor in found],
            files,
            f"{description} ({solver})" if solver else description,
            joined.node_ids,
            None if None in times else np.array(times, np.float64),
            other_arrays=[name for name in dict.fromkeys(names) if name not in used],
            notes=self._notes,
        )

    def _find(
        self, arrays: dict[tuple[Place, str], Data], place: Place, flat: bool
    ) -> list[Tensor]:
        listed = [
            Array(name, d.width, d.component_names)
            for (at, name), d in arrays.items()
            if at == place
        ]
        needed = {"xx", "yy", "xy"} if flat else set(COMPONENTS)
        tensors = find_tensors(listed, flat)
        return [tensor for tensor in tensors if not needed & set(tensor.missing)]

    def _field(
        self, place: Place, tensor: Tensor, joined: Joined, found: list[tuple[Place, Tensor]]
    ) -> TensorField:
        twice = place == "cell" and any(at == "node" and t.name == tensor.name for at, t in found)
        return TensorField(
            f"{tensor.name} (cells)" if twice else tensor.name,
            tensor.quantity,
            lambda step: joined.rows(place, self._read(place, tensor, step)),
            joined.location(place),
            tensor.shear,
        )

    def _witness(self, stresses: list[Tensor], step: int) -> Floats | None:
        return self._read("node", stresses[0], step) if stresses else None

    def _read(self, place: Place, tensor: Tensor, step: int) -> Floats:
        pieces = self._open(step)
        self._check_same_mesh(pieces, step)

        def array(name: str) -> Floats:
            values = stacked(pieces, place, name)
            width = max(at for found in tensor.columns for of, at in found if of == name) + 1
            if values is None or values.shape[1] < width:
                raise MissingFieldError(pieces[0].path, name, step)
            return values

        return tensor.assemble(array)

    def _check_same_mesh(self, pieces: list[Piece], step: int) -> None:
        same = [(piece.n_points, piece.n_cells) for piece in pieces] == self._counts
        for piece, known, checksum in zip(
            pieces, self._fingerprints, self._checksums, strict=False
        ):
            if same and piece.fingerprint not in known:
                same = zlib.crc32(piece.mesh().connectivity.data) == checksum
                if same:
                    known.add(piece.fingerprint)
        if not same:
            raise InputError(
                f"{pieces[0].path}: the mesh of step {step + 1} is not that of step 1. A history "
                "needs the same nodes at every step: name only the files of one mesh, or map "
                "the results onto one."
            )

    def _remark(self, piece: Piece, used: set[str]) -> None:
        for name in used.intersection(piece.repeated_names):
            self._notes.warn(
                f"{piece.path.name} holds two arrays named '{name}'. The first was read."
            )
