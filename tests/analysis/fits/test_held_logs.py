"""The energy balance on logs from a model that is not the simulated lab's."""

import dataclasses

import numpy as np
import pytest
from other_lab import SECTION, held_log

from coldguide.analysis import Tolerances, read_heater_log
from coldguide.analysis.fits.thermal.ripple import calm_plate
from coldguide.analysis.fits.thermal.stores import Store, storing
from coldguide.analysis.theory.carried_on import KELVIN

PLAN = [0, 7, 10, 14, 20, 10, 28]


def fitted(**lab):
    return read_heater_log(held_log("log.csv", PLAN, **lab)).fit(SECTION, tolerances=Tolerances.none())


def test_every_hold_is_found_and_the_one_that_came_back_is_its_closure():
    fit = fitted(factor=1.2)
    assert fit.hot == pytest.approx([7, 10, 14, 20, 28], abs=0.02)
    assert [round(each.hot) for each in fit.closures] == [10]
    assert abs(fit.factor - 1.2) < 2 * fit.factor_u < 0.006
    assert fit.warnings == ()


@pytest.mark.parametrize(("stray", "offset"), [(0.0, 0.15), (2e-5, 0.0), (1e-4, -0.02)])
def test_stray_heat_and_an_offset_are_told_apart(stray, offset):
    fit = fitted(stray=stray, offset=offset)
    assert fit.stray_heat == pytest.approx(stray, abs=2.5 * fit.stray_heat_u)
    assert fit.offset == pytest.approx(offset, abs=2.5 * fit.offset_u)
    assert (fit.stray_heat_u < 3e-6, fit.offset_u < 0.04) == (True, True)
    assert abs(fit.factor - 1) < 2 * fit.factor_u < 0.01


def test_an_offset_that_no_sound_sensor_has_brings_a_warning():
    assert "see that each has its own curve" in fitted(offset=0.8).warnings[-1]


def test_a_screw_does_not_pass_for_conduction():
    steps = read_heater_log(held_log("log.csv", PLAN, screw=0.02))
    fit, [closure] = steps.fit(SECTION), steps.fit(SECTION).closures
    by_the_means = dataclasses.replace(steps).fit(SECTION)
    assert by_the_means.factor > 1.005
    assert abs(fit.factor - 1) < 2 * fit.statistical_u < 0.02
    assert (closure.seen > 0.01, abs(closure.left) < 0.003) == (True, True)


def test_a_rod_whose_end_warms_steadily_draws_a_third_of_its_heat_capacity():
    rod = Store(np.full_like(KELVIN, 0.01), np.full_like(KELVIN, 0.6), rod=True)
    drawn = storing([rod], np.full(100, 2.0), np.full(100, 10.0), 10 + 0.02 * np.arange(101), 4)
    assert drawn[-1, 0] == pytest.approx(0.6 / 3 * 0.01, rel=0.03)


def test_a_lump_draws_an_exponential_after_a_step():
    lump = Store(np.full_like(KELVIN, 0.01), np.full_like(KELVIN, 0.5))
    drawn = storing([lump, lump], np.ones(100), np.full(100, 4.0), np.array([10.0] + [11.0] * 100), 4)
    assert drawn[1:, 0] == pytest.approx(0.01 * np.exp(-np.arange(1, 100) / 50), rel=0.01)


@pytest.mark.parametrize("hertz", [1.0, 1.2, 1.42, 2.86])
def test_ripple_is_taken_out_and_a_wander_is_left_in(hertz):
    time = np.cumsum(np.random.default_rng(1).uniform(0.25, 0.45, 2000))
    wander, phase = 4 + 0.02 * np.sin(time / 60), 2 * np.pi * hertz * time
    calm, _ = calm_plate(
        time, wander + 0.1 * np.sin(phase) + 0.03 * np.cos(2 * phase), np.zeros(len(time), bool)
    )
    assert np.std(calm - wander) < 2e-3


def test_readings_on_a_steady_beat_keep_their_slow_changes():
    time = np.arange(1000.0)
    wander = 4 + 0.02 * np.sin(time / 8)
    assert calm_plate(time, wander, np.zeros(len(time), bool))[0] == pytest.approx(wander, abs=1e-4)
