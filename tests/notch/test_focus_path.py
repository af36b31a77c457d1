import numpy as np
import pytest
import pyvista as pv
from support.meshes import node_at
from support.notches import assessed, cycled, kirsch, kirsch_model, life_of, write_series

import fepost


@pytest.fixture(scope="module")
def model():
    return kirsch_model("quad8", n=16)


@pytest.fixture(scope="module")
def result(model):
    return assessed(model, critical_distance=0.31)


def test_the_path_from_the_hot_spot_follows_kirsch(result):
    path = result.focus_path()
    exact = kirsch(path.points)

    assert path.node_id == result.hot_spots[0].node_id
    assert path.points == pytest.approx(np.outer(1 + path.depths, [1, 0, 0]))
    assert path["tau_a"] == pytest.approx(exact[:, 1] / 2, rel=2e-3)
    assert path["life"][-1] == pytest.approx(life_of(cycled(exact[-1])), rel=0.01)
    assert path["life"][path.depths == 0.155] == pytest.approx([result.min_life])
    assert path.thickness == pytest.approx(5, rel=1e-3)


def test_a_path_starts_at_a_node_or_a_position(model, result):
    top = model.node_ids[node_at(model, 0, 1, 0)]
    for start in ({"node_id": top}, {"position": (0.01, 1.1, 0)}):
        path = result.focus_path(**start)
        assert path.node_id == top
        assert path.direction == pytest.approx([0, 1, 0])
    inner = result.focus_path(node_id=model.node_ids[node_at(model, 0, 6 ** (1 / 16), 0)])
    assert f"starts at node {top}" in inner.notes.assumptions[-1]


def test_a_given_direction_crosses_a_cut_and_ends_at_the_surface(result):
    path = result.focus_path(position=(2, 0.5, 0), direction=(0, -3, 0), length=9, samples=30)
    exact = kirsch(path.points)
    diameter = np.hypot(exact[:, 1] - exact[:, 0], 2 * exact[:, 3])
    greatest = (exact[:, 0] + exact[:, 1] + diameter) / 2

    assert path.points[-1] == pytest.approx([2, -(32**0.5), 0], abs=0.01)
    assert path["tau_a"] == pytest.approx(np.maximum(greatest, diameter) / 2, rel=2e-3)
    assert "leaves the part" in path.notes.warnings[0]


def test_the_energy_method_shows_chi(model):
    path = assessed(model, method="energy").focus_path(length=0.5)
    slope = np.gradient(path["parameter"], path.depths) / path["parameter"].max()
    assert path["chi"][100] == pytest.approx(slope[100], rel=0.05)
    assert any("chi" in panel.get_ylabel() for panel in path.figure().axes)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"node_id": 10**6}, "no such node"),
        ({"node_id": 1, "position": (1, 0, 0)}, "not both"),
        ({"position": (1000, 0, 0)}, "far outside"),
        ({"direction": (0, 0, 0)}, "points nowhere"),
        ({"direction": (0, 0, 1)}, "leaves the plane"),
        ({"direction": (-1, 0, 0)}, "leaves the part at once"),
        ({"lenght": 1}, "Did you mean 'length'"),
    ],
)
def test_bad_starts_are_refused(result, start, message):
    with pytest.raises(fepost.InputError, match=message):
        result.focus_path(**start)


def test_the_command_writes_a_table_a_plot_and_a_polyline(cli, model, result, tmp_path):
    arguments = ["path", write_series(model, tmp_path), "-m", "SAE1045", "--steps", "all"]
    status, out, _ = cli(*arguments, "--critical-distance", 0.31, "-o", tmp_path / "root")
    table = np.genfromtxt(tmp_path / "root.csv", delimiter=",", names=True)
    line = pv.read(tmp_path / "root.vtp")

    assert status == 0
    assert "L/2" in out
    assert {"gamma_a", "tau_a", "sigma_n_max", "rho"} < set(table.dtype.names)
    assert table["life"][table["depth_mm"] == 0.155] == pytest.approx([result.min_life], rel=1e-4)
    assert line["life"] == pytest.approx(table["life"])
    assert (line.n_cells, line.points[-1, 0]) == (1, pytest.approx(1.775))
    assert (tmp_path / "root.png").read_bytes().startswith(b"\x89PNG")

    for output, message in [("root.txt", "a path is written as"), ("step_1.vtu", "an input")]:
        status, _, error = cli(*arguments, "-o", tmp_path / output)
        assert status == 2
        assert message in error
