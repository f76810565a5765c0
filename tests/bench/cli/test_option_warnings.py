"""No option is ignored unsaid."""

from pathlib import Path

import numpy as np
import pytest
import typer.main

from coldguide.analysis import Section, get_waveguide, wall_loss
from coldguide.bench.cli.app import app
from coldguide.bench.cli.option_warnings import WatchedCommand

RUNS = Path(__file__).parents[2] / "fixtures" / "format-1"
DESIGN = ["design", "--waveguide", "WR-10", "--length", "50mm", "--hot", "80K", "--cold", "55K"]
LOSS = ["fit", "loss", "sweep.csv", "--waveguide", "WR-28", "--length", "100mm"]
THERMAL = ["fit", "thermal", "steps.csv", "--waveguide", "WR-22", "--length", "23mm"]
LOSS_RUN, THERMAL_RUN = (["fit", "run", RUNS / name] for name in ("loss", "set-and-wait"))


@pytest.fixture(autouse=True)
def _files():
    hertz = np.linspace(27e9, 40e9, 21)
    levels = -0.12 * wall_loss(get_waveguide("WR-28"), hertz, 1.4e6)
    np.savetxt(
        "sweep.csv", np.c_[hertz, levels], delimiter=",", header="Frequency (Hz),S21 (dB)", comments=""
    )
    hot = np.array([10.0, 20.0, 30.0])
    rows = np.c_[Section(get_waveguide("WR-22"), 0.023).heat_load(4.0, hot), hot, [4.0] * 3]
    np.savetxt("steps.csv", rows, delimiter=",", header="Power (W),Hot (K),Cold (K)", comments="")


def warned(cli, *arguments):
    """The warnings on stderr, which the JSON must have too."""
    outcome = cli(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    said = [line.removeprefix("Warning: ") for line in outcome.err.splitlines()]
    assert outcome.json["warnings"][: len(said)] == said
    return said


def test_every_command_is_watched():
    def leaves(command):
        inner = getattr(command, "commands", {})
        return [leaf for each in inner.values() for leaf in leaves(each)] or [command]

    assert {type(command) for command in leaves(typer.main.get_command(app))} == {WatchedCommand}


@pytest.mark.parametrize(
    ("command", "first", "last", "warning"),
    [
        (DESIGN, [], ["--length=3cm"], "--length was given twice; the last, 3cm, is used"),
        (DESIGN, ["--hot", "70K"], ["--hot", "90K"], "--hot was given 3 times; the last, 90K, is used"),
        (THERMAL, ["--wall", "1mm"], ["--wall", "0.2mm"], "--wall was given twice; the last, 0.2mm, is used"),
        (
            THERMAL,
            ["--tolerance", "inner-size=1mm"],
            ["--tolerance", "inner_size=1um"],
            "--tolerance inner_size was given twice; the last, 1um, is used",
        ),
        (
            THERMAL,
            ["--column", "HOT=3"],
            ["--column", "hot=2"],
            "--column hot was given twice; the last, 2, is used",
        ),
    ],
)
def test_the_last_of_a_repeated_option_is_used_with_a_warning(cli, command, first, last, warning):
    assert warned(cli, *command, *first, *last) == [warning]
    twice, once = (cli(*command, *extra) for extra in ([*first, *last], last))
    assert (twice.out, twice.err) == (once.out, f"Warning: {warning}\n")


def test_an_error_tells_of_the_repeat_on_its_one_line(cli):
    [line] = cli(*DESIGN, "--hot", "4K").err.splitlines()
    assert line.endswith("below the cold end, 55 K (--hot was given twice; the last, 4K, is used)")


def test_json_without_warnings_keeps_its_keys(cli):
    outcome = cli("report", RUNS / "loss", "--out", "a.html", "--out", "b.html", "--json")
    assert outcome.json == {"report": "b.html"}
    assert "--out was given twice; the last, b.html, is used" in outcome.err


@pytest.mark.parametrize(
    "arguments",
    [
        [*DESIGN, "--json", "--frequency", "80GHz", "--frequency", "90GHz", "--noise", "planck"],
        [*THERMAL, "--tolerance", "wall=1um", "--tolerance", "length=1um"],
        [*LOSS, "--temperature", "77K", "--material", "ss304", "--tolerance", "conductivity=1%"],
        [*LOSS, "--conductivity", "1e6", "--tolerance", "drift=0dB"],
        [*THERMAL_RUN, "--wall", "0.25mm", "--tolerance", "corrections=5%"],
    ],
)
def test_options_that_all_count_bring_no_warning(cli, arguments):
    assert warned(cli, *arguments) == []


@pytest.mark.parametrize(
    ("command", "option", "value"),
    [
        (THERMAL, "--tolerance", "drift=1dB"),
        (THERMAL, "--tolerance", "corrections=50%"),
        (LOSS, "--tolerance", "wall=1mm"),
        ([*LOSS, "--conductivity", "1e6"], "--tolerance", "conductivity=50%"),
        ([*LOSS, "--conductivity", "1e6"], "--temperature", "77K"),
        ([*LOSS, "--conductivity", "1e6"], "--material", "copper"),
        (LOSS_RUN, "--wall", "1mm"),
        (LOSS_RUN, "--sheet", "2"),
        (LOSS_RUN, "--column", "temperature=2"),
        (LOSS_RUN, "--tolerance", "power=5%"),
        (DESIGN, "--sheet", "2"),
        ([*DESIGN, "--material", "nichrome"], "--frequency", "80GHz"),
        ([*DESIGN, "--material", "nichrome"], "--noise", "planck"),
    ],
)
def test_an_option_that_changes_nothing_is_named(cli, command, option, value):
    [warning] = warned(cli, *command, option, value)
    name = f"{option} {value.partition('=')[0]}" if option == "--tolerance" else option
    assert warning.startswith(f"{name} was not used, since ")
    given, plain = (cli(*command, *extra, "--json").json for extra in ([option, value], []))
    numbers = ("factor", "factor_u", "heat_load_w", "frequencies")
    assert [given.get(key) for key in numbers] == [plain.get(key) for key in numbers]


def test_a_run_that_is_measured_twice_counts_once(cli):
    said = warned(cli, *DESIGN, *["--measured", RUNS / "loss"] * 2)
    assert said == ["--measured names loss more than once; it counts once"]


def test_check_has_nothing_to_simulate_without_a_config(cli):
    assert "--sim was not used" in cli("check", "--sim", "--notify").err


def test_a_warning_shows_no_address_and_no_control_character(cli):
    address = "json://127.0.0.1:9/secret"
    outcome = cli("replay", "none", "--out", "a", "--out", address)
    assert "--out was given twice; the last, <an address>, is used" in outcome.err
    assert "secret" not in outcome.err
    assert "the last, \\x1b[2J, is used" in cli("replay", "none", "--out", "a", "--out", "\x1b[2J").err
