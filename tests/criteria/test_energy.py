import numpy as np
import pytest
from support.histories import assess_elastic, hooke, rotated, tension_torsion, uniaxial
from support.notch_plasticity import ALLOY, STEEL, first_loading, slider_response

import fepost
from fepost import Model, Status

SHAPE = (1 - STEEL.cyclic.n) / (1 + STEEL.cyclic.n)
LINEAR = STEEL.model_copy(
    update={
        "energy_life": fepost.Material(energy_life={"coefficient": 2e3, "exponent": -1}).energy_life
    }
)
"""A cycle's damage is W / 1000, so that damage adds up the energy."""


def energy(stress, material=STEEL, strain=None, **options):
    model = Model.from_histories(stress, strain)
    return fepost.assess(model, material, method="energy", **options)


def real_loops(turns, steps):
    """Uniaxial stress and strain along a path through these elastic stresses."""
    elastic = np.interp(
        np.arange(steps * len(turns)) / steps, range(len(turns) + 1), [*turns, turns[0]]
    )
    stress, axial = slider_response(elastic, "neuber").T
    lateral = (0.5 - STEEL.nu) * stress / STEEL.E - 0.5 * axial
    return uniaxial(stress), uniaxial(axial) + np.outer(lateral, [0, 1, 1, 0, 0, 0])


def masing_area(elastic_range):
    stress, strain = first_loading(elastic_range / 2, "neuber")
    return SHAPE * 4 * stress * (strain - stress / STEEL.E)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("neuber", (603.15, 1061.68, 6.475)), ("glinka", (585.10, 1036.72, 4.804))],
)
@pytest.mark.parametrize("direction", [(1, 0, 0, 0, 0, 0), (0.5, 0, 0, 0.5, 0, 0)])
def test_worked_values_of_7050(rule, expected, direction):
    stress, _ = rotated(1200.0 * np.array([direction]), 4)
    result = energy(stress, ALLOY, load_ratio=0, plasticity=rule)
    for name, value in zip(("sigma_max", "sigma_range", "parameter"), expected, strict=True):
        assert result[name] == pytest.approx(value, rel=1e-3)
    assert result["life"] == pytest.approx(((expected[2] - 0.2) / 60) ** (-1 / 0.3) / 2, rel=1e-3)
    assert not result["status"].any()


def test_elastic_loops_hold_only_the_tensile_energy():
    stress = np.array([tension_torsion(200, mean) for mean in (0, 100, -300)])
    result = assess_elastic(stress, method="energy")
    assert result["parameter"] == pytest.approx(np.array([200, 300, 0]) ** 2 / (2 * STEEL.E))
    assert result["life"][2] == 1e12


def test_there_is_no_damage_under_the_curves_limit():
    assert energy(uniaxial([0, 160]), ALLOY, steps="all")["damage"] == 0


def test_a_real_loop_is_integrated():
    stress, strain = real_loops([800, -800], 200)
    without_n = STEEL.model_copy(update={"cyclic": None})
    expected = masing_area(1600) + stress.max() ** 2 / (2 * STEEL.E)
    assert energy(stress, without_n, strain)["parameter"] == pytest.approx(expected, rel=1e-3)


def test_an_inner_loop_is_counted_once():
    stress, strain = real_loops([900, -300, 500, -900], 400)
    result = energy(stress, LINEAR, strain, steps="all")
    tensile = (stress[[0, 800], 0] ** 2).sum() / (2 * STEEL.E)
    expected = masing_area(1800) + masing_area(800) + tensile
    assert 1000 * result["damage"] == pytest.approx(expected, rel=2e-3)
    assert result["life_cycles"] == pytest.approx(2 * result["life"])


def test_a_loop_of_two_steps_is_masings_or_flagged():
    stress, strain = real_loops([800, -800], 1)
    expected = masing_area(1600) + stress.max() ** 2 / (2 * STEEL.E)
    result = energy(stress, STEEL, strain, steps="all")
    assert result["parameter"] == pytest.approx(expected, rel=1e-3)
    assert not result["status"].any()
    result = energy(stress, STEEL.model_copy(update={"cyclic": None}), strain, steps="all")
    assert result["status"] & Status.OUTSIDE_METHOD


def test_a_derived_curve_gives_back_the_strain_life_tests():
    table, reversals = STEEL.strain_life, 2e4
    stress = table.strength_coefficient * reversals**table.strength_exponent
    plastic = table.ductility_coefficient * reversals**table.ductility_exponent
    history = uniaxial([stress, -stress])
    strain = hooke(history) + np.outer([plastic, -plastic], [1, -0.5, -0.5, 0, 0, 0])
    result = energy(history, STEEL, strain, steps="all")
    assert result["life"] == pytest.approx(reversals / 2, rel=1e-6)
    assert any("derived from strain_life" in text for text in result.assumptions)


def test_a_material_with_no_curve_gives_the_energy_alone():
    result = energy(uniaxial([1200]), "7050-T6", load_ratio=0, plasticity="neuber")
    assert result["parameter"] == pytest.approx(6.475, rel=1e-3)
    assert "life" not in result
    assert result.hot_spots[0].life is None
    assert any("no life" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "stress",
    [
        tension_torsion(10, 300),
        np.outer([0, 1], [-20, 0, 0, 200, 0, 0]),
        tension_torsion(300, 0, 150, frequency=5),
    ],
    ids=["a ripple on a mean", "shear under slight compression", "cycles across the chord"],
)
def test_loading_that_the_energy_misjudges_is_flagged(stress):
    assert energy(stress, steps="all")["status"] & Status.OUTSIDE_METHOD


def test_near_ties_lose_no_cycle():
    random = np.random.default_rng(0)
    levels = np.tile([300.0, -100, 200, -100], 50) * (1 + 2e-16 * random.integers(-3, 4, (40, 200)))
    result = energy(levels[:, :, None] * uniaxial([1]), LINEAR, steps="all")
    assert 1000 * result["damage"] == pytest.approx(50 * (300**2 + 200**2) / (2 * STEEL.E))
