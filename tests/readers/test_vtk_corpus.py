"""Real solvers' files, against values decoded from their bytes without any reader."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fepost
from fepost.plugins import ReadOptions
from fepost.reading.read import open_source

OGS_STRESS = [-12946.644, 1214443.7, 360449.13, 862659.49, 0, 0]
OGS_STRAIN = [-0.024270725, 0.05550965, 0, 0.056072867, 0, 0]
IMPOSED = [0.001, -0.0003, -0.0002, 0.0005, 0.001, 0.0015]
PLANE_STRAIN = (
    0,
    6,
    [8.33944e-07, 99.996, 29.9988, 1.03703e-06, -4.76752e-12, 2.29402e-13],
    [-0.000185707, 0.000433316, 0, 6.41973e-12, -2.95132e-17, 1.42011e-18],
)
VALUES = {
    # The step, the node, its stress and its strain.
    "ogs_2d_serial/mesh.pvd": (1, 22, OGS_STRESS, OGS_STRAIN),
    "ogs_2d_parallel/mesh.pvd": (1, 10, OGS_STRESS, OGS_STRAIN),
    "ogs_3d/*.vtu": (
        0,
        0,
        [-309698.23, -6609.3758, 287666.98, 8.4416294e-11, 2.9332542e-10, -246726.55],
        None,
    ),
    "ccx_planestrain/*.vtu": PLANE_STRAIN,
    "ccx_planestrain/*.vtk": PLANE_STRAIN,
    "ccx_thermomech/*.pvd": (
        2,
        293,
        [1.34021, 2.83862, -2.59336, -0.548959, 1.86913, -1.79123],
        None,
    ),
    "ccx_duplicate_arrays/*.pvd": (
        0,
        9,
        [-3.65605e9, -1.92728e9, -8.04038e10, -6.83911e10, -1.77149e10, 3.9832e9],
        None,
    ),
    "notch_legacy/*.vtk": (0, 6933, [4368365, 2095942.6, 143272.05, 3022835.9, 0, 0], None),
    "generated_ogs_hex20_cyclic/*.xdmf": (
        4,
        0,
        [143.07903, 44.675745, 52.245228, 37.847416, 75.694833, 113.54225],
        IMPOSED,
    ),
    "generated_ogs_axisym_cyclic/cyc.pvd": (
        4,
        3,
        [85.933906, 310.76731, 85.594908, 77.524109, 0, 0],
        [-0.0004952252, 0.002, -0.00049999121, 0.00087094615, 0, 0],
    ),
    "generated_kratos_legacy/*.vtk": (1, 0, [200, -8, 8, 80, 160, 240], IMPOSED),
}


@pytest.mark.parametrize("name", VALUES)
def test_checked_values(corpus, name):
    step, node, stress, strain = VALUES[name]
    model = fepost.read(corpus / "vtk" / name)
    assert_allclose(model.stress.read_step(step)[node], stress, 2e-7)
    if strain is not None:
        assert_allclose(model.strain.read_step(step)[node], strain, 2e-7, 1e-20)


def test_abaqus_element_values(corpus):
    pattern = corpus / "vtk" / "abaqus_2d" / "*.vtu"
    cells = {field.name: field.read(1) for field in open_source(pattern, ReadOptions()).fields}
    assert_allclose(cells["S_Centroid"][19], [-9.6758833, -2.2278743, 0, 1.3207983, 0, 0], 2e-7)
    assert_allclose(
        cells["E_Centroid"][19], [-0.090075217, 0.0067489087, 0, 0.034340754, 0, 0], 2e-7
    )
    model = fepost.read(pattern)
    assert_allclose(model.stress[:, 1, 3], 100 / 1.3 * model.strain[:, 1, 3], 1e-4, 1e-6)


def test_a_parallel_run_is_the_serial_one(corpus):
    models = [
        fepost.read(corpus / "vtk" / f"ogs_2d_{run}/mesh.pvd") for run in ("serial", "parallel")
    ]
    serial, parallel = (model.stress[:][np.lexsort(model.points.T)] for model in models)
    assert [model.mesh.n_cells for model in models] == [90, 90]
    assert_allclose(parallel, serial, atol=1e-6 * np.abs(serial).max())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ogs_xdmf_no_stress/elder.xdmf", "no stress was found"),
        ("ccx_thermomech/thermomech.pvd", "'S' is missing from step 2"),
        ("ccx_duplicate_arrays/*.pvd", "mode shapes"),
        ("ogs_2d_serial/mesh.pvd", "no unit of stress fits"),
    ],
)
def test_what_cannot_be_assessed_names_the_cause(corpus, cli, name, cause):
    status, _, error = cli("run", corpus / "vtk" / name, "-m", "SAE1045")
    assert (status, cause in error) == (2, True)
