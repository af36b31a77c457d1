import json

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from support.histories import hooke
from support.vtk_files import (
    ENGINEERING,
    NAMES,
    block,
    elastic,
    grids,
    rows_at,
    said,
    write_pvd,
    write_series,
)
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import fepost

GRID = block()
STRESS, STRAIN = elastic(GRID.n_points)
XZ_FIRST = [0, 1, 2, 3, 5, 4]
FULL = [0, 3, 5, 3, 1, 4, 5, 4, 2]


def mixed_step():
    grid = block(12, 8, 8).merge(block(1, 1, 1).translate([20, 0, 0]).triangulate())
    stress, strain = elastic(grid.n_points, 1)
    grid.clear_data()
    grid.point_data["label"] = np.array(["a b"] * grid.n_points)
    grid.point_data["node_id"] = 10 * np.arange(grid.n_points, dtype=np.int32)
    return next(grids(grid, {"my stress": stress.astype(np.float32), "strain": strain}))


def assert_is(model, grid, rtol=0.0):
    assert_allclose(model.stress[:, 0], grid["my stress"], rtol)
    assert_allclose(model.strain[:, 0], grid["strain"], rtol)
    assert_array_equal(model.points, grid.points)
    assert_array_equal(model.mesh.connectivity, grid.cell_connectivity)
    assert_array_equal(model.mesh.cell_types, grid.celltypes)
    assert_array_equal(model.node_ids, grid["node_id"])


@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "raw"])
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize(("header", "order"), [(32, "LittleEndian"), (64, "BigEndian")])
def test_every_encoding_of_vtu(tmp_path, mode, compressor, header, order):
    grid, writer = mixed_step(), vtkXMLUnstructuredGridWriter()
    getattr(writer, f"SetDataModeTo{'Appended' if mode == 'raw' else mode}")()
    getattr(writer, f"SetCompressorTypeTo{compressor}")()
    getattr(writer, f"SetByteOrderTo{order}")()
    writer.SetEncodeAppendedData(mode != "raw")
    writer.SetHeaderType(header)
    writer.SetInputData(grid)
    writer.SetFileName(str(tmp_path / "a.vtu"))
    writer.Write()
    model = fepost.read(tmp_path / "a.vtu")
    assert_is(model, grid)
    assert model.stress.read_step(0).dtype == np.float32


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("form", ["ASCII", "Binary"])
def test_every_form_of_legacy_file(tmp_path, version, form):
    grid, writer = mixed_step(), vtkUnstructuredGridWriter()
    grid.field_data["TIME"] = [2.5]
    grid.GetPointData().SetActiveTensors("strain")
    grid.GetPointData().GetArray("my stress").GetRange(-1)  # Makes VTK write a METADATA block.
    getattr(writer, f"SetFileTypeTo{form}")()
    writer.SetFileVersion(version)
    writer.SetInputData(grid)
    writer.SetFileName(str(tmp_path / "a.vtk"))
    writer.Write()
    assert_is(fepost.read(tmp_path / "a.vtk"), grid, 1e-5 if form == "ASCII" else 0)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("a.vtu", {}),
        ("a.vtu", {"compression": None}),
        ("a.vtu", {"binary": False}),
        ("a.vtk", {}),
        ("a.vtk", {"binary": False}),
    ],
)
def test_files_that_meshio_writes(tmp_path, name, settings):
    mesh = pv.to_meshio(GRID)
    mesh.point_data = {"stress": STRESS[:, 0]}
    meshio.write(tmp_path / name, mesh, **settings)
    assert_allclose(fepost.read(tmp_path / name).stress[:, 0], STRESS[:, 0], 1e-10)


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_windows_saves_it(tmp_path, name, encoding):
    next(grids(GRID, {"stress": STRESS})).save(tmp_path / name, binary=False)
    text = (tmp_path / name).read_text().replace("\n", " \r\n")
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert_allclose(fepost.read(tmp_path / name).stress[:, 0], STRESS[:, 0], 1e-9)


def with_extras(history):
    return np.concatenate([history, np.ones((*history.shape[:2], 4))], axis=2)


SOLVERS = {
    "OpenGeoSys": ({"sigma": STRESS, "epsilon": STRAIN}, None),
    "Kratos": (
        {"CAUCHY_STRESS_VECTOR": STRESS, "GREEN_LAGRANGE_STRAIN_VECTOR": STRAIN * ENGINEERING},
        None,
    ),
    "Abaqus": (
        {"S": STRESS[..., XZ_FIRST], "LE": (STRAIN * ENGINEERING)[..., XZ_FIRST]},
        {name: [name + k for k in ("11", "22", "33", "12", "13", "23")] for name in ("S", "LE")},
    ),
    "ccx2paraview": ({"S": with_extras(STRESS), "E": with_extras(STRAIN)}, None),
    "SfePy": (
        {
            "cauchy_stress": STRESS[..., XZ_FIRST],
            "cauchy_strain": (STRAIN * ENGINEERING)[..., XZ_FIRST],
        },
        None,
    ),
    "nine components": ({"stress": STRESS[..., FULL], "strain": STRAIN[..., FULL]}, None),
    "upper triangle": (
        {"stress": STRESS[..., [0, 3, 5, 1, 4, 2]], "strain": STRAIN[..., [0, 3, 5, 1, 4, 2]]},
        None,
    ),
    "an array for each component": (
        {f"stress_{name}": STRESS[..., k] for k, name in enumerate(NAMES)}
        | {f"E{name.upper()}": STRAIN[..., k] for k, name in enumerate(NAMES)},
        None,
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_gives_the_same_tensors(tmp_path, solver):
    arrays, component_names = SOLVERS[solver]
    model = fepost.read(write_series(tmp_path, GRID, arrays, None, component_names))
    assert_allclose(model.stress[:], STRESS)
    assert_allclose(model.strain[:], STRAIN)
    assert list(model.times) == [1, 2, 3, 4]
    assert model.notes.warnings == []


@pytest.mark.parametrize("columns", [[0, 1, 2, 3], [0, 1, 3], [0, 3, 3, 1]])
def test_tensors_of_a_2d_mesh(tmp_path, columns):
    grid = block(nz=0)
    stress = elastic(grid.n_points)[0] * np.isin(range(6), columns)
    model = fepost.read(write_series(tmp_path, grid, {"stress": stress[..., columns]}))
    assert_allclose(model.stress[:], stress)


def test_a_3d_tensor_that_lacks_components_is_not_used(tmp_path):
    normals = {f"stress_{name}": STRESS[..., k] for k, name in enumerate(NAMES[:4])}
    with pytest.raises(fepost.InputError, match=r"no stress was found.*stress_xy"):
        fepost.read(write_series(tmp_path, GRID, normals))


def test_a_file_is_opened_once_for_each_step(tmp_path, monkeypatch):
    from fepost.readers.vtk import vtu

    model = fepost.read(write_series(tmp_path, GRID, {"S": STRESS, "E": STRAIN}))
    opened, contents = [], vtu.contents
    monkeypatch.setattr(vtu, "contents", lambda path: opened.append(path.name) or contents(path))
    monkeypatch.setattr(vtu, "mesh_of", None)
    fepost.assess(model, "SAE1045", steps="all")
    assert len(opened) == len(set(opened)) >= 3


def halves(grid, ghosts):
    for own in (grid.cell_centers().points[:, 0] < 1, grid.cell_centers().points[:, 0] > 1):
        grid.cell_data["vtkGhostType"] = (~own).astype(np.uint8)
        yield grid.extract_cells(np.flatnonzero(own | ghosts))


@pytest.mark.parametrize("ghosts", [False, True])
def test_pieces_make_one_mesh(tmp_path, ghosts):
    for step, grid in enumerate(grids(GRID, {"S": STRESS, "E": STRAIN})):
        for rank, piece in enumerate(halves(grid, ghosts)):
            piece.save(tmp_path / f"piece_{step}_{rank}.vtu")
        pieces = "".join(f'<Piece Source="piece_{step}_{rank}.vtu"/>' for rank in range(2))
        (tmp_path / f"{step}.pvtu").write_text(f"<VTKFile><P>{pieces}</P></VTKFile>")
    model = fepost.read(tmp_path / "*.pvtu")
    assert (len(model.points), model.mesh.n_cells) == (GRID.n_points, GRID.n_cells)
    assert_allclose(model.stress[:], STRESS[rows_at(model, GRID)])
    assert len(model.inputs) == 12


def test_the_parts_of_a_collection_keep_their_own_values_where_they_meet(tmp_path):
    for part, piece in enumerate(halves(GRID.copy(), False)):
        piece.point_data["S"] = np.full((piece.n_points, 6), 100.0 * (part + 1))
        piece.save(tmp_path / f"{part}.vtu")
    model = fepost.read(write_pvd(tmp_path / "a.pvd", [(0, 0, "0.vtu"), (0, 1, "1.vtu")]))
    joint = np.flatnonzero(model.points[:, 0] == 1)
    assert sorted(model.stress[joint][:, 0, 0]) == [100] * 9 + [200] * 9
    assert len(set(model.mesh.welded[joint])) == 9
    assert set(model.mesh.regions) == {0, 1}


@pytest.mark.parametrize("cracked", [False, True])
def test_coincident_points_are_merged_only_if_they_hold_one_stress(tmp_path, cracked):
    left, right = halves(next(grids(GRID, {"S": STRESS})), False)
    right["S"] = right["S"] * (1 + cracked)
    left.merge(right, merge_points=False).save(tmp_path / "a.vtu")
    model = fepost.read(tmp_path / "a.vtu")
    assert len(model.points) == GRID.n_points + 9 * cracked
    assert ("kept apart" in said(model)) == cracked


def test_cells_with_points_of_their_own_are_joined(tmp_path):
    grid = block(2, 1, 1).separate_cells()
    stress = np.zeros((16, 6))
    stress[grid.cell_connectivity, 0] = np.repeat([100, 200], 8)
    grid.point_data["S"] = stress
    grid.save(tmp_path / "a.vtu")
    model = fepost.read(tmp_path / "a.vtu")
    assert len(model.points) == 12
    assert_allclose(model.stress[:, 0, 0], 100 + 50 * model.points[:, 0])


def test_a_multiblock_file_and_a_file_series(tmp_path):
    for step, grid in enumerate(grids(GRID, {"S": STRESS})):
        pv.MultiBlock([grid]).save(tmp_path / f"{step}.vtm")
    files = [{"name": f"{step}.vtm", "time": step / 2} for step in range(4)]
    (tmp_path / "a.vtm.series").write_text(json.dumps({"files": files}))
    model = fepost.read(tmp_path / "a.vtm.series")
    assert_allclose(model.stress[:], STRESS)
    assert list(model.times) == [0, 0.5, 1, 1.5]


def test_times_come_from_the_files_where_no_collection_gives_them(tmp_path):
    for step, grid in enumerate(grids(GRID, {"S": STRESS})):
        grid.field_data["TimeValue"] = [step**2]
        grid.save(tmp_path / f"{step}.vtu")
    assert list(fepost.read(tmp_path / "*.vtu").times) == [0, 1, 4, 9]


@pytest.mark.parametrize(
    ("entries", "order"),
    [
        ([(2, 0, 1), (1, 1, 2), (3, 2, 3)], [1, 0, 2]),  # ODB2VTK numbers its steps as parts.
        ([(1, 0, 1), (2, 0, 2), (2, 0, 3), (3, 0, 4)], [0, 1, 2, 3]),
        ([(0, 0, 1), (1, 0, 2), (0, 0, 3), (1, 0, 4)], [0, 1, 2, 3]),  # Time starts again.
        ([(0, 0, 1), (0, 0, 2), (0, 0, 3)], [0, 1, 2]),
    ],
)
def test_the_order_of_a_collection(tmp_path, entries, order):
    write_series(tmp_path, GRID, {"S": STRESS})
    named = [(time, part, f"step_{number}.vtu") for time, part, number in entries]
    assert_allclose(fepost.read(write_pvd(tmp_path / "a.pvd", named)).stress[:], STRESS[:, order])


def test_a_missing_step_file_is_named_at_once(tmp_path):
    series = write_series(tmp_path, GRID, {"S": STRESS})
    (tmp_path / "step_3.vtu").unlink()
    with pytest.raises(fepost.InputError, match=r"step_3\.vtu, which is missing"):
        fepost.read(series)


def test_a_step_without_stress_is_refused_unless_it_is_left_out(tmp_path):
    series = write_series(tmp_path, GRID, {"S": STRESS, "E": STRAIN})
    GRID.save(tmp_path / "step_1.vtu")
    with pytest.raises(fepost.InputError, match=r"'S' is missing from step 1.*`steps`"):
        fepost.assess(fepost.read(series), "SAE1045")
    alone = fepost.Model.from_histories(STRESS[:, 1:], STRAIN[:, 1:])
    life = fepost.assess(fepost.read(series), "SAE1045", steps="2:4")["life"]
    assert_allclose(life, fepost.assess(alone, "SAE1045", steps="all")["life"], 1e-6)


@pytest.mark.parametrize("change", ["finer", "renumbered"])
def test_a_mesh_that_changes_is_refused(tmp_path, change):
    series = write_series(tmp_path, GRID, {"S": STRESS})
    other = block(4) if change == "finer" else block(2, 3, 2)
    other["S"] = np.ones((other.n_points, 6))
    other.save(tmp_path / "step_3.vtu")
    with pytest.raises(fepost.InputError, match="mesh of step 3 is not that of step 1"):
        fepost.read(series).stress[0]


def test_nan_in_a_file_flags_its_node_alone(tmp_path):
    stress = STRESS.copy()
    stress[5, 2, 1] = np.nan
    model = fepost.read(write_series(tmp_path, GRID, {"S": stress, "E": hooke(stress)}))
    result = fepost.assess(model, "SAE1045", steps="all")
    assert list(np.flatnonzero(result["status"] & fepost.Status.NO_DATA)) == [5]


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kind", ["image", "rectilinear", "structured", "plane", "polydata"])
def test_the_other_legacy_datasets(tmp_path, kind, binary):
    image = pv.ImageData(dimensions=(4, 3, 2), spacing=(1, 2, 3), origin=(5, 6, 7))
    dataset = {
        "image": image,
        "rectilinear": image.cast_to_rectilinear_grid(),
        "structured": image.cast_to_structured_grid(),
        "plane": pv.ImageData(dimensions=(4, 3, 1)),
        "polydata": pv.Plane(i_resolution=2, j_resolution=2).triangulate(),
    }[kind]
    dataset.point_data["S"] = STRESS[: dataset.n_points, 0]
    dataset.save(tmp_path / "a.vtk", binary=binary)
    model = fepost.read(tmp_path / "a.vtk")
    expected = fepost.Model.from_pyvista(dataset, dataset["S"][:, None])
    assert_allclose(model.stress[:], expected.stress, 1e-9)
    assert_array_equal(model.points, expected.points)
    assert_array_equal(model.mesh.connectivity, expected.mesh.connectivity)


def test_other_xml_datasets_are_refused_with_advice(tmp_path):
    pv.Sphere().save(tmp_path / "a.vtp")
    with pytest.raises(fepost.InputError, match=r"PolyData.*Append Datasets"):
        fepost.read(write_pvd(tmp_path / "a.pvd", [(0, 0, "a.vtp")]))
