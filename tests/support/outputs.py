"""Results to write, and ParaView's Python to read them with."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from support.histories import hooke, tension_torsion
from vtkmodules.vtkCommonDataModel import vtkGenericCell

import fepost

AWKWARD = '=HYPERLINK("x") <b>&amp;</b> --> $a^$ {{7*7}} Träger'
SOLIDS = (12, 10, 25, 24, 13, 26, 14, 29)

needs_paraview = pytest.mark.skipif(
    shutil.which("pvpython") is None, reason="ParaView's pvpython is not installed"
)


def reference_cell(cell_type):
    """The nodes of VTK's own reference cell."""
    cell = vtkGenericCell()
    cell.SetCellType(cell_type)
    return np.reshape(cell.GetParametricCoords(), (-1, 3))


def loaded(count):
    """Another amplitude at each node, and no data at the second."""
    stress = np.linspace(300, 150, count)[:, None, None] * tension_torsion(1, 0, 0.5, 60, 12)
    stress[1] = np.nan
    return stress


def mixed_result(cell_types=SOLIDS, **options):
    """One cell of each type side by side, in three regions that are not in order."""
    shapes = [reference_cell(kind) + np.array([2.1 * i, 0, 0]) for i, kind in enumerate(cell_types)]
    ends = np.cumsum([len(shape) for shape in shapes])
    cells = [[len(s), *range(end - len(s), end)] for s, end in zip(shapes, ends, strict=True)]
    grid = pv.UnstructuredGrid(np.concatenate(cells), np.array(cell_types), np.vstack(shapes))
    grid["node_id"] = 5000 - 7 * np.arange(grid.n_points)
    stress = loaded(grid.n_points)
    model = fepost.Model.from_pyvista(grid, stress, hooke(stress))
    mesh = replace(
        model.mesh,
        regions=np.resize([30, 7, 12], grid.n_cells),
        region_names={30: AWKWARD, 7: "web"},
        cell_ids=900 - 3 * np.arange(grid.n_cells),
    )
    return fepost.assess(replace(model, mesh=mesh), "SAE1045", **options)


def meshless_result(count=5, **options):
    stress = loaded(count)
    return fepost.assess(fepost.Model.from_histories(stress, hooke(stress)), "SAE1045", **options)


def awkward_material(folder):
    from fepost.materials.catalogue import material_file

    lines = material_file("SAE1045").read_text().splitlines()
    named = [f"name = {json.dumps(AWKWARD)}" if ln.startswith("name") else ln for ln in lines]
    (path := folder / "steel.toml").write_text("\n".join(named))
    return path


def pvpython(script, folder):
    """Runs a script that saves its findings with `keep(name, data)`. Gives them, and its log."""
    preamble = """
import pickle
import numpy as np
from paraview import servermanager
from paraview.simple import *
from vtkmodules.util.numpy_support import vtk_to_numpy

found = {}

def keep(name, source):
    in_blocks = source.GetXMLName() == "IOSSReader"
    grid = servermanager.Fetch(MergeBlocks(Input=source, MergePoints=0) if in_blocks else source)
    fields = grid.GetPointData()
    arrays = [fields.GetArray(i) for i in range(fields.GetNumberOfArrays())]
    found[name] = {array.GetName(): vtk_to_numpy(array).tolist() for array in arrays}
    found[name]["cells"] = [
        (grid.GetCellType(i), vtk_to_numpy(grid.GetCell(i).GetPoints().GetData()).tolist())
        for i in range(grid.GetNumberOfCells())[:20]
    ]
"""
    ending = "\nwith open('found.pickle', 'wb') as file: pickle.dump(found, file)\n"
    (folder / "script.py").write_text(preamble + script + ending)
    command = ["pvpython", "--dr", "script.py"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    assert run.returncode == 0, run.stderr
    return np.load(folder / "found.pickle", allow_pickle=True), run.stdout + run.stderr
