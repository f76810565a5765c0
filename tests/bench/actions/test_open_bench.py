"""A recipe of the user's own, on the simulated lab."""

import math
import time
from pathlib import Path

import benches
import pandas as pd
import pytest
from benches import fault
from labs import manifest, traffic, watched_labs
from pymeasure.experiment import Results

from coldguide.analysis import InputError
from coldguide.bench import MeasurementError, check, fit_run, open_bench, replay, resume, write_report
from coldguide.instruments import InstrumentError

LIMITS_ONLY = {"thermal": {"powers": None}}


@pytest.fixture
def labs():
    with watched_labs() as labs:
        yield labs


def simulated(config, **options):
    return open_bench(config, simulate=True, out="run", **options)


def readings():
    return pd.read_csv("run/readings.csv", comment="#")


def test_a_script_sets_waits_and_reads(labs):
    with simulated(benches.thermal(LIMITS_ONLY)) as bench:
        bench.set_power(1e-3)
        began = bench.read().time
        bench.sleep(60)
        reading, truth = bench.read(), labs[0].state()
    assert 60 < reading.time - began < 62
    assert reading.hot == pytest.approx(truth["hot_k"], abs=0.05)
    assert reading.power == pytest.approx(1e-3, rel=0.01)
    assert not labs[0].state()["output_on"]
    assert (bench.result.status, bench.result.outputs_off, bench.folder) == ("complete", True, Path("run"))
    assert readings().iloc[-1][["Hot (K)", "Power (W)"]].tolist() == pytest.approx(
        [reading.hot, reading.power]
    )
    assert readings()["Time (s)"].diff().max() < 1.5
    assert Results.load("run/readings.csv").procedure.max_temperature == 90


def test_its_folder_is_whole_though_nothing_settled():
    with simulated(benches.thermal(sim={"block_mass": "200 g"})) as bench:
        bench.set_power(5e-3)
        bench.sleep(60)
    assert (bench.result.status, bench.result.fit) == ("complete", None)
    assert any("there is no factor" in warning for warning in bench.result.warnings)
    assert "No factor" in write_report("run").read_text()
    assert replay("run", out="again").status == "complete"
    assert Path("again/readings.csv").read_bytes() == Path("run/readings.csv").read_bytes()


@pytest.mark.parametrize("cryostat", ["ideal", "ordinary"])
def test_steady_steps_are_found_and_fitted(cryostat):
    sim = {"cryostat": cryostat, "factor": 1.2, "block_mass": "3 g"}
    with simulated(benches.config("thermal-wr22", {"sim": sim, "thermal": {"temperatures": None}})) as bench:
        for watts in (0, 0.3e-3, 0.7e-3, 1.2e-3):
            bench.set_power(watts)
            bench.sleep(900)
    fit = bench.result.fit
    assert fit.points == 3
    assert fit.factor == pytest.approx(1.2, rel=0.01)
    assert fit_run("run").fit.factor == replay("run", out="again").fit.factor == fit.factor


def test_a_change_of_power_is_logged_when_it_happens(labs):
    """The heat in the log is the heat that was given, though the changes fall between readings."""
    with simulated(benches.thermal()) as bench:
        for _ in range(20):
            bench.set_power(1e-3)
            bench.sleep(1.5)
            bench.switch_off()
            assert not labs[0].state()["output_on"]
            bench.sleep(0.7)
    joules = (readings()["Time (s)"].diff() * readings()["Power (W)"]).sum()
    on, off = ([each["t"] for each in traffic() if each.get("sent") == f"OUTPUT {to}"] for to in "10")
    seconds = sum(min(end for end in off if end > start) - start for start in on)
    assert len(on) == 20
    assert joules == pytest.approx(1e-3 * seconds, rel=0.03)


@pytest.mark.parametrize("watts", [0.26, -1e-3, math.nan, math.inf, "5 mW", None, True])
def test_a_bad_power_is_refused_and_changes_nothing(watts):
    with simulated(benches.thermal()) as bench:
        bench.set_power(1e-3)
        with pytest.raises(InputError, match=r"max_power|a power must be"):
            bench.set_power(watts)
        assert bench.read().power == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize("repeated", [False, True])
def test_too_much_heat_never_takes_the_block_past_its_limit(labs, repeated):
    hottest = 0.0
    with simulated(benches.thermal(thermal={"max_temperature": "30 K"})) as bench:
        bench.set_power(0.25)
        try:
            for _ in range(600):
                if repeated:
                    bench.set_power(0.25)
                bench.sleep(1)
                hottest = max(hottest, labs[0].state()["hot_k"])
        except MeasurementError:
            assert not labs[0].state()["output_on"]
    assert 15 < hottest < 30.5
    assert repeated or "above max_temperature" in bench.result.error


@pytest.mark.parametrize(
    ("kind", "target", "message"),
    [("sensor-open", "hot", "is it open"), ("warm-up", "", "has warmed"), ("heater-open", "", "is open")],
)
def test_a_fault_that_is_caught_still_ends_the_run(labs, kind, target, message):
    with simulated(benches.thermal(sim={"faults": [fault(kind, target, 30)]})) as bench:
        bench.set_power(1e-3)
        for call in (lambda: bench.sleep(3600), lambda: bench.set_power(1e-3), bench.read):
            with pytest.raises((InstrumentError, MeasurementError), match=message):
                call()
            assert not labs[0].state()["output_on"]
    assert bench.result.status == manifest()["status"] == "failed"
    assert message in bench.result.error


@pytest.mark.parametrize(
    ("error", "status", "cause"),
    [
        (FileNotFoundError("notes.txt"), "failed", "the script raised FileNotFoundError: notes.txt"),
        (KeyboardInterrupt(), "aborted", "stopped by Ctrl-C"),
        (SystemExit(3), "aborted", "the program was told to exit"),
    ],
)
def test_however_the_script_ends(labs, error, status, cause):
    with pytest.raises(type(error)), simulated(benches.thermal()) as bench:
        bench.set_power(1e-3)
        raise error
    assert not labs[0].state()["output_on"]
    assert (bench.result.status, bench.result.error, bench.result.outputs_off) == (status, cause, True)
    with pytest.raises(InputError, match="measured by a script"):
        resume("run")


def test_an_output_that_stays_on_is_raised():
    operator, config = benches.Quiet(), benches.thermal(sim={"faults": [fault("stuck-on", "heater", 5)]})
    with (
        pytest.raises(MeasurementError, match="confirmed off"),
        simulated(config, operator=operator) as bench,
    ):
        bench.set_power(1e-3)
        bench.sleep(10)
    assert operator.alarms


def test_a_closed_bench_cannot_heat(labs):
    with simulated(benches.thermal()) as bench:
        pass
    with pytest.raises(MeasurementError, match="closed"):
        bench.set_power(1e-3)
    assert not labs[0].state()["output_on"]


def test_simulated_time_stands_while_the_script_is_away():
    with simulated(benches.thermal(thermal={"sample_interval": "0.01 s"})) as bench:
        before = bench.read().time
        time.sleep(0.5)
        assert bench.read().time - before < 0.5


def test_a_script_sweeps(labs):
    operator = benches.Quiet()
    with simulated(benches.loss(sim={"factor": 1.3}), operator=operator) as bench:
        thru = bench.sweep()
        bench.insert_sample()
        assert labs[0].state() == {"output_on": False, "sample_inserted": True}
        sample = bench.sweep()
        bench.sleep(5)
    assert not labs[0].state()["output_on"]
    assert operator.requests == ["RF is off. Insert the sample."]
    theory = bench.result.section.loss(thru.frequency)
    assert (thru.level - sample.level).mean() == pytest.approx(1.3 * theory.mean(), rel=0.02)
    assert bench.result.fit.factor == pytest.approx(1.3, rel=0.02)
    assert replay("run", out="again").fit.factor == bench.result.fit.factor


@pytest.mark.parametrize("minutes", [0, 120])
def test_a_script_may_take_its_thru_last(minutes):
    with simulated(benches.loss(sim={"factor": 1.3, "rf_drift": "0 dB/h"})) as bench:
        bench.insert_sample()
        bench.sweep()
        bench.connect_thru()
        bench.sleep(60 * minutes)
        bench.sweep()
    assert bench.result.fit.factor == pytest.approx(1.3, rel=0.02)
    assert any("min later than the sample" in warning for warning in bench.result.warnings) == bool(minutes)


def test_each_bench_refuses_what_it_lacks():
    with simulated(benches.loss()) as bench:
        bench.sweep()
        with pytest.raises(InputError, match="no heater"):
            bench.set_power(1e-3)
    assert (bench.result.status, bench.result.warnings) == (
        "complete",
        ("there is no finished sweep of the sample to fit",),
    )
    with (
        open_bench(benches.thermal(), simulate=True) as bench,
        pytest.raises(InputError, match="no analyzer"),
    ):
        bench.sweep()


def test_a_config_of_limits_alone_can_be_checked_but_not_run():
    config = benches.thermal(LIMITS_ONLY)
    assert check(config, simulate=True).ok
    with pytest.raises(InputError, match="either temperatures"):
        benches.simulate(config, "run")
    assert not Path("run").exists()
