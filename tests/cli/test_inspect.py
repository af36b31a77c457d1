import re

import numpy as np
from support.vtk_files import ENGINEERING, block, elastic, write_series


def rows(text):
    return {title: line.strip() for title, line in re.findall(r"(?m)^(\w+) +(.*)", text)}


def test_a_plastic_quarter_model(cli, samples):
    status, text, _ = cli("inspect", samples / "notched_plate" / "plate.frd")
    found = rows(text)
    assert status == 0
    assert found["Mesh"] == "431 nodes, 128 cells"
    assert found["Stress"] == "'STRESS': the only stress"
    assert found["Shear"] == "tensor, by Hooke's law"
    assert found["Units"].startswith("mm-MPa")
    assert found["Solve"] == "elasto-plastic"
    assert found["Cycle"] == "steps 61:90, as one block of variable amplitude"
    assert "x=0 (symmetric)" in text
    assert "y=0 (symmetric)" in text


def test_a_static_solve_has_no_cycle_but_units_and_cuts(cli, tmp_path):
    grid = block()
    stress, strain = elastic(grid.n_points, 1)
    nodal = {"[bold]stress": 1e6 * stress, "strain": strain * ENGINEERING}
    status, text, _ = cli("inspect", write_series(tmp_path, grid, nodal))
    found = rows(text)
    assert status == 0
    assert found["Stress"].startswith("'[bold]stress'")
    assert found["Shear"] == "engineering, by Hooke's law"
    assert "3000 x 2000 x 2000 mm" in text
    assert found["Cycle"].startswith("none. One step is no cycle")
    assert "Cuts" in found


def test_what_was_found_is_shown_before_a_refusal(cli, tmp_path):
    series = write_series(tmp_path, block(), {"temperature": np.ones((36, 2))})
    status, text, error = cli("inspect", series)
    assert (status, rows(text)["Others"]) == (2, "'temperature'")
    assert "no stress was found" in error
