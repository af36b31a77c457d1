import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.vtk_files import block, elastic, grids, rows_at, write_series, write_vtkhdf, write_xdmf

import fepost

GRID = block()
STRESS, STRAIN = elastic(GRID.n_points)
NODAL = {"stress": STRESS, "strain": STRAIN}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_is_the_model(model):
    assert_allclose(model.stress[:], STRESS)
    assert_allclose(model.strain[:], STRAIN)
    assert_array_equal(model.points, GRID.points)
    assert_array_equal(model.mesh.connectivity, GRID.cell_connectivity)
    assert list(model.times) == [1, 2, 3, 4]


@pytest.mark.parametrize("data_format", ["HDF", "XML"])
def test_xdmf_series(tmp_path, data_format):
    model = fepost.read(write_xdmf(tmp_path / "a.xdmf", GRID, NODAL, data_format))
    assert_is_the_model(model)
    assert (tmp_path / "a.h5" in model.inputs) == (data_format == "HDF")


def test_xdmf_with_mixed_cells_and_cell_values():
    cells = [("line", [[0, 1]]), ("quad", [[0, 1, 4, 3]]), ("triangle", [[1, 2, 5], [1, 5, 4]])]
    stress = [np.full((len(nodes), 6), 10.0 * len(kind)) for kind, nodes in cells]
    points = block(2, 1, 0).points[:, :2]
    meshio.write("a.xdmf", meshio.Mesh(points, cells, cell_data={"stress": stress}))
    model = fepost.read("a.xdmf")
    assert list(model.mesh.cell_types) == [9, 5, 5]
    assert_allclose(model.stress[:, 0, 0], [40, 200 / 3, 80, 40, 60, 80])


def test_xdmf_with_a_collection_for_each_field_and_hyperslabs(tmp_path):
    with h5py.File("a.h5", "w") as file:
        file["points"], file["cells"] = GRID.points, GRID.cell_connectivity.reshape(-1, 8)
        for name, history in NODAL.items():
            file[name] = history.transpose(1, 0, 2)
    pointer = (
        "xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry])"
    )
    text = """<Xdmf xmlns:xi="https://www.w3.org/2001/XInclude"><Domain><Grid GridType="Uniform">
        <Topology TopologyType="Hexahedron">
        <DataItem Dimensions="12 8" NumberType="Int" Format="HDF">a.h5:/cells</DataItem></Topology>
        <Geometry><DataItem Dimensions="36 3" Format="HDF">a.h5:/points</DataItem></Geometry>
        </Grid>"""
    for name in NODAL:
        text += '<Grid GridType="Collection" CollectionType="Temporal">'
        for step in range(4):
            text += f"""<Grid><xi:include xpointer="{pointer}"/><Time Value="{step + 1}"/>
                <Attribute Name="{name}"><DataItem ItemType="HyperSlab" Dimensions="36 6">
                <DataItem Dimensions="3 3">{step} 0 0 1 1 1 1 36 6</DataItem>
                <DataItem Dimensions="4 36 6" Format="HDF">a.h5:/{name}</DataItem>
                </DataItem></Attribute></Grid>"""
        text += "</Grid>"
    (tmp_path / "a.xdmf").write_text(text + "</Domain></Xdmf>")
    assert_is_the_model(fepost.read("a.xdmf"))


def test_a_missing_hdf5_file_is_named(tmp_path):
    write_xdmf(tmp_path / "a.xdmf", GRID, NODAL)
    (tmp_path / "a.h5").unlink()
    with pytest.raises(fepost.InputError, match=r"a\.h5, which is missing"):
        fepost.read("a.xdmf")


@pytest.mark.parametrize("chunks", [None, (12, 6)])
def test_a_dataset_that_was_never_filled_is_not_read_as_zeros(tmp_path, chunks):
    write_xdmf(tmp_path / "a.xdmf", GRID, {"stress": STRESS})
    with h5py.File("a.h5", "a") as file:
        del file["data4"]
        dataset = file.create_dataset("data4", (36, 6), "f8", chunks=chunks)
        if chunks:
            dataset[:12] = 1
    with pytest.raises(fepost.InputError, match="claims more data than the file holds"):
        fepost.read("a.xdmf").stress[0]


def test_vtkhdf_series(tmp_path):
    series = write_vtkhdf(tmp_path / "a.vtkhdf", write_series(tmp_path, GRID, NODAL))
    assert_is_the_model(fepost.read(series))


def test_vtkhdf_series_on_one_mesh():
    with h5py.File("a.vtkhdf", "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs["Type"], root.attrs["Version"] = np.bytes_("UnstructuredGrid"), (2, 0)
        root["NumberOfPoints"], root["NumberOfCells"] = [36], [12]
        root["NumberOfConnectivityIds"], root["Offsets"] = [96], np.arange(0, 97, 8)
        root["Points"], root["Types"] = GRID.points, GRID.celltypes
        root["Connectivity"], root["Steps/Values"] = GRID.cell_connectivity, [1.0, 2, 3, 4]
        root["Steps"].attrs["NSteps"] = 4
        for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
            root[f"Steps/{name}"] = [0] * 4
        for name, history in NODAL.items():
            root[f"PointData/{name}"] = history.transpose(1, 0, 2).reshape(-1, 6)
            root[f"Steps/PointDataOffsets/{name}"] = 36 * np.arange(4)
    assert_is_the_model(fepost.read("a.vtkhdf"))


def test_vtkhdf_in_parts():
    from vtkmodules.vtkIOHDF import vtkHDFWriter

    grid, writer = next(grids(GRID, NODAL)), vtkHDFWriter()
    parts = [grid.extract_cells(cells) for cells in (range(5), range(5, 12))]
    writer.SetInputData(pv.PartitionedDataSet(parts))
    writer.SetFileName("a.vtkhdf")
    writer.Write()
    model = fepost.read("a.vtkhdf")
    assert (len(model.points), model.mesh.n_cells) == (36, 12)
    assert_allclose(model.stress[:, 0], STRESS[rows_at(model, GRID), 0])
