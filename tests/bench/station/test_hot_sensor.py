"""Sound, slow, loose and frozen sensors, judged by the simulated block's true temperature."""

import math
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from benches import fault, held, simulate, thermal

from coldguide.bench.errors import MeasurementError
from coldguide.bench.station.interlock.coasting import judge_coasting
from coldguide.bench.station.interlock.interlock import Interlock
from coldguide.bench.station.interlock.trend import Trend
from coldguide.sim.physics.block import Block
from coldguide.sim.physics.cryostat import Cryostat

QUIET = {"sensor_noise": "0 K", "base_ripple": "0 K"}
ROOM = {
    "thermal": {"max_temperature": "300 K", "precision": "2 %", "sample_interval": "1 s"},
    "sim": {"base_temperature": "290 K"},
}


@pytest.fixture
def peak(monkeypatch):
    step, highest = Block.step, [0.0]

    def watched(self, *arguments, **options):
        seconds = step(self, *arguments, **options)
        highest[0] = max(highest[0], self.kelvin)
        return seconds

    monkeypatch.setattr(Block, "step", watched)
    return lambda: highest[0]


def lab(millimetres, grams, lag, limit, **sim):
    return {
        "sample": {"length": f"{millimetres} mm"},
        "thermal": {"max_temperature": f"{limit} K", "max_power": "2 W", "precision": "1 %"},
        "sim": {"block_mass": f"{grams} g", "sensor_lag": f"{lag} s", **sim},
    }


def readings(result):
    return pd.read_csv(result.run / "readings.csv", comment="#")


@pytest.mark.parametrize("noise", [{}, QUIET])
@pytest.mark.parametrize(("grams", "power"), [(20, "5 mW"), (1000, "5 mW"), (20, "10 uW")])
def test_a_small_power_at_room_temperature_is_left_on(grams, power, noise):
    plan = {"powers": [power], "step_timeout": "15 min"}
    result = simulate(thermal(ROOM, thermal=plan, sim={"block_mass": f"{grams} g", **noise}))
    assert "sensor" not in (result.error or "")
    assert (readings(result)["Power (W)"] > 1e-6).sum() > 800


@pytest.mark.parametrize("noise", [{}, QUIET])
def test_a_small_power_holds_a_point_at_room_temperature(noise):
    plan = {"max_power": "5 mW"}
    result = simulate(held([290.5], ROOM, thermal=plan, sim={"block_mass": "3 g", **noise}))
    assert (result.status, result.fit.points) == ("complete", 1)


def test_a_power_that_is_conducted_away_within_one_count_is_no_evidence():
    plan = {"powers": ["0.01 uW"], "step_timeout": "2 h", "sample_interval": "10 s"}
    result = simulate(thermal(lab(3, 1, 0.5, 90, **QUIET), thermal=plan))
    assert "frozen" not in (result.error or "")


def test_a_noiseless_sensor_may_come_to_rest_at_once():
    result = simulate(thermal(lab(3, 0.1, 0, 90, **QUIET), thermal={"powers": ["8 mW", "1 uW"]}))
    assert (result.status, len(result.steps)) == ("complete", 2)


@pytest.mark.parametrize("at", [0, 230])
@pytest.mark.parametrize("holding", [False, True])
def test_a_frozen_sensor_at_room_temperature_stops_the_run_in_time(holding, at, peak):
    # The sample is so poor that the power which theory allows would pass the limit.
    sim = QUIET | {"factor": 0.5, "faults": [fault("sensor-frozen", "hot", at)]}
    changes = (lab(3, 20, 0.5, 300, **sim), ROOM)
    plan = {"powers": ["200 mW"]}
    result = simulate(held([299], *changes) if holding else thermal(*changes, thermal=plan))
    assert "hot sensor is frozen" in result.error
    assert 290.5 < peak() < 300


@pytest.mark.parametrize("kelvin", [291, 297.5])
def test_a_sensor_that_freezes_on_a_light_block_is_noticed_sooner(kelvin, peak, monkeypatch):
    sense, stuck = Cryostat.sense, []

    def freezing(self, end, *arguments):
        reading = sense(self, end, *arguments)
        if end == "hot" and reading > kelvin:
            stuck.append(reading)
        return stuck[0] if end == "hot" and stuck else reading

    monkeypatch.setattr(Cryostat, "sense", freezing)
    result = simulate(held([298], lab(23, 1, 0.5, 300), ROOM))
    assert "hot sensor is frozen" in result.error
    assert peak() < 300


@pytest.mark.parametrize(("millimetres", "grams", "lag"), [(23, 1, 30), (3, 1, 30), (3, 20, 30), (23, 3, 20)])
def test_a_slow_sensor_holds_a_point_just_under_the_limit(millimetres, grams, lag, peak):
    result = simulate(held([20, 40], lab(millimetres, grams, lag, 42)))
    assert (result.status, result.fit.points) == ("complete", 2)
    assert peak() < 42


@pytest.mark.parametrize("factor", [0.5, 0.8])
@pytest.mark.parametrize(
    ("millimetres", "grams", "power"), [(3, 1, 132), (3, 5, 132), (3, 20, 132), (23, 1, 17)]
)
def test_too_much_power_is_stopped_before_a_slow_sensor_shows_it(millimetres, grams, power, factor, peak):
    plan = {"powers": [f"{power} mW"], "step_timeout": "30 min"}
    result = simulate(thermal(lab(millimetres, grams, 30, 42, factor=factor), thermal=plan))
    assert "above max_temperature" in result.error
    assert peak() < 42


@pytest.mark.parametrize(("grams", "lag"), [(0.1, 0.5), (1, 30), (5, 0.5)])
def test_a_power_that_ends_just_under_the_limit_is_given_in_full(grams, lag):
    result = simulate(thermal(lab(3, grams, lag, 42, factor=0.93), thermal={"powers": ["132 mW"]}))
    assert result.status == "complete"
    assert result.steps[0].power_w == pytest.approx(0.132, rel=0.01)
    assert 41 < result.steps[0].hot_k < 42


@pytest.mark.parametrize(("grams", "seconds"), [(20, 30), (20, 60), (3, 30)])
def test_two_screws_are_not_a_loose_sensor(grams, seconds):
    screws = [{"mass": "2 g", "time_constant": f"{seconds} s"}]
    plan = {"max_power": "250 mW", "step_timeout": "10 min"}
    result = simulate(held([6, 10, 20, 50], lab(23, grams, 0.5, 90, loose_parts=screws), thermal=plan))
    assert (result.status, len(result.steps)) == ("complete", 4)


@pytest.mark.parametrize(
    ("millimetres", "grams", "lag", "sign"),
    [
        (23, 200, 70, "goes on rising"),
        (23, 20, 100, "goes on rising"),
        (3, 1, 100, "far too slowly"),
        (23, 20, 10_000, "stays at"),
    ],
)
def test_a_loose_sensor_stops_the_run(millimetres, grams, lag, sign, peak):
    result = simulate(held([10, 40, 80], lab(millimetres, grams, lag, 84)))
    assert sign in result.error
    assert peak() < 84


def test_a_block_that_starts_above_the_limit_cools_before_it_is_heated():
    result = simulate(held([8], lab(3, 3, 0.5, 20, block_temperature="30 K")))
    assert result.status == "complete"
    log = readings(result)
    assert log["Hot (K)"].iloc[0] > 25
    assert log["Hot (K)"][log["Power (W)"] > 1e-9].max() < 20


def test_power_is_refused_until_then():
    read = Interlock.read

    def impatient(interlock):
        read(interlock)
        assert not interlock.may_heat
        with pytest.raises(MeasurementError, match="let it cool") as refusal:
            interlock.set_power(1e-3)
        raise refusal.value

    with mock.patch.object(Interlock, "read", impatient):
        result = simulate(held([8], lab(3, 3, 0.5, 20, block_temperature="30 K")))
    assert "let it cool" in result.error
    assert readings(result)["Power (W)"].max() < 1e-9


def test_a_cold_plate_that_stays_above_the_limit_ends_the_run():
    result = simulate(held([8], lab(3, 3, 0.5, 20, base_temperature="30 K")))
    assert "nothing is cooling" in result.error
    assert readings(result)["Power (W)"].max() < 1e-9


@pytest.mark.parametrize("lag", [10, 40, 100])
def test_coasting_gives_the_lag_of_a_sensor_on_a_heavy_block(lag):
    times = np.arange(0, 31, 0.5)
    coasting = judge_coasting(times.tolist(), (20 - 5 * np.exp(-times / lag)).tolist(), 5 / lag, 0.0)
    assert coasting.least_lag == pytest.approx(lag)
    assert (coasting.most_lag, coasting.sluggish) == (math.inf, True)


def test_coasting_bounds_the_lag_of_a_sensor_that_falls_at_once():
    times = np.arange(0, 31, 0.5)
    coasting = judge_coasting(times.tolist(), (20 * np.exp(-times / 100)).tolist(), 0.0, 0.005)
    assert (coasting.least_lag, coasting.sluggish) == (0, False)
    assert 100 < coasting.most_lag < 110


@pytest.mark.parametrize("slope", [0.0, 0.005, -0.1])
def test_a_trend_is_not_made_of_noise(slope):
    trend, slopes = Trend(), []
    for time, noise in enumerate(np.random.default_rng(1).normal(0, 0.005, 1000)):
        trend.add(time, 200 + slope * time + noise, 0.001)
        slopes.append(trend.slope)
    assert np.median(slopes[200:]) == pytest.approx(slope, rel=0.2)
    assert np.abs(slopes[200:]).max() < abs(slope) + 0.003
