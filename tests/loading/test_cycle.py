import numpy as np
import pytest
from support.histories import assess_elastic, tension_torsion, uniaxial

import fepost


def cycles(amplitudes, steps=16):
    return np.outer(amplitudes, np.sin(2 * np.pi * np.arange(1, steps + 1) / steps)).ravel()


def found(signal, **options):
    record = assess_elastic(uniaxial(signal), **options).record
    return *record["steps"], record["loading"]


@pytest.mark.parametrize("steps", [4, 16, 1000])
@pytest.mark.parametrize("count", [2, 5])
def test_the_last_of_equal_cycles_is_taken(count, steps):
    last = count * steps
    assert found(cycles([300] * count, steps)) == (last - steps + 1, last, "constant")


def test_peaks_and_valleys_alone_are_enough():
    assert found([0, 300, -300, 300, -300, 300, -300]) == (6, 7, "constant")


def test_the_first_loading_to_a_high_mean_is_dropped():
    signal = np.append(np.linspace(0, 400, 8), 400 + cycles([50] * 3))
    assert found(signal) == (41, 56, "constant")


@pytest.mark.parametrize("block", [[300, 100, 200], [300] + [270] * 6, [100, 100, 300, 100, 100]])
def test_the_last_block_is_taken_whole(block):
    length = 16 * len(block)
    assert found(cycles(block * 2)) == (length + 1, 2 * length, "variable")


@pytest.mark.parametrize(
    "amplitudes", [[420] + [300] * 6, [300, 300, 420] + [300] * 4, [150] * 6 + [300] * 3]
)
def test_unlike_peaks_are_never_dropped(amplitudes):
    assert found(cycles(amplitudes)) == (1, 16 * len(amplitudes), "variable")


def test_a_single_early_peak_is_not_dropped():
    assert found(np.append([0, 700, 0], 150 + cycles([150] * 4)))[0] == 1


def test_an_earlier_load_in_another_direction_is_not_dropped():
    stress = np.vstack([tension_torsion(0, 0, 170)] * 2 + [tension_torsion(300)] * 3)
    assert assess_elastic(stress).record["steps"] == [1, 320]


def test_an_overload_that_shows_only_in_strain_is_not_dropped():
    stress, strain = uniaxial(cycles([330, 300, 300, 300])), uniaxial(cycles([9, 2, 2, 2])) / 1e3
    strain[:, 1:3] = -0.4 * strain[:, :1]
    result = fepost.assess(fepost.Model.from_histories(stress, strain), "SAE1045")
    assert result.record["steps"] == [1, 64]


@pytest.mark.parametrize("seed", range(20))
def test_a_random_block_is_taken_whole(seed):
    random = np.random.default_rng(seed)
    assert found(100 * random.normal(size=200))[0] == 1
    assert found(cycles(random.uniform(100, 300, 20)))[0] == 1


def test_a_period_is_found_when_each_cycle_has_other_steps():
    times = np.concatenate([k + np.arange(1, n + 1) / n for k, n in enumerate([48, 36, 20])])
    assert found(300 * np.sin(2 * np.pi * times), times=times) == (85, 104, "constant")


def test_a_drifting_response_is_warned_of():
    drifting = assess_elastic(uniaxial(cycles([270, 285, 300])))
    assert drifting.record["steps"] == [33, 48]
    assert any("not stabilised" in warning for warning in drifting.warnings)
    assert not assess_elastic(uniaxial(cycles([300] * 3))).warnings


def test_a_response_far_from_stable_is_taken_whole_and_warned_of():
    result = assess_elastic(uniaxial(cycles([210, 250, 300])))
    assert result.record["steps"] == [1, 48]
    assert any("not stabilised" in warning for warning in result.warnings)


@pytest.mark.parametrize("loading", ["auto", "variable"])
@pytest.mark.parametrize("timed", [False, True])
def test_a_rest_does_not_change_the_life(loading, timed):
    cycle = 250 - 250 * np.cos(2 * np.pi * np.arange(33) / 32)
    rested = np.append(cycle, np.zeros(200))
    times = np.append(np.arange(33), 32 + 50 * np.arange(1, 201)) if timed else None
    expected = assess_elastic(uniaxial(cycle[:-1]), loading="constant")
    result = assess_elastic(uniaxial(rested), times=times, loading=loading)
    assert result["rho"] == pytest.approx(2)
    assert result["life"] == pytest.approx(expected["life"])


def test_uneven_steps_are_weighted_by_time():
    times = np.append(np.linspace(0, 0.5, 400, endpoint=False), np.linspace(0.5, 1, 41))
    stress = uniaxial(150 + 300 * np.sin(2 * np.pi * times))
    result = assess_elastic(stress, times=times, loading="variable")
    assert result["rho"] == pytest.approx(1.5, rel=2e-3)


def test_a_second_frequency_makes_the_loading_variable():
    stress = tension_torsion(300, 0, 100, frequency=3)
    assert assess_elastic(stress).record["loading"] == "variable"


@pytest.mark.parametrize("signal", [[300], [0, 300], [100, 200, 300], [-100, -300]])
def test_a_ramp_is_no_cycle(signal):
    with pytest.raises(fepost.InputError, match="load_ratio"):
        found(signal)


def test_a_ramp_can_be_taken_as_a_cycle_on_request():
    result = assess_elastic(uniaxial([0, 500]), steps="all")
    assert result["rho"] == pytest.approx(2)
    assert "ramp" in result.warnings[0]


def test_a_valley_and_a_peak_are_a_cycle():
    assert assess_elastic(uniaxial([-300, 300]))["life"] == pytest.approx(465_980, rel=1e-3)


def test_steps_count_from_one_and_include_both_ends():
    result = assess_elastic(uniaxial([900, 300, -300, -900]), steps="2:3")
    assert result["life"] == pytest.approx(465_980, rel=1e-3)


@pytest.mark.parametrize("steps", ["0:3", "2:9", "3:2", "last"])
def test_steps_outside_the_result_are_refused(steps):
    with pytest.raises(fepost.InputError, match="steps"):
        found([0, 300, 0, -300], steps=steps)
