"""CalculiX .frd files, as text or binary. pyvista-frd-reader parses them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.plugins import Mesh, Quantity, ReadOptions, Source, TensorField

_TENSORS: dict[str, Quantity] = {"STRESS": "stress", "MESTRAIN": "strain", "TOSTRAIN": "strain"}


class CalculixReader:
    def accepts(self, path: Path) -> bool:
        return path.suffix.lower() == ".frd"

    def open(self, paths: Sequence[Path], options: ReadOptions) -> Source:
        from pyvista_frd import NativeFile

        file = NativeFile(paths[0])
        mesh = Mesh(
            np.array(file.points),
            np.array(file.cell_types),
            np.array(file.cell_offsets),
            np.array(file.cell_connectivity),
            cell_ids=np.array(file.cell_ids),
        )

        def read(name: str, step: int) -> Floats:
            return np.array(file.array(step, file.find_array(step, name)))

        names = [info[0] for info in file.array_infos(0)]
        fields = [
            TensorField(name, quantity, partial(read, name), shear="tensor")
            for name, quantity in _TENSORS.items()
            if name in names
        ]
        ids, times = np.array(file.node_ids), np.array(file.step_times)
        return Source(mesh, file.n_steps, fields, paths, "CalculiX .frd", ids, times)


READER = CalculixReader()
