"""Small results in the formats of the VTK family, written by VTK and meshio where they can."""

import meshio
import numpy as np
import pyvista as pv
from support.histories import hooke, random_histories

ENGINEERING = np.array([1, 1, 1, 2, 2, 2])
NAMES = ("xx", "yy", "zz", "xy", "yz", "xz")


def block(nx=3, ny=2, nz=2):
    """Unit hexahedra, or with `nz = 0` unit quadrilaterals."""
    image = pv.ImageData(dimensions=(nx + 1, ny + 1, nz + 1))
    return image.cast_to_structured_grid().cast_to_unstructured_grid()


def elastic(rows, steps=4, seed=0):
    """Stress and strain, (row, step, 6), with every component different."""
    stress = random_histories(rows, 2, seed, steps)
    return stress, hooke(stress)


def grids(grid, nodal=None, cells=None, component_names=None):
    """A grid for each step of histories (row, step, ...)."""
    nodal, cells = nodal or {}, cells or {}
    for step in range(next(iter((nodal | cells).values())).shape[1]):
        copy = grid.copy()
        for data, histories in ((copy.point_data, nodal), (copy.cell_data, cells)):
            for name, history in histories.items():
                data.set_array(np.ascontiguousarray(history[:, step]), name)
                for k, label in enumerate((component_names or {}).get(name, ())):
                    data.VTKObject.GetArray(name).SetComponentName(k, label)
        yield copy


def write_pvd(path, entries):
    """`entries` holds (time, part, file name)."""
    lines = [f'<DataSet timestep="{t}" part="{part}" file="{name}"/>' for t, part, name in entries]
    body = "\n".join(lines)
    path.write_text(f'<VTKFile type="Collection"><Collection>\n{body}\n</Collection></VTKFile>\n')
    return path


def write_series(folder, grid, nodal=None, cells=None, component_names=None):
    """step_1.vtu and on, at the times 1 and on. Returns their .pvd."""
    entries = []
    for step, each in enumerate(grids(grid, nodal, cells, component_names), start=1):
        each.save(folder / f"step_{step}.vtu")
        entries.append((step, 0, f"step_{step}.vtu"))
    return write_pvd(folder / "model.pvd", entries)


def write_xdmf(path, grid, nodal, data_format="HDF"):
    """meshio puts the HDF5 file in the working folder, so work in that of `path`."""
    mesh = pv.to_meshio(grid)
    with meshio.xdmf.TimeSeriesWriter(path, data_format) as writer:
        writer.write_points_cells(mesh.points, mesh.cells)
        for step in range(next(iter(nodal.values())).shape[1]):
            data = {name: np.ascontiguousarray(values[:, step]) for name, values in nodal.items()}
            writer.write_data(step + 1.0, point_data=data)
    return path


def write_vtkhdf(path, series):
    """From a .pvd, by VTK's own writer."""
    from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
    from vtkmodules.vtkIOHDF import vtkHDFWriter

    reader = pv.get_reader(series)

    class Steps(VTKPythonAlgorithmBase):
        def RequestInformation(self, request, inputs, outputs):
            information, executive = outputs.GetInformationObject(0), self.GetExecutive()
            times = reader.time_values
            information.Set(executive.TIME_STEPS(), times, len(times))
            information.Set(executive.TIME_RANGE(), [times[0], times[-1]], 2)
            return 1

        def RequestData(self, request, inputs, outputs):
            information = outputs.GetInformationObject(0)
            reader.set_active_time_value(information.Get(self.GetExecutive().UPDATE_TIME_STEP()))
            self.GetOutputData(outputs, 0).DeepCopy(reader.read()[0])
            return 1

    source, writer = Steps(0, "", 1, "vtkUnstructuredGrid"), vtkHDFWriter()
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName(str(path))
    writer.SetWriteAllTimeSteps(True)
    writer.Write()
    return path


def rows_at(model, grid):
    """For each of the model's nodes, the grid's point at the same place."""
    return np.array([grid.find_closest_point(point) for point in model.points])


def said(model_or_notes):
    notes = getattr(model_or_notes, "notes", model_or_notes)
    return " ".join(notes.assumptions + notes.warnings)
