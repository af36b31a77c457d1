"""One solved model gives one life field, however it is written."""

import numpy as np
import pytest
from support.ansys_text import write_exports, write_listings
from support.exodus_files import blocks_of, tensor_variables, write_exodus
from support.vtk_files import ENGINEERING, write_series, write_vtkhdf, write_xdmf

import fepost
from fepost.plugins import Mesh

STEPS = [2, 5, 8, 11, 14]
OPTIONS = {"critical_distance": 0.8, "steps": "2:5"}


@pytest.fixture(scope="module")
def solved(samples):
    """The plastic notch: its mesh, stress, strain and life field."""
    model = fepost.read(samples / "neuber_check" / "plastic_350.pvd")
    stress, strain = model.stress[:][:, STEPS], model.strain[:][:, STEPS]
    arrays = fepost.Model.from_pyvista(model.mesh.to_pyvista(), stress, strain)
    return model.mesh, stress, strain, fepost.assess(arrays, "SAE1045", **OPTIONS)


def write(form, folder, mesh, stress, strain, factor, units):
    """Returns the paths, and the options that the format needs."""
    nodal = {"stress": stress, "strain": strain * factor}
    if form == "vtu":
        return write_series(folder, mesh.to_pyvista(), nodal), {}
    if form == "vtkhdf":
        return write_vtkhdf(folder / "a.vtkhdf", write_series(folder, mesh.to_pyvista(), nodal)), {}
    if form == "xdmf":
        return write_xdmf(folder / "a.xdmf", mesh.to_pyvista(), nodal), {}
    if form == "exodus":
        variables = tensor_variables("stress_{}", stress)
        variables |= tensor_variables("strain_{}", nodal["strain"])
        write_exodus(folder / "a.e", mesh.points[:, :2], blocks_of(mesh), range(5), variables)
        return folder / "a.e", {}
    strain = nodal["strain"] / ENGINEERING  # These two double the shear.
    if form == "listings":
        paths, mesh_path = write_listings(folder, mesh, stress, strain)
    else:
        paths, mesh_path = write_exports(folder, mesh, stress, strain, tuple(units.split("-")))
    return paths, {"mesh": mesh_path}


@pytest.mark.parametrize("factor", [1, ENGINEERING], ids=["tensor", "engineering"])
@pytest.mark.parametrize(("units", "mm", "mpa"), [("mm-MPa", 1, 1), ("m-Pa", 1e-3, 1e6)])
@pytest.mark.parametrize("form", ["vtu", "vtkhdf", "xdmf", "exodus", "listings", "exports"])
def test_one_life_field(solved, tmp_path, monkeypatch, form, units, mm, mpa, factor):
    monkeypatch.chdir(tmp_path)
    mesh, stress, strain, expected = solved
    scaled = Mesh(mesh.points * mm, mesh.cell_types, mesh.offsets, mesh.connectivity)
    paths, options = write(form, tmp_path, scaled, stress * mpa, strain, factor, units)
    result = fepost.assess(fepost.read(paths, **options), "SAE1045", **OPTIONS)
    assert result.record["units"] == units
    assert 100 < expected.min_life < 1e6
    for name in ("life", "life_local"):
        np.testing.assert_allclose(result[name], expected[name], 1e-5)
