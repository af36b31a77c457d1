"""Turn a .frd file into a compact .pvd series with nodal arrays S, E and node_id."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyvista as pv
from pyvista_frd import FRDReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from .mesh import Floats

COMPONENTS = "XX", "YY", "ZZ", "XY", "YZ", "XZ"


@dataclass(frozen=True)
class Series:
    """A mesh with node ids, and stress and total strain (step, node, 6) with tensor shear."""

    grid: pv.UnstructuredGrid
    times: Floats
    stress: Floats
    strain: Floats


def read_frd(path: Path) -> Series:
    """Read every step, keeping one of each set of overlaid cells."""
    reader = FRDReader(str(path))
    stress, strain = [], []
    for step in range(len(reader.time_values)):
        reader.set_active_time_point(step)
        result = reader.read()
        stress.append(result["STRESS"])
        strain.append(result["TOSTRAIN"])
    cells = {kind: np.unique(nodes, axis=0) for kind, nodes in result.cells_dict.items()}
    grid = pv.UnstructuredGrid(cells, result.points.astype(np.float32))
    grid.point_data.set_array(np.asarray(result["original_node_ids"]).astype(np.int32), "node_id")
    return Series(grid, np.array(reader.time_values), np.array(stress), np.array(strain))


def write_series(series: Series, path: Path, bits: int = 16) -> None:
    """Write `path` and one .vtu for each step beside it.

    Values keep `bits` binary digits of their step's greatest one, so that they compress well.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    entries = []
    for step, time in enumerate(series.times):
        grid = series.grid.copy()
        for name, values in ("S", series.stress[step]), ("E", series.strain[step]):
            grid.point_data.set_array(_rounded(values, bits).astype(np.float32), name)
            for index, component in enumerate(COMPONENTS):
                grid.GetPointData().GetArray(name).SetComponentName(index, component)
        file = path.with_name(f"{path.stem}_{step + 1:02}.vtu")
        _write_vtu(grid, file)
        entries.append(f'    <DataSet timestep="{time:.8g}" file="{file.name}"/>\n')
    path.write_text(
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n'
        f"  <Collection>\n{''.join(entries)}  </Collection>\n</VTKFile>\n",
        encoding="utf-8",
    )


def _rounded(values: Floats, bits: int) -> Floats:
    quantum = 2.0 ** (np.frexp(np.abs(values).max())[1] - bits)
    # Adding zero turns -0.0 into 0.0.
    rounded: Floats = np.round(values / quantum) * quantum + 0.0
    return rounded


def _write_vtu(grid: pv.UnstructuredGrid, path: Path) -> None:
    """Raw LZMA blocks, where PyVista's `save` would add a third by encoding them as text."""
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.SetCompressorTypeToLZMA()
    writer.SetBlockSize(1 << 22)
    writer.EncodeAppendedDataOff()
    if not writer.Write():
        raise OSError(f"cannot write {path}")
