import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import benches
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coldguide.analysis import InputError
from coldguide.bench.config import materials
from coldguide.bench.config.limits import NEW, parse_toml
from coldguide.bench.config.loading import edited, load_config
from coldguide.bench.config.units import parse_quantity, parse_waveguide

RUN = Path(__file__).parents[2] / "fixtures" / "format-1" / "set-and-wait"
LEAD = '[[parasitics.leads]]\nmaterial = "manganin"\ndiameter = "1 um"\nlength = "300 mm"\n'
TOO_MUCH = {
    "size": ("#" * 250_001, "limit of 250 kB"),
    "dotted key": ("a." * 20_000 + "a = 1", "a dotted key is over the limit of 16 levels"),
    "quoted parts": ("'=' . \"]\" . " * 5000 + "a = 1", "a dotted key is over the limit of 16 levels"),
    "dotted heading": ("[" + "a." * 20_000 + "a]", "a dotted key is over the limit of 16 levels"),
    "lists": ("a = " + "[\n" * 5000 + "]" * 5000, "the nesting is over the limit of 16 levels"),
    "tables": ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "the nesting is over the limit of 16 levels"),
    "both": ("a = " + "{a.a.a = " * 6 + "1" + "}" * 6, "17 levels of nesting, over the limit of 16"),
    "key": ("k" * 101 + " = 1", "limit of 100 characters"),
    "text": (f"a = '{'x' * 1001}'", "a has 1001 characters, over the limit of 1000"),
    "values": (f"a = {[1] * 301}", "a has 301 values, over the limit of 300"),
    "leads": (LEAD * 101, "parasitics.leads has 101 entries, over the limit of 100"),
    "decimal": ("a = " + "9" * 5000, "limit of 100 digits"),
    "hexadecimal": ("a = 0x" + "f" * 5000, "limit of 100 digits"),
}


def leads(count, material="manganin"):
    wires = [{"material": material, "diameter": "0.02 mm", "length": f"{300 + n} mm"} for n in range(count)]
    return {"parasitics": {"leads": wires}}


@pytest.mark.parametrize("name", TOO_MUCH)
@pytest.mark.parametrize("command", [["run", "--sim"], ["fit", "run", RUN, "--config"]], ids=["run", "fit"])
def test_a_config_past_a_limit_is_refused_by_its_name(cli, command, name):
    text, message = TOO_MUCH[name]
    Path("bench.toml").write_text(text)
    outcome = cli(*command, "bench.toml")
    assert outcome.status == 2
    assert message in outcome.err
    assert len(outcome.err) < 200


def test_a_config_at_the_limits_is_read():
    path = benches.held([5 + n / 20 for n in range(300)], leads(100), sample={"notes": "[{.\"'" * 9000})
    path.write_bytes(path.read_bytes().ljust(NEW.size, b"#"))
    config, _ = load_config(path)
    assert (len(config.parasitics.leads), len(config.thermal.temperatures)) == (100, 300)


@given(st.text("\"'\\#[{.\n a", max_size=8), st.sampled_from(['"', "'", '"""', "'''"]))
def test_punctuation_counts_only_outside_strings_and_comments(text, quote):
    source = f"a = {quote}{'[.' * 20}{text}{quote} # {'{.' * 20}\n"
    try:
        expected = tomllib.loads(source)
    except tomllib.TOMLDecodeError:
        return
    assert parse_toml(source, "it") == expected
    with pytest.raises(InputError, match="a dotted key"):
        parse_toml(source + "b." * 16 + "b = 1", "it")


def test_the_files_that_a_config_names_are_read_once_and_limited(monkeypatch):
    table = "T (K),k (W/m/K)\n1,0.1\n10,1\n300,15\n"
    Path("k.csv").write_text(table)
    read, reader = [], materials.read_material
    monkeypatch.setattr(materials, "read_material", lambda path: read.append(path) or reader(path))
    path = benches.thermal(leads(100, "k.csv"))
    load_config(path)
    assert read == [Path("k.csv")]
    Path("k.csv").write_text(table.ljust(NEW.attached_size + 1))
    with pytest.raises(InputError, match="limit of 10 MB in all"):
        load_config(path)


def test_an_edit_is_held_to_the_limits():
    path = benches.thermal()
    with pytest.raises(InputError, match="301 values"):
        edited(path.read_text(), path, {("thermal", "powers"): ["1 mW"] * 301})


@pytest.mark.parametrize("text", ["1" * 100_000 + "!", "1x" + "1" * 100_000 + " m m"], ids=["one", "two"])
def test_a_long_quantity_is_refused_unread(text):
    for parse in (parse_waveguide, lambda text: parse_quantity(text, "m")):
        with pytest.raises(InputError, match="limit of 100 characters"):
            parse(text)


def test_pint_is_given_no_great_power_to_work_out():
    with pytest.raises(InputError, match="is not a time"):
        parse_quantity("1 h⁹⁹⁹⁹⁹⁹⁹⁹/s⁹⁹⁹⁹⁹⁹⁹⁸", "s")


def stored_with(text):
    config = Path(shutil.copytree(RUN, "runs/old")) / "config.toml"
    config.write_text(f"{config.read_text()}\n{text}\n")


def test_a_run_that_was_stored_before_the_limits_still_opens(cli):
    stored_with(LEAD * 101 + "#" * NEW.size)
    Path("longer.toml").write_text('sample.length = "46 mm"')
    factor = cli("fit", "run", "runs/old", "--config", "longer.toml", "--json").json["factor"]
    assert factor == pytest.approx(2 * cli("fit", "run", RUN, "--json").json["factor"], rel=0.01)
    assert cli("status", "runs/old", "--json").json["damage"] is None


@pytest.mark.parametrize("name", ["dotted key", "lists"])
def test_a_stored_config_has_limits_too(cli, name):
    stored_with(TOO_MUCH[name][0])
    assert "limit of 160 levels" in cli("fit", "run", "runs/old").err
    assert "limit of 160 levels" in cli("list", "--json").json["runs"][0]["damage"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_a_hundred_kinds_of_lead_run_under_a_cap_of_1_gb():
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        "from coldguide.bench.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "run", benches.held([6, 8], leads(100)), "--sim"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
