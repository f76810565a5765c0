import json
import re
from pathlib import Path

import benches
import models
import pytest
from labs import SECONDS, manifest, served, state
from pymeasure.experiment import Procedure, Results

from coldguide.bench import fit_run, run


@pytest.mark.parametrize(("seed", "factor"), [(1, 0.8), (2, 1.0), (3, 1.6)])
def test_the_true_factor_is_found(seed, factor):
    result = benches.simulate(benches.thermal(sim={"seed": seed, "factor": factor}))
    assert (result.status, result.warnings) == ("complete", ())
    assert result.fit.factor == pytest.approx(factor, rel=0.003)


@pytest.mark.parametrize(
    "trouble",
    [
        {"hot_offset": "0.4 K", "seed": 2},
        {"base_ripple": "30 mK"},
        {"base_drift": "50 mK/h"},
        {"sensor_noise": "0 K", "base_ripple": "0 K"},
        {"heater_error": "40 %", "seed": 2},
    ],
)
def test_imperfections_do_not_move_the_factor(trouble):
    result = benches.simulate(benches.thermal(sim=trouble))
    assert (result.status, result.fit.points) == ("complete", 3)
    assert result.fit.factor == pytest.approx(1, rel=0.003)


def test_a_step_that_does_not_settle_is_marked_and_left_out():
    result = benches.simulate(
        benches.thermal(thermal={"powers": ["0.3 mW", "30 mW"], "step_timeout": "8 min"})
    )
    assert [step.settled for step in result.steps] == [True, False]
    assert (result.status, result.fit.points) == ("complete", 1)
    assert result.fit.factor == pytest.approx(1, rel=0.003)
    assert any("step 2 did not settle" in warning for warning in result.warnings)


def test_a_base_at_the_start_of_the_curve_and_a_point_beyond_its_end_lose_nothing_else():
    Path("k.csv").write_text("T (K),k (W/m/K)\n4,0.4\n10,1\n")
    sim = {"factor": 0.8, "base_temperature": "3.99 K"}
    result = benches.simulate(
        benches.thermal(sample={"material": "k.csv"}, thermal={"powers": ["0.3 mW", "0.8 mW"]}, sim=sim)
    )
    assert (result.status, [step.settled for step in result.steps]) == ("complete", [True, False])
    assert result.fit.factor == pytest.approx(0.8, rel=1e-3)
    assert re.search(r"step 2, from 3.99\d? K to 10.8 K", result.warnings[0])
    assert "mK under the start of the reference curve" in result.warnings[-1]


def test_one_wild_reading_of_the_power_is_kept_out_of_the_mean():
    plan = {"powers": ["0.3 mW"]}
    calm = benches.simulate(benches.thermal(thermal=plan))
    traffic = map(json.loads, (calm.run / "traffic.jsonl").read_text(encoding="utf-8").splitlines())
    answered = [line["t"] for line in traffic if line.get("sent") == ":READ?"][-10]
    fault = benches.fault("heater-high", at=answered - 0.05, duration=0.02)  # the meter takes 40 ms
    result = benches.simulate(benches.thermal(thermal=plan, sim={"faults": [fault]}))
    assert result.bench_seconds > calm.bench_seconds
    assert result.fit.factor == pytest.approx(1, rel=0.003)


def test_a_coarse_read_back_does_not_keep_a_step_from_settling():
    plan = {"powers": ["0.7 mW"], "step_timeout": "20 min"}
    result = benches.simulate(benches.thermal(thermal=plan, instruments=models.supply("e3631a")))
    assert result.steps[0].settled


def test_a_cold_sensor_that_never_moved_is_pointed_out():
    result = benches.simulate(benches.thermal(sim={"faults": [benches.fault("sensor-frozen", "cold")]}))
    assert any("never moved" in warning for warning in result.warnings)


def test_a_run_with_no_settled_step_has_failed():
    result = benches.simulate(benches.thermal(thermal={"powers": ["30 mW"], "step_timeout": "8 min"}))
    assert (result.status, result.fit, result.error) == ("failed", None, "there is no steady point to fit")


@pytest.mark.parametrize("notes", ["", "flange: bent\nsecond line, with # and é"])
def test_the_folder_holds_everything_and_pymeasure_loads_its_data(notes):
    config = benches.thermal(sample={"notes": notes}, thermal={"sample_interval": "5 s"})
    result = benches.simulate(config, "run")
    assert Path("run/config.toml").read_text() == config.read_text()
    assert Path("run/report.html").exists()
    assert (
        json.loads(Path("run/result.json").read_text())["factor"]
        == result.fit.factor
        == fit_run("run").fit.factor
    )
    [segment] = manifest()["segments"]
    assert (manifest()["format_version"], manifest()["status"], segment["outputs_off"]) == (
        2,
        "complete",
        True,
    )
    assert "MODEL336" in segment["instruments"]["thermometer"]
    assert {"coldguide", "pymeasure", "python"} <= set(segment["versions"])
    loaded = Results.load("run/readings.csv")
    assert isinstance(loaded.procedure, Procedure)
    assert loaded.procedure.powers == [0.0003, 0.0007, 0.0012]
    between_steps = 2 * len(result.steps) + 1  # a row ends each step, and one comes before each new power
    assert 0 <= len(loaded.data) - result.bench_seconds / 5 <= between_steps + 2
    assert not loaded.data.isna().any().any()


def test_through_pyvisa_py_and_real_sockets_on_the_wall_clock():
    with served(benches.thermal, SECONDS, sim={"factor": 1.2}) as (server, config):
        result = run(config, out="run")
        assert not state(server)["output_on"]
    assert (result.status, result.simulated) == ("complete", True)
    assert result.fit.factor == pytest.approx(1.2, rel=0.005)
