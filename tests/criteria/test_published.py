"""Values from papers and from code_aster's test cases."""

import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.criteria import run, steel, tube
from support.histories import hooke, uniaxial

import fepost

TUBE = tube(
    (300, 0, 0),
    (0, 0, 200),
    (300, 150, 0),
    (250, 0, 150, 0),
    (250, 0, 150, 90),
    (300, 0, 100, 90),
)
WORKED = {
    "findley": [201.60, 208.81, 231.99, 241.35, 225.00, 211.92],
    "swt": [0.44118, 0.25490, 0.66176, 0.53585, 0.30637, 0.44118],
    "fatemi-socie": [0.0024061, 0.0026636, 0.0026735, 0.0030716, 0.0026664, 0.0025035],
}
BIAXIAL = np.outer([0, 1, 0, -1], [100, -200, 0, 0, 0, 0])
with (Path(__file__).parents[2] / "validation/data/papadopoulos1997_table1.csv").open() as file:
    LIMITS = list(csv.DictReader(file))


def angle_from_x(result):
    x, y, _ = result["plane_normal"][0]
    return np.degrees(np.arctan2(y, x)) % 180


def line_through(first, second):
    """The stretch of code_aster's S-N table between two of its (amplitude, cycles)."""
    exponent = np.log(first[0] / second[0]) / np.log(first[1] / second[1])
    return {"coefficient": first[0] / (2 * first[1]) ** exponent, "exponent": exponent}


@pytest.mark.parametrize("method", WORKED)
def test_tension_and_torsion(method):
    assert_allclose(run(TUBE, method)["parameter"], WORKED[method], rtol=1e-4)


def test_de_freitas_example():
    stress = tube((290, 0, 290))
    findley, eswt, ssf = (run(stress, method, "42CrMo4") for method in ("findley", "eswt", "ssf"))
    assert_allclose([findley["parameter"], findley["life"]], [[486.83], [225_820]], rtol=1e-4)
    assert_allclose(findley["safety_factor"], 420.94 / 486.83, rtol=1e-4)
    assert min(abs(angle_from_x(findley) - angle) for angle in (3.6, 59.8)) < 0.06
    assert_allclose([eswt["parameter"], eswt["life"]], [[469.23], [360_666]], rtol=1e-4)
    assert angle_from_x(eswt) == pytest.approx(31.7, abs=0.05)
    assert_allclose([ssf["ssf"], ssf["parameter"]], [[0.41906], [411.53]], rtol=1e-4)


@pytest.mark.parametrize(
    ("column", "method", "misprinted"),
    [
        ("I_papadopoulos", "papadopoulos-global", []),
        ("I_matake", "matake", [9, 10, 17, 28]),
        ("I_mcdiarmid", "mcdiarmid", [17, 28]),
        ("I_crossland", "crossland", [2, 3, 6, 7, 21, 23, 27, 37, 38, 41]),
    ],
)
def test_error_indices_of_papadopoulos_1997(column, method, misprinted):
    assert len(LIMITS) == 43
    for row in LIMITS:
        if int(row["row"]) in misprinted:
            continue
        material = fepost.Material(
            tensile_strength=float(row["sigma_f"]),
            fatigue_limit={"tension": float(row["f_m1"]), "torsion": float(row["t_m1"])},
        )
        stress = tube(
            [float(row[key]) for key in ("sigma_a", "sigma_m", "tau_a", "phase")], steps=120
        )
        stress[..., 3] += float(row["tau_m"])
        model = fepost.Model.from_histories(stress)
        result = fepost.assess(model, material, method=method, shear_amplitude="smallest-circle")
        index = 100 * (1 / result["safety_factor"][0] - 1)
        assert index == pytest.approx(float(row[column]), abs=0.5), row["row"]


@pytest.mark.parametrize(
    ("method", "ratio", "stress", "life", "segment"),
    [
        ("matake", 1.0, 300, 10946, [(295, 12000), (305, 10000)]),
        ("dang-van", 5 / 6, 275, 14903, [(250, 2e4), (295, 12000)]),
    ],
)
def test_aster_sslv135a(method, ratio, stress, life, segment):
    """The case's weight of 1 is set by the limits, and its factor of 1.5 is put in the curve."""
    curve = line_through(*segment)
    material = fepost.Material(
        fatigue_limit={"tension": 120, "torsion": 120 * ratio},
        shear_stress_life=curve | {"coefficient": curve["coefficient"] / 1.5},
    )
    result = run(BIAXIAL, method, material)
    assert_allclose([1.5 * result["parameter"], result["life"]], [[stress], [life]], rtol=1e-4)
    if method == "matake":
        assert_allclose(abs(result["plane_normal"][0]), [0.70711, 0.70711, 0], atol=1e-5)
        assert_allclose([result["tau_a"], result["sigma_n_max"]], [[150], [50]], rtol=1e-4)


def test_aster_szlz107e_counts_on_the_plane_of_greatest_damage():
    curve = line_through((340, 5000), (430, 2000))
    material = fepost.Material(
        findley={"alpha": 1},
        shear_stress_life=curve | {"coefficient": curve["coefficient"] / 1.5 / 2**0.5},
    )
    result = run(np.tile(BIAXIAL, (2, 1)), "findley", material, loading="variable")
    assert_allclose(result["damage"], 7.0532362251e-4, rtol=1e-4)
    assert_allclose(abs(result["plane_normal"][0]), [0.38268, 0.92388, 0], atol=1e-3)

    curve = line_through((250, 2e4), (295, 12000))
    material = fepost.Material(
        fatigue_limit={"tension": 120, "torsion": 100},
        shear_stress_life=curve | {"coefficient": curve["coefficient"] / 1.5},
    )
    result = run(np.tile(BIAXIAL, (2, 1)), "dang-van", material, loading="variable")
    assert_allclose(result["damage"], 1.3419917536e-4, rtol=1e-6)


@pytest.mark.parametrize(
    ("method", "angles"),
    [
        ("findley", [45, 46.43120259, 47.85529654, 52.01812172, 59.40539686]),
        ("fatemi-socie", [45, 45.67180774, 46.30909462, 48.01166080, 50.57768138]),
        ("matake", [45] * 5),
    ],
)
def test_aster_szlz107f_turns_the_plane_with_mean_stress(method, angles):
    stress = [np.outer([mean + 1, mean - 1], [200, 200, 0, 0, 0, 0]) for mean in (-1, 0, 1, 4, 10)]
    material = steel(findley={"alpha": 0.05}, fatemi_socie={"k": 380 * 0.05 / 208})
    normals = run(stress, method, material)["plane_normal"]
    assert_allclose(np.degrees(np.arccos(abs(normals[:, 2]))), angles, atol=0.005)


@pytest.mark.parametrize("method", ["crossland", "papadopoulos-global"])
def test_aster_szlz107a(method):
    material = fepost.Material(fatigue_limit={"tension": 540.97, "torsion": 352})
    result = run(tube((411, 0, 205)), method, material)
    assert_allclose([result["shear_measure"], result["hydrostatic_max"]], [[313.579], [137]], 1e-5)
    assert result["parameter"][0] - 352 == pytest.approx(-8.281, abs=0.001)


def test_aster_szlz107g_plastic_loop():
    stress = uniaxial([200, 100, -100, -200, -100, 100])
    plastic = 7.5e-4 * np.outer([1, 1, 1, -1, -1, -1], [1, -0.5, -0.5, 0, 0, 0])
    model = fepost.Model.from_histories(stress[None], (hooke(stress, 2e5) + plastic)[None])
    result = fepost.assess(model, steel(E=2e5, fatemi_socie={"k": 0}), method="fatemi-socie")
    assert_allclose([result["tau_a"], result["gamma_a"]], [[100], [2.425e-3]], rtol=1e-6)
    assert abs(result["plane_normal"][0, 0]) == pytest.approx(0.5**0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("correction", "damage"),
    [("none", 1.0532567e-3), ("gerber", 1.063631e-3), ("goodman", 1.250219e-3)],
)
def test_aster_szlz100a_mean_stress(correction, damage):
    curve = line_through((540, 1000), (690, 500))
    material = fepost.Material(tensile_strength=850, stress_life=curve)
    result = run(uniaxial([-500, 600]), "stress-life", material, stress_life_mean=correction)
    assert_allclose(result["damage"], damage, rtol=1e-6)
