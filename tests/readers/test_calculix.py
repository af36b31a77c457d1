import numpy as np
import pytest
import pyvista_frd
from numpy.testing import assert_allclose, assert_array_equal
from support.frd_files import result_block, static_blocks, write_frd
from support.vtk_files import block, elastic, said

import fepost

GRID = block()
STRESS, STRAIN = elastic(GRID.n_points)
BLOCKS = static_blocks(STRESS, STRAIN)
MODE = result_block("STRESS", 1e7 * STRESS[:, 0], 2.5, 9, kind=2)


def test_text_file(tmp_path):
    model = fepost.read(write_frd(tmp_path / "a.frd", GRID, BLOCKS))
    assert_allclose(model.stress[:], STRESS, 1e-5)
    assert_allclose(model.strain[:], STRAIN, 1e-5)
    assert_array_equal(model.node_ids, 10 * np.arange(1, 37))
    assert_array_equal(model.mesh.connectivity, GRID.cell_connectivity)
    assert [model.mesh.region_names[r] for r in model.mesh.regions[:2]] == ["STEEL", "ALU"]


def test_the_solver_s_own_binary_file(samples):
    path = samples / "notched_plate" / "plate.frd"
    model, whole = fepost.read(path), pyvista_frd.read(path, time_point=40)
    assert_array_equal(model.stress[:, 40], whole["STRESS"])
    assert_array_equal(model.strain[:, 40], whole["TOSTRAIN"])
    assert (model.n_steps, 5 * model.mesh.n_cells) == (90, whole.n_cells)


def test_a_restart_continues_the_steps(tmp_path):
    write_frd(tmp_path / "a_1.frd", GRID, BLOCKS[:4])
    write_frd(tmp_path / "a_2.frd", GRID, BLOCKS[4:])
    assert_allclose(fepost.read(tmp_path / "a_*.frd").stress[:], STRESS, 1e-5)


def test_steps_at_one_time_stay_apart(tmp_path):
    blocks = [result_block("STRESS", STRESS[:, step], 1.0, step + 1) for step in range(4)]
    assert_allclose(
        fepost.read(write_frd(tmp_path / "a.frd", GRID, blocks)).stress[:], STRESS, 1e-5
    )


def test_mode_shapes_are_no_steps(tmp_path):
    model = fepost.read(write_frd(tmp_path / "a.frd", GRID, [*BLOCKS[:4], MODE, *BLOCKS[4:]]))
    assert list(model.times) == [1, 2, 3, 4]
    assert "mode shapes were left out" in said(model)
    with pytest.raises(fepost.InputError, match="only mode shapes"):
        fepost.read(write_frd(tmp_path / "b.frd", GRID, [MODE]))


def test_nodes_without_output_have_no_data(tmp_path):
    blocks = [result_block("STRESS", STRESS[:, 0], 1, 1, nodes=range(30))]
    stress = fepost.read(write_frd(tmp_path / "a.frd", GRID, blocks)).stress[:, 0]
    assert_allclose(stress[:30], STRESS[:30, 0], 1e-5)
    assert np.isnan(stress[30:]).all()


def test_mechanical_strain_is_preferred(tmp_path):
    tensors = {"STRESS": STRESS, "TOSTRAIN": STRAIN + 1e-3, "MESTRAIN": STRAIN}
    blocks = [result_block(name, history[:, 0], 1, 1) for name, history in tensors.items()]
    model = fepost.read(write_frd(tmp_path / "a.frd", GRID, blocks))
    assert_allclose(model.strain[:, 0], STRAIN[:, 0], 1e-5)


@pytest.mark.parametrize("change", ["lost", "garbled"])
def test_a_bad_line_is_not_read_as_zero(tmp_path, change):
    lines = BLOCKS[2].splitlines(keepends=True)
    lines[12] = "" if change == "lost" else lines[12][:30] + "#" + lines[12][31:]
    path = write_frd(tmp_path / "a.frd", GRID, [*BLOCKS[:2], "".join(lines), *BLOCKS[3:]])
    with pytest.raises(fepost.InputError, match="damaged"):
        fepost.read(path).stress[0]


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_rows_of_zero_and_nan_stay_so(tmp_path, binary, value):
    stress = STRESS[:, 0].copy()
    stress[[0, 7, 8, 35]] = value
    path = write_frd(tmp_path / "a.frd", GRID, [result_block("STRESS", stress, 1, 1)])
    if binary:
        pyvista_frd.convert(path, path, binary=True)
    assert_allclose(fepost.read(path).stress[:, 0], stress, 1e-5)
