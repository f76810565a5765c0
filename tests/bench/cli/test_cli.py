import io
import sys
from pathlib import Path

import benches
import pytest


def test_the_demo_runs_both_measurements(cli, pictures):
    outcome = cli("demo", "--out", "demo")
    assert outcome.status == 0
    assert outcome.out.count("[SIMULATED]") == outcome.out.count("  against ") == 2
    assert sorted(path.parent.name for path in Path("demo").glob("*/plot.png")) == ["loss", "thermal"]


def test_init_never_overwrites_an_edited_example(cli):
    assert cli("init", "mine").status == cli("init", "mine").status == 0
    Path("mine/loss-wr10.toml").write_text("edited")
    assert cli("init", "mine").status == 2
    assert Path("mine/loss-wr10.toml").read_text() == "edited"


def test_json_is_one_object_with_the_promised_keys(cli):
    result = cli("run", benches.thermal(), "--sim", "--json").json
    assert {"factor", "factor_u", "points", "warnings", "run", "status", "bench_seconds"} <= set(result)
    assert {"hot_k", "cold_k", "power_w"} <= set(result["steps"][0])
    assert Path(result["run"], "run.json").exists()


def test_a_run_is_never_overwritten(cli):
    config = benches.loss()
    assert cli("run", config, "--sim", "--yes", "--out", "run").status == 0
    before = Path("run/readings.csv").read_bytes()
    assert cli("run", config, "--sim", "--yes", "--out", "run").status == 2
    assert Path("run/readings.csv").read_bytes() == before


def test_a_corrected_length_scales_each_factor_its_own_way(cli):
    heat = benches.simulate(benches.thermal(), "heat").fit.factor
    loss = benches.simulate(benches.loss(), "loss").fit.factor
    longer = cli("fit", "run", "heat", "--length", "46mm", "--json").json
    # Not exactly twice, since a longer tube would also have stored more heat.
    assert (longer["factor"], longer["stored_factor"]) == (pytest.approx(2 * heat, rel=5e-4), heat)
    assert cli("fit", "run", "loss", "--length", "200mm", "--json").json["factor"] == pytest.approx(loss / 2)
    assert cli("fit", "run", "heat", "--conductivity", "1e6").status == 2


def test_a_name_cannot_steer_the_terminal_or_break_the_plot(cli, pictures):
    outcome = cli("run", benches.loss(sample={"name": "\x1b[2J [red] $\\frac$"}), "--sim", "--yes")
    assert outcome.status == 0
    assert "\\x1b[2J [red] $\\frac$" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run", "Missing argument"),
        ("run missing.toml", "cannot read missing.toml"),
        ("fit run .", "not a run folder"),
        ("fit loss x.s2p --waveguide WR-10 --length 100", "--length: '100' has no unit"),
        ("fit loss x.s2p --waveguide WR-10 --length 100mm", "cannot read x.s2p"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, arguments, message):
    outcome = cli(*arguments.split(), "--json")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.json["error"]


@pytest.mark.parametrize("name", ["loop/run", "bench.toml/run", "x" * 300], ids=["loop", "file", "long"])
def test_a_folder_that_cannot_be_made_is_one_line_and_status_2(cli, name):
    if name.startswith("loop"):
        if sys.platform == "win32":
            pytest.skip("Windows lets few users make links")
        Path("loop").symlink_to("loop")
    design = [
        "design",
        "--waveguide",
        "WR-10",
        "--length",
        "5mm",
        "--hot",
        "9K",
        "--cold",
        "4K",
        "--measured",
    ]
    for arguments in (["run", benches.loss(), "--sim", "--out"], ["resume"], ["report"], design):
        outcome = cli(*arguments, name)
        assert (outcome.status, outcome.err.count("\n")) == (2, 1)


def test_a_terminal_gets_a_bar_that_makes_way_for_the_prompt(cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    monkeypatch.setenv("TERM", "xterm")
    outcome = cli("run", benches.loss(), "--sim", "--json")
    assert outcome.json["status"] == "complete"
    before, after = outcome.err.split("Insert the sample. Then press Enter.")
    hide_cursor = "\x1b[?25l"  # as the bar starts
    assert (before.count(hide_cursor), after.count(hide_cursor)) == (1, 1)
