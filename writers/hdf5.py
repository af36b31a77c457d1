"""Makes the HDF5 file of the XDMF and VTKHDF formats."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def new_hdf5(path: Path) -> Iterator[Any]:
    """Written through Python's own file, so that a full disk is an OSError like any other."""
    import h5py

    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        yield file
