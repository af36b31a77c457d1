import numpy as np
import pytest
import pyvista as pv
from support.bars import bar_model

import fepost
from fepost.visual.scene import Scene
from fepost.visual.view import opengl_works
from fepost.visual.window import Window


@pytest.fixture(scope="module")
def result():
    return fepost.assess(bar_model(), "SAE1045", critical_distance=1.0)


@pytest.fixture(scope="module")
def window(result):
    if not opengl_works():
        pytest.skip("there is no OpenGL, not even OSMesa")
    scene, plotter = Scene(result.to_pyvista()), pv.Plotter(off_screen=True, window_size=[800, 500])
    window = Window(scene, scene.spot(1), plotter)
    plotter.show(auto_close=False)
    yield window
    plotter.close()


def test_a_right_click_on_a_node_shows_its_numbers(window, result):
    window.go_to(0)
    plotter, node = window.plotter, 20
    plotter.renderer.SetWorldPoint(*result.mesh.points[node], 1)
    plotter.renderer.WorldToDisplay()
    plotter.iren.interactor.SetEventPosition(*map(round, plotter.renderer.GetDisplayPoint()[:2]))
    plotter.iren.interactor.RightButtonPressEvent()
    plotter.iren.interactor.RightButtonReleaseEvent()
    lines = plotter.actors["readout"].input.splitlines()
    assert lines[0] == "Node 21 at (20, 0, 0)"
    assert f"tau_a: {result['tau_a'][node]:.4g} MPa" in lines


def test_a_digit_goes_to_its_hot_spot(window, result):
    plotter = window.plotter
    for key in "23":
        plotter.iren.interactor.SetKeyEventInformation(0, 0, key, 0, key)
        plotter.iren.interactor.KeyPressEvent()
        plotter.iren.interactor.CharEvent()
    assert np.linalg.norm(plotter.camera.focal_point - result.mesh.points[30]) < 2
    assert plotter.actors["readout"].input.startswith("Node 31 ")
    assert {"plane 2", "path 2"} <= set(plotter.actors)
    assert not plotter.render_window.GetStereoRender()


def test_a_crash_of_opengl_is_an_error_that_keeps_the_result(result, monkeypatch):
    monkeypatch.setattr(pv, "OFF_SCREEN", True)
    monkeypatch.setattr("fepost.visual.view._TRY_OPENGL", "import os; os._exit(139)")
    with pytest.raises(fepost.InputError, match="OpenGL does not work"):
        result.plot()
