import numpy as np
import pytest
from support.meshes import TYPES, box, inner_points, ring

from fepost.mesh.body import Body
from fepost.mesh.locate import Locator
from fepost.mesh.mesh import Mesh


def body_of(grid):
    return Body.of(Mesh.from_pyvista(grid))


@pytest.mark.parametrize("kind", TYPES)
def test_points_of_curved_cells_get_their_own_shape_functions(kind):
    body = body_of(ring(kind, [1, 1.3, 2, 4], [-15, 15, 45, 75], [0, 0.5, 2]))
    ((shape, _, nodes),) = body.blocks
    values = np.random.default_rng(0).normal(size=len(body.points))
    on_faces = [face.functions(face.centre) @ shape.nodes[own] for face, own in shape.faces]
    on_faces = on_faces[:1] if "pyramid" in kind else on_faces
    functions = shape.functions(np.vstack([inner_points(shape, 5), shape.nodes, on_faces]))

    matrix, found = Locator(body).interpolation((functions @ body.points[nodes]).reshape(-1, 3))

    assert found.all()
    assert matrix @ values == pytest.approx((values[nodes] @ functions.T).ravel(), abs=1e-4)


def test_a_thin_cell_is_found_where_it_bulges_past_its_nodes():
    body = body_of(ring("hex20", [9.98, 10], [-10, 30]))
    points = np.array([[9.99, 0, 0.5], [10.2, 0, 0.5], [9.7, 0, 0.5], [np.nan, 0, 0]])
    assert body.points[:, 0].max() < 9.9

    matrix, found = Locator(body).interpolation(points)

    assert found.tolist() == [True, False, False, False]
    assert (matrix @ body.points)[0] == pytest.approx(points[0])
    assert matrix[1:].nnz == 0


@pytest.mark.parametrize("kind", ["hex8", "hex20"])
def test_collapsed_cells_are_found_up_to_the_axis(kind):
    body = body_of(ring(kind, [0, 1], np.linspace(0, 360, 13)))
    points = np.random.default_rng(1).normal(size=(200, 3)) * np.geomspace(1e-9, 0.1, 200)[:, None]
    points = np.vstack([points, np.zeros(3)]) + np.array([0, 0, 0.5])

    matrix, found = Locator(body).interpolation(points)

    assert found.all()
    assert matrix @ body.points == pytest.approx(points, abs=1e-5)


@pytest.mark.parametrize(("size", "offset"), [(1e-7, 0), (1, 1e6), (1e5, 0)])
def test_size_and_place_do_not_matter(size, offset):
    grid = box("hex27", (1, 1, 1), (3, 3, 3))
    grid.points = grid.points * size + offset
    points = np.random.default_rng(2).uniform(-0.5, 1.5, (500, 3))
    clearance = np.abs(points - 0.5).max(axis=1) - 0.5

    found = Locator(body_of(grid)).cells_at(points * size + offset) >= 0

    assert found[clearance < 0].all()
    assert not found[clearance > 2e-3].any()
