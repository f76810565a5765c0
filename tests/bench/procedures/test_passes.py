"""Points that are taken on the way down, and again on the way up."""

import json
from pathlib import Path
from unittest import mock

import benches
import cool_downs
import cryostats
import models
import numpy as np
import pandas as pd
import pytest
from benches import fault
from cool_downs import Witness, after

from coldguide.bench import fit_run, replay, resume
from coldguide.bench.report.plots.fit import run_figure
from coldguide.sim.physics.block import Block

KELVINS = [6, 10, 15, 22, 30]
SCREW = {"mass": "0.4 g", "time_constant": "20 s"}  # as large a share of the block as the ordinary one's
SMALL = {"block_mass": "8 g", "loose_parts": [SCREW], "cool_down": "30 min", "factor": 1.1}


def config(passes, sim=None, *changes):
    limit = {"thermal": {"max_temperature": "36 K"}}
    return cool_downs.config(passes, SMALL | (sim or {}), limit, *changes, kelvins=KELVINS)


def order(name="steps"):
    path = Path("run", f"{name}.json")
    return [step["number"] for step in json.loads(path.read_text())] if path.exists() else []


def is_right(result, path, most_u=0.015):
    outcome = cryostats.judged(result, path)
    assert len(outcome.point_u) == len(KELVINS)
    assert abs(outcome.error) < 2 * outcome.bench_u < 2 * most_u
    return outcome


def test_down_takes_each_point_as_the_block_reaches_it_and_the_baseline_last():
    path = config("down")
    result = benches.simulate(path, "run")
    outcome = is_right(result, path)
    assert (order(), order("returns")) == ([5, 4, 3, 2, 1, 0], [])
    assert result.fit.hot == pytest.approx(KELVINS, rel=0.03)
    assert outcome.minutes < cool_downs.untouched_minutes(path) + 10
    # The heater only checks the fall: it never lifts the block far, nor gives much more than a point needs.
    log = pd.read_csv("run/readings.csv", comment="#")
    assert (log["Hot (K)"] / log["Hot (K)"].cummin()).max() < 1.03
    assert log["Power (W)"].max() < 2 * result.fit.conducted.max()
    assert replay("run", out="again").fit.factor == result.fit.factor == fit_run("run").fit.factor


@pytest.mark.usefixtures("pictures")
def test_both_shows_a_hidden_store_in_opposite_senses():
    path = config("both", {"loose_parts": [{"mass": "0.1 g", "time_constant": "2 min"}]})
    result = benches.simulate(path, "run")
    is_right(result, path)
    assert (order(), order("returns")) == ([5, 4, 3, 2, 1, 0], [1, 2, 3, 4, 5])
    for closure in result.fit.closures:
        assert closure.seen > 0.002  # the store takes heat on the way up, and gives it on the way down
        assert abs(closure.left) < closure.seen / 3
        assert min(0, closure.left) - 1e-9 <= closure.up <= max(0, closure.left) + 1e-9
    figure = run_figure(result)
    assert {"On the way down", "On the way up", "Closure as seen"} <= {
        text.get_text() for text in figure.legends[0].get_texts()
    }
    assert "<h2>Cool-down</h2>" in Path("run/report.html").read_text(encoding="utf-8")
    assert Path("run/cool-down.png").exists()
    assert replay("run", out="again").summary()["closures"] == result.summary()["closures"]


def test_points_that_were_passed_before_the_plate_was_cold_are_taken_on_the_way_up():
    path = config("down", {"cool_down": None, "block_temperature": "20 K"})
    is_right(benches.simulate(path, "run"), path)
    assert (order(), order("returns")) == ([3, 2, 1, 0, 4, 5], [3])


def test_a_block_that_keeps_up_with_its_plate_loses_no_point_either():
    path = config("both", {"block_mass": "1 g", "cool_down": "3 h", "loose_parts": []})
    is_right(benches.simulate(path, "run"), path)
    assert order()[-2:] == [4, 5]
    assert order("returns")


def test_a_cold_block_climbs_in_rising_order_however_the_points_are_listed():
    path = cool_downs.config("down", SMALL | {"cool_down": None}, kelvins=[15, 10, 6])
    assert benches.simulate(path, "run").fit.points == 3
    assert order() == [0, 3, 2, 1]


def test_where_stray_heat_does_the_heaters_work_the_rest_is_left_for_the_way_up():
    path, witness = config("down", {"stray_heat": "0.1 mW"}), Witness()
    is_right(benches.simulate(path, "run", witness), path)
    assert any("left for the way up" in note for note in witness.notes)
    assert order().index(1) > order().index(0)
    assert len(order("returns")) == 1


@pytest.mark.parametrize("factor", [0.3, 3])
def test_a_sample_far_from_theory_is_caught_too(factor):
    path = config("down", {"factor": factor, "block_mass": f"{8 * factor} g", "loose_parts": []})
    result = benches.simulate(path, "run")
    is_right(result, path)
    assert order().index(0) >= 2
    assert result.fit.hot == pytest.approx(KELVINS, rel=0.05)


def test_it_works_with_a_base_hold():
    path = config("both", None, {"instruments": models.thermometer(336) | models.base(heater_range=3)})
    result = benches.simulate(path, "run")
    is_right(result, path)
    assert result.fit.cold == pytest.approx(4.5, abs=0.05)
    assert order() == [5, 4, 3, 2, 1, 0]
    assert replay("run", out="again").fit.factor == result.fit.factor


@pytest.mark.parametrize(
    ("note", "seconds", "pause"),
    [
        ("Cool-down", 900, 600),
        ("Step 4 of 5, on the way down: 22", 20, 5),
        ("Step 4 of 5, on the way down: about", 20, 1800),
        ("Baseline: waiting", 30, 60),
        ("Step 3 of 5, on the way up: 15", 10, 600),
    ],
)
def test_a_kill_at_any_stage_resumes(note, seconds, pause):
    path = config("both")
    result = cool_downs.killed_and_resumed(path, after(note, seconds), pause)
    is_right(result, path)
    assert sorted(order()) == [0, 1, 2, 3, 4, 5]
    assert len(set(order("returns"))) == len(order("returns")) >= 2
    assert replay("run", out="again").fit.factor == result.fit.factor


@pytest.mark.parametrize(
    ("words", "kind", "target", "sign"),
    [
        ("Step 4 of 5, on the way down: 22", "compressor-stop", "", "has the compressor stopped?"),
        ("Step 4 of 5, on the way down: about", "compressor-stop", "", "has the compressor stopped?"),
        ("Step 4 of 5, on the way down: about", "sensor-frozen", "hot", "frozen"),
        ("Step 4 of 5, on the way down: 22", "heater-open", "", "open"),
    ],
)
def test_a_fault_on_the_way_down_ends_it_safely_and_keeps_its_points(words, kind, target, sign):
    times = []
    benches.simulate(config("down"), "rehearsal", Witness(lambda witness: _noted(witness, words, times)))
    result = benches.simulate(config("down", {"faults": [fault(kind, target, at=times[0] + 10)]}), "run")
    assert (result.status, result.outputs_off) == ("failed", True)
    assert sign in result.error
    assert result.bench_seconds < times[0] + 120
    assert order() in ([5], [5, 4])


def _noted(witness, words, times):
    if witness.notes[-1].startswith(words):
        times.append(witness.row["Time (s)"])
    return times


@pytest.mark.parametrize(
    ("lag", "sim", "top"),
    [
        (40, {"factor": 0.3, "block_mass": "2 g", "loose_parts": []}, 35.5),
        (100, {"factor": 0.7, "block_mass": "3 g", "loose_parts": []}, 34),
        (1500, {}, 30),
    ],
)
def test_a_slow_or_loose_sensor_is_left_to_the_climb_and_never_lets_the_block_pass_the_limit(lag, sim, top):
    heated, step = [], Block.step

    def watched(block, seconds, power, *others, **options):
        heated.append(block.kelvin * (power > 1e-6))
        return step(block, seconds, power, *others, **options)

    path = config(
        "down", sim | {"sensor_lag": f"{lag} s"}, {"thermal": {"temperatures": ["20 K", f"{top} K"]}}
    )
    with mock.patch.object(Block, "step", watched):
        result = benches.simulate(path, "run")
    assert np.max(heated) < 36
    assert order()[0] == 0
    if lag == 40:
        assert result.fit.factor == pytest.approx(0.3, rel=0.01)
    else:
        assert "is it on the block?" in result.error


def test_a_log_that_begins_in_mid_fall_does_not_take_the_leads_for_settled():
    path = config("down", {"cool_down": None, "block_temperature": "37 K"})
    outcome = is_right(benches.simulate(path, "run"), path)
    assert order()[0] == 5
    assert (abs(outcome.point_errors) < 2 * outcome.point_u).all()


def test_a_run_that_a_compressor_ended_waits_for_its_plate_when_it_is_resumed():
    times = []
    climbing = Witness(lambda witness: _noted(witness, "Step 2 of 5, on the way up", times))
    benches.simulate(config("both"), "rehearsal", climbing)
    path = config("both", {"faults": [fault("compressor-stop", at=times[0], duration=590)]})
    with cool_downs.one_cryostat():
        assert "compressor" in benches.simulate(path, "run").error
        witness = Witness()
        is_right(resume("run", operator=witness), path)
    assert any("waiting for the plate" in text for _, text in witness.texts)


def test_passes_need_temperatures(cli):
    refused = cli("run", benches.thermal(thermal={"passes": "down"}), "--sim")
    assert (refused.status, "needs temperatures" in refused.err) == (2, True)
