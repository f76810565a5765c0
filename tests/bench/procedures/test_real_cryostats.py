"""Both modes on cryostats with a real lab's troubles. The benchmark of the same name runs far more."""

import json
from pathlib import Path

import benches
import cryostats
import numpy as np
import pytest
from cryostats import EFFECTS, LEADS, measure
from pages import Page

from coldguide.analysis import read_heater_log
from coldguide.bench import fit_run

COLD_POINTS = [6, 10, 20]


def within(outcome, most_u):
    assert abs(outcome.error) < 2.5 * outcome.bench_u
    assert outcome.bench_u < most_u
    assert (abs(outcome.point_errors) < 3 * outcome.point_u).all()


@pytest.mark.parametrize("name", ["ordinary", "diodes"])
def test_the_reference_run_is_right_within_the_hour_and_so_is_its_bare_log(name):
    outcome = measure({"cryostat": name})
    within(outcome, 0.004)
    assert outcome.minutes < 60
    result = json.loads(Path("run/result.json").read_text())
    assert [step["target_k"] for step in result["steps"]] == benches.REFERENCE_KELVIN
    assert abs(result["closure"]) < 0.003
    assert "closure" in [term["name"] for term in result["budget"]]
    assert ("diode_heat_w" in result["steps"][0]) == (name == "diodes")
    assert abs(result["stray_heat_w"]) < 1e-6
    assert "Closure at 10 K" in Page("run/report.html").text

    bare = read_heater_log("run/readings.csv")
    assert bare.hot == pytest.approx(benches.REFERENCE_KELVIN, abs=0.35)
    # A bare log does not say that there are leads, which carry 0.8 % of the heat.
    assert bare.fit(fit_run("run").section).factor == pytest.approx(1.008, abs=0.004)


@pytest.mark.parametrize(
    "effect",
    [
        "block cooling from 20 K",
        "3 uW of stray heat",
        "0.1 mW of stray heat",
        "a sensor 10 s slow",
        "a 45 K shield",
        "2 g of steel at 30 s",
        "a plate 0.3 K from settled",
        "10 mK of wander",
        "a pulse tube at 1.42 Hz",
    ],
)
def test_a_single_trouble_neither_moves_the_factor_nor_holds_up_the_run(effect):
    outcome = measure(EFFECTS[effect](1), kelvins=COLD_POINTS)
    within(outcome, 0.006)
    assert outcome.minutes - outcome.cooling_minutes < 35


@pytest.mark.parametrize("seed", [2, 3, 4, 39])  # the last has screws that mimic a loose sensor
def test_cryostats_drawn_at_random(seed):
    within(measure(cryostats.drawn(seed)), 0.015)


def test_a_slow_store_shows_in_the_closure_which_is_then_held_longer():
    within(measure(EFFECTS["0.5 g of steel at 30 min"](1), kelvins=[10, 15, 20]), 0.01)
    [closure], [held] = fit_run("run").fit.closures, json.loads(Path("run/returns.json").read_text())
    assert (closure.seen > 0.015, abs(closure.left) < 0.002) == (True, True)
    assert held["to_s"] - held["from_s"] > 500


def test_a_store_that_the_run_cannot_size_calls_for_set_and_wait():
    glue = {"mass": "0.3 g", "time_constant": "400 s", "material": "epoxy", "joint_exponent": 0.5}
    outcome = measure({"loose_parts": [glue]}, kelvins=[10, 15, 20])
    assert abs(outcome.error) < 2.5 * outcome.bench_u
    assert any("set and wait is needed" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(("changes", "kelvins"), [({"closure": False}, [8, 12]), ({}, [50, 80])])
def test_there_is_no_return_if_it_is_switched_off_or_would_take_long(changes, kelvins):
    result = benches.simulate(benches.held(kelvins, thermal=changes), "run")
    assert (result.status, result.summary()["closure"]) == ("complete", None)


def test_a_second_run_waits_for_the_block_to_cool_from_above_the_limit():
    sim = {"block_temperature": "60 K", "block_mass": "3 g"}
    within(measure(sim, {"thermal": {"max_temperature": "30 K"}}, kelvins=COLD_POINTS), 0.006)
    baseline = json.loads(Path("run/steps.json").read_text())[0]
    assert baseline["hot_k"] - baseline["cold_k"] == pytest.approx(0.02, abs=0.01)


def test_a_block_that_rests_above_the_limit_is_never_heated():
    result = benches.simulate(
        benches.held([8], thermal={"max_temperature": "9 K"}, sim={"stray_heat": "1 mW"})
    )
    assert (result.status, "max_temperature" in result.error) == ("failed", True)


def test_stray_heat_is_found_or_taken_as_declared():
    sim = {"stray_heat": "50 uW", "block_mass": "3 g"}
    found = benches.simulate(benches.held(COLD_POINTS, sim=sim)).fit
    assert (found.stray_heat, found.offset) == (
        pytest.approx(50e-6, abs=2e-6),
        pytest.approx(0.02, abs=0.025),
    )
    known = benches.simulate(benches.held(COLD_POINTS, sim=sim, parasitics={"stray_heat": "50 uW"})).fit
    assert (known.stray_heat, known.stray_heat_u) == (pytest.approx(50e-6), None)
    assert known.offset == pytest.approx(0.02, abs=0.002)


def test_declared_joints_that_fall_with_temperature_are_corrected_for():
    joints = {"hot_joint": "100 K/W", "cold_joint": "100 K/W", "joint_exponent": -1}
    outcome = measure({"block_mass": "3 g"}, {"parasitics": joints}, kelvins=[8, 20, 60])
    assert np.abs(outcome.point_errors).max() < 0.002
    assert "joints not declared" not in [term.name for term in fit_run("run").fit.budget]


def test_points_that_miss_their_bars_say_so_with_chi_squared():
    outcome = measure({"tilt": "10 %", "block_mass": "3 g"}, kelvins=[8, 12, 20, 30, 50])
    within(outcome, 0.004)
    assert any("chi-squared" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    "sim",
    [
        {"cryostat": "ordinary"},
        EFFECTS["GM ripple"](1),
        EFFECTS["a pulse tube at 1.42 Hz"](1) | {"ripple_frequency": "1.5 Hz"},
        EFFECTS["10 mK of wander"](2),
    ],
)
def test_set_and_wait_is_neither_stalled_nor_biased(sim):
    config = benches.thermal(sim=sim, parasitics={"leads": LEADS})
    outcome = cryostats.judged(benches.simulate(config), config)
    within(outcome, 0.004)
    assert (abs(outcome.error) < 0.003, outcome.minutes < 90) == (True, True)
