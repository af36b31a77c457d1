import numpy as np
import pytest
from support.meshes import inner_points
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from fepost.mesh.shapes import SHAPES

each_type = pytest.mark.parametrize("cell_type", SHAPES, ids=lambda key: SHAPES[key].name)


@pytest.mark.parametrize("cell_type", sorted(SHAPES.keys() - {27}))
def test_functions_are_those_of_vtk(cell_type):
    shape, cell = SHAPES[cell_type], vtkGenericCell()
    cell.SetCellType(cell_type)
    for point in inner_points(shape, 3):
        weights = [0.0] * len(shape.nodes)
        cell.InterpolateFunctions(point, weights)
        assert shape.functions(point) == pytest.approx(weights, abs=1e-12)


def test_the_quadratic_pyramid_holds_any_quadratic_field():
    shape = SHAPES[27]
    corners = np.array([[0, 0, 0], [2, 0, 0], [2, 1, 0], [0, 1, 0], [0.7, 0.4, 3]])
    nodes = np.array([corners[list(parents)].mean(axis=0) for parents in shape.parents])
    form = np.random.default_rng(0).normal(size=(3, 3))
    weights = shape.functions(inner_points(shape, 3))

    def field(points):
        return np.einsum("pi,ij,pj->p", points + 1, form, points + 1)

    assert weights @ field(nodes) == pytest.approx(field(weights @ nodes))


@each_type
def test_derivatives_match_differences(cell_type):
    shape = SHAPES[cell_type]
    points = inner_points(shape, 2)
    for axis, step in enumerate(1e-3 * np.eye(3)[: shape.dimension]):
        slope = (shape.functions(points + step) - shape.functions(points - step)) / 2e-3
        assert shape.derivatives(points)[:, axis] == pytest.approx(slope, abs=1e-9)


@each_type
def test_faces_look_outward(cell_type):
    shape = SHAPES[cell_type]
    corners = shape.nodes[: shape.n_corners]
    nodes = np.array([corners[list(parents)].mean(axis=0) for parents in shape.parents])
    for face, own in shape.faces:
        tangents = [*face.derivatives(face.centre) @ nodes[own], [0, 0, 1]]
        outward = face.functions(face.centre) @ nodes[own] - shape.centre
        assert np.cross(tangents[0], tangents[1]) @ outward > 0
