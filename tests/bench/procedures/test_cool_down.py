"""A run that is started warm, and has to wait."""

import json
from pathlib import Path
from unittest import mock

import benches
import cool_downs
import models
import numpy as np
import pandas as pd
import pytest
from benches import fault
from cool_downs import Witness

from coldguide.bench import MeasurementError, check, open_bench, replay
from coldguide.sim.physics.block import Block

LIGHT = {"block_mass": "3 g", "cool_down": "20 min"}


def warm(sim=None, *changes, passes="up", kelvins=(8, 12)):
    limit = {"thermal": {"max_temperature": "20 K"}}
    return cool_downs.config(passes, LIGHT | (sim or {}), limit, *changes, kelvins=kelvins)


def readings():
    return pd.read_csv("run/readings.csv", comment="#")


def test_it_waits_with_the_heater_off_at_a_slow_pace_and_then_measures():
    result = benches.simulate(warm({"factor": 1.1}), "run")
    assert result.fit.factor == pytest.approx(1.1, rel=0.01)
    log = readings()
    waiting = log[log["Hot (K)"] > 20]
    assert waiting["Cold (K)"].iloc[0] > 290
    assert (waiting["Power (W)"] < 1e-9).all()
    assert np.diff(waiting["Time (s)"][waiting["Time (s)"] > 100]).mean() == pytest.approx(10, rel=0.1)
    assert replay("run", out="again").fit.factor == result.fit.factor


@pytest.mark.parametrize("grams", [8, 40])
def test_the_time_left_is_for_the_whole_run_and_learns_the_block(grams):
    witness = Witness()
    result = benches.simulate(warm({"block_mass": f"{grams} g", "cool_down": "83 min"}), "run", witness)
    ends = [end for told, end in witness.forecasts if told > 600]
    assert np.array(ends) == pytest.approx(result.bench_seconds, rel=0.1)


def test_set_and_wait_tells_its_time_left_too():
    witness = Witness()
    result = benches.simulate(benches.thermal(thermal={"powers": ["2 mW", "4 mW", "7 mW"]}), "run", witness)
    ends = [end for told, end in witness.forecasts if told > result.bench_seconds / 3]
    assert np.array(ends) == pytest.approx(result.bench_seconds, rel=0.35)


@pytest.mark.parametrize(
    ("at", "sign"), [(0, "nothing is cooling"), (600, "compressor"), (1500, "has warmed")]
)
def test_a_compressor_that_is_off_ends_the_wait(at, sign):
    result = benches.simulate(warm({"faults": [fault("compressor-stop", at=at)]}), "run")
    assert (result.status, result.outputs_off) == ("failed", True)
    assert sign in result.error
    assert "compressor" in result.error
    assert result.bench_seconds < at + 1300
    assert readings()["Power (W)"].max() < 1e-9


def test_the_compressor_may_be_started_some_minutes_after_the_run():
    late = {"faults": [fault("compressor-stop", duration=900)]}
    assert benches.simulate(warm(late), "run").status == "complete"
    assert readings().query("`Time (s)` < 890")["Cold (K)"].min() > 294


@pytest.mark.parametrize("passes", ["up", "down"])
def test_a_plate_that_only_creeps_down_is_waited_for(passes):
    creeping = {
        "cool_down": None,
        "base_temperature": "13 K",
        "base_drift": "-2 K/h",
        "block_temperature": "25 K",
    }
    result = benches.simulate(warm(creeping, passes=passes), "run")
    assert (result.status, result.fit.points) == ("complete", 2)


def test_a_block_that_cools_for_longer_than_step_timeout_is_waited_for():
    heavy = {"cool_down": None, "block_temperature": "19 K", "block_mass": "200 g"}
    result = benches.simulate(warm(heavy, {"thermal": {"step_timeout": "20 min"}}), "run")
    assert result.status == "complete"
    assert json.loads(Path("run/steps.json").read_text())[0]["from_s"] > 2400


def test_the_limit_is_as_strict_as_ever_once_there_is_power():
    powers = {"thermal": {"temperatures": None, "powers": ["3.5 mW"]}}
    result = benches.simulate(warm({"factor": 0.3}, powers), "run")
    assert "max_temperature" in result.error
    assert readings().query("`Power (W)` > 1e-9")["Hot (K)"].max() < 20.5


def test_a_block_that_something_heats_during_the_wait_ends_it():
    step = Block.step

    def heated(block, seconds, power, *others, **options):
        """As by a base loop that is wired to the block, once the plate is cold."""
        return step(block, seconds, power + 2.0 * (others[0] < 5), *others, **options)

    with mock.patch.object(Block, "step", heated):
        result = benches.simulate(warm({"block_mass": "40 g"}), "run")
    assert "is something else heating it?" in result.error
    assert readings()["Hot (K)"].iloc[-1] < readings()["Hot (K)"].min() + 3


def curve_to(kelvin):
    lines = models.write_curve().read_text().splitlines()
    rows = [line.split()[1:] for line in lines[6:] if float(line.split()[2]) < kelvin]
    head = "\n".join(lines[:6]).replace("150", str(len(rows)))
    Path("cernox.340").write_text(head + "".join(f"\n{n} {a} {b}" for n, (a, b) in enumerate(rows, 1)) + "\n")


@pytest.mark.parametrize(
    "make", [models.thermometer(336), models.cryocon("24c")], ids=["Lake Shore", "Cryo-con"]
)
def test_sensors_whose_curves_end_below_room_temperature_are_waited_for(make):
    curve_to(60)
    curves = {"instruments": {"thermometer": {"hot_curve": "cernox.340", "cold_curve": "cernox.340"}}}
    path, witness = warm(None, {"instruments": make}, curves), Witness()
    assert "will wait" in next(each for each in check(path, simulate=True).instruments if each.problem).remedy
    assert benches.simulate(path, "run", witness).fit.factor == pytest.approx(1, rel=0.01)
    assert sum("Waiting for it to cool" in note for note in witness.notes) == 1
    assert replay("run", out="again").status == "complete"

    never = warm(
        {"faults": [fault("compressor-stop")]},
        {"instruments": make},
        curves,
        {"thermal": {"step_timeout": "1 h"}},
    )
    assert "is anything cooling?" in benches.simulate(never, "never").error


def test_a_script_begins_once_it_may_heat():
    with open_bench(warm(), simulate=True, out="run") as bench:
        first = bench.read()
        assert first.cold < 3.5 < first.hot < 20
        bench.set_power(1e-3)
    assert bench.result.status == "complete"


def test_a_script_is_told_if_nothing_cools():
    path = warm({"faults": [fault("compressor-stop")]})
    with pytest.raises(MeasurementError, match="nothing is cooling"), open_bench(path, simulate=True):
        pass


@pytest.mark.parametrize(
    ("passes", "sim", "minutes"),
    [("up", {"cool_down": None}, 38), ("down", {}, 238), ("both", {}, 270), ("up", {}, 267)],
)
def test_check_expects_what_the_reference_run_takes(passes, sim, minutes, cli):
    """The minutes are those of the benchmarks."""
    path = cool_downs.config(passes, sim)
    found = cli("check", path, "--sim", "--json").json
    assert found["expected_seconds"] / 60 == pytest.approx(minutes, rel=0.12)
    assert "would take about" in (shown := cli("check", path, "--sim").out)
    assert "20 g of copper" in shown


def test_check_expects_what_a_loss_run_takes():
    path = benches.loss()
    assert check(path, simulate=True).expected_seconds == pytest.approx(
        benches.simulate(path).bench_seconds, rel=0.5
    )
