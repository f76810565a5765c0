"""Inputs of the kinds that tests/benchmarks/fuzz.py makes, each of which once crashed, overflowed or hung."""

import re
import shutil
from pathlib import Path

import benches
import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"
HELD, LOSS = FIXTURES / "format-2" / "hold-resumed", FIXTURES / "format-1" / "loss"
FIT = ("fit", "run")


def spoil(run, name, pattern, new):
    path = Path(shutil.copytree(run, "run")) / name
    text, count = re.subn(pattern, lambda _: new, path.read_text(), count=1)
    assert count == 1
    path.write_text(text)


@pytest.mark.parametrize(
    ("command", "name", "pattern", "new", "message"),
    [
        (FIT, "steps.json", r"4\.0007\d+", "9" * 5000, "steps.json is damaged"),
        (FIT, "steps.json", r"\[", "[" * 5000, "steps.json is damaged"),
        (FIT, "steps.json", r"4\.0007\d+", "NaN", "entry 1 has nan for cold_k"),
        (FIT, "returns.json", '"segment": 2', '"segment": 7', "segment 7, which the run does not have"),
        (FIT, "steps.json", '"skipped": null', '"skipped": "x"', "was skipped, but has no target"),
        (FIT, "run.json", r"677\.6\d+", "1e999", "segment 2 has inf for start_s"),
        (FIT, "run.json", r"\+00:00", "", "is no time with a time zone"),
        (FIT, "config.toml", "0.254 mm", "1e155 mm", "far too large for a length"),
        (FIT, "readings-2.csv", r"(?<=717\.3825,1,5\.9629,)[\d.]+", "1e18", "a row that is no reading"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_spoilt_run_folder_is_refused(cli, command, name, pattern, new, message):
    spoil(HELD, name, pattern, new)
    outcome = cli(*command, "run")
    assert outcome.status == 2
    assert message in outcome.err


def test_a_step_that_claims_no_power_is_fitted_from_its_readings(cli):
    spoil(HELD, "steps.json", r'(?<="power_w": )0\.000\d+', "0")
    spoilt, sound = (cli(*FIT, run, "--json").json["factor"] for run in ("run", HELD))
    assert spoilt == pytest.approx(sound, rel=1e-3)


def test_a_level_beyond_any_real_one_is_refused(cli):
    spoil(LOSS, "readings.csv", r"(?<=,29875000000,)[-\d.]+", "1e308")
    assert "29.875 GHz is beyond any real level" in cli(*FIT, "run").err


def test_a_deeply_nested_line_of_traffic_fails_a_replay(cli):
    spoil(HELD, "traffic.jsonl", "{", "[" * 5000)
    assert "line 1: not a record of an exchange" in cli("replay", "run").err


@pytest.mark.parametrize("factor", ["9" * 400, "NaN"], ids=["huge", "nan"])
def test_a_stored_factor_that_is_no_number_is_not_compared(cli, factor):
    spoil(LOSS, "result.json", r'(?<="factor": )[\d.]+', factor)
    assert cli(*FIT, "run", "--json").json["warnings"] == cli(*FIT, LOSS, "--json").json["warnings"]


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--conductivity", "5e-324", "the conductivity cannot be as small as"),  # LAPACK never returned
        ("--length", "1e-300mm", "far too small for a length"),
    ],
)
def test_a_value_beyond_any_real_one_is_refused(cli, option, value, message):
    outcome = cli(*FIT, LOSS, option, value)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("name", ["~no-such-user/k.csv", "k" * 900 + ".csv", "k\0.csv"], ids=range(3))
def test_a_file_name_that_cannot_be_is_just_missing(cli, name):
    assert "there is no file" in cli("check", benches.thermal(sample={"material": name}), "--sim").err


def test_simulated_noise_that_would_overflow_is_refused(cli):
    outcome = cli("run", benches.loss(sim={"rf_noise": "1e5 dB"}), "--sim", "--yes")
    assert "sim.rf_noise: must be less than or equal to 300" in outcome.err
