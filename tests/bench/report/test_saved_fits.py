"""A fit of files that was saved with --out, and then stands for a run."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pages import HOSTILE, Page

from coldguide.analysis import Section, get_waveguide
from coldguide.bench import fit_run, write_report

FIXTURES = Path(__file__).parents[2] / "fixtures"
STORED = sorted(FIXTURES.glob("fit-format-*/*"))
WR22, WR28 = ["--waveguide", "WR-22", "--length", "23mm"], ["--waveguide", "WR-28", "--length", "100mm"]
COMMANDS = {
    "steps": [
        "thermal",
        "in/steps.csv",
        *WR22,
        "--cold",
        "4.2K",
        "--resistance",
        "100ohm",
        "--material",
        "in/k.csv",
    ],
    "log": ["thermal", "in/log.csv", *WR22, "--wall", "0.25mm", "--tolerance", "wall=5um"],
    "restarted": ["thermal", "in/restarted.csv", *WR22],
    "loss": ["loss", "in/sample.csv", "--thru", "in/thru.csv", *WR28, "--temperature", "77K"],
    "exact": ["loss", "in/sample.csv", *WR28, "--conductivity", "1e6", "--keep-outliers"],
    "per-metre": ["loss", "in/per-metre.csv", *WR28],
}


def write_inputs():
    Path("in").mkdir()
    Path("in/steps.csv").write_text("I (mA),Hot (K)\n2.668,10\n4.447,15\nNaN,17\n6.252,20\n")
    Path("in/k.csv").write_text("Our steel\nT (K),k (mW/cm K)\n4,2.7\n7,5.7\n10,9.0\n15,15.2\n21,23.0\n")
    log = pd.read_csv(FIXTURES / "format-1/set-and-wait/readings.csv", comment="#")
    log.to_csv("in/log.csv", index=False)
    Path("in/restarted.csv").write_text(log.to_csv(index=False) * 2)
    frequency = np.linspace(26.5e9, 40e9, 21)
    per_metre = 1.2 * Section(get_waveguide("WR-28"), 1.0).loss(frequency) + 0.02 * (-1) ** np.arange(21)
    for name, column in {
        "sample": {"S21 (dB)": -0.1 * per_metre - 0.25 - 0.5 * (np.arange(21) == 9)},
        "thru": {"S21 (dB)": -0.25},
        "per-metre": {"Loss (dB/m)": per_metre},
    }.items():
        pd.DataFrame({"f (Hz)": frequency} | column).to_csv(f"in/{name}.csv", index=False)


@pytest.fixture(autouse=True)
def _inputs():
    write_inputs()


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", COMMANDS)
def test_it_gives_the_same_fit_once_its_files_are_gone_and_it_has_moved(cli, name):
    first = cli("fit", *COMMANDS[name], "--out", "new/saved", "--json").json
    page = Page("new/saved/report.html").text
    shutil.rmtree("in")
    Path("new").rename("runs")
    again = cli("fit", "run", "runs/saved", "--json").json
    for key in ("factor", "budget", "inputs", "tolerances", "improvement", "goodness"):
        assert again[key] == first[key], key
    assert again["warnings"] == [text.replace(str(Path("in", "x"))[:-1], "") for text in first["warnings"]]
    assert Page(cli("report", "runs/saved", "--json").json["report"]).text == page
    [listed] = cli("list", "--json").json["runs"]
    assert listed == cli("status", "runs/saved", "--json").json
    assert (listed["factor"], listed["status"], listed["saved_fit"]) == (first["factor"], "complete", True)


@pytest.mark.parametrize("folder", STORED, ids=lambda path: path.name)
def test_the_stored_ones_still_open(cli, folder):
    stored, result = json.loads((folder / "result.json").read_text()), fit_run(folder)
    assert [result.fit.factor, result.fit.factor_u] == pytest.approx(
        [stored["factor"], stored["factor_u"]], rel=1e-3
    )
    assert cli("status", folder, "--json").json["factor"] == stored["factor"]
    assert "SHA-256" in Page(write_report(folder, out="r.html")).text


def test_a_design_takes_both_factors(cli):
    thermal, loss = (cli("fit", *COMMANDS[name], "--out", name, "--json").json for name in ("log", "loss"))
    shutil.rmtree("in")
    design = ["design", *WR28, "--hot", "50K", "--cold", "4K", "--frequency", "30GHz", "--json"]
    typed = cli(*design, "--thermal-factor", thermal["factor"], "--loss-factor", loss["factor"]).json
    measured = cli(*design, "--measured", "log", "--measured", "loss").json
    assert measured["heat_load_w"] == pytest.approx(typed["heat_load_w"])
    assert measured["loss_factor"]["factor"] == pytest.approx(loss["factor"], rel=1e-3)
    assert "77 K" in measured["loss_factor"]["source"]


def test_it_is_fitted_again_with_other_values_and_stays_as_it_was(cli):
    own = cli("fit", *COMMANDS["log"], "--out", "saved", "--json").json
    Path("more.toml").write_text(
        '[sample]\nlength = "46 mm"\n[tolerances]\npower = "1 %"\n[parasitics]\n'
        'leads = [{ material = "phosphor-bronze", diameter = "0.2 mm", length = "50 mm", count = 8 }]\n'
    )
    before = contents()
    assert fit_run("saved", length=0.046).fit.factor == pytest.approx(2 * own["factor"], rel=0.01)
    amended = cli("fit", "run", "saved", "--config", "more.toml", "--json").json
    assert 1.5 * own["factor"] < amended["factor"] < 1.98 * own["factor"]
    declared = {each["name"]: each["value"] for each in amended["tolerances"] if each["origin"] == "declared"}
    assert declared == pytest.approx({"wall": 5e-6, "power": 0.01})
    refused = cli("fit", "run", "saved", "--length", "46mm", "--report", "saved/report.html")
    assert (refused.status, contents()) == (2, before)


def test_saved_lengths_are_fitted_together_and_compared_with_their_dates(cli):
    for length in ("100mm", "200mm"):
        cli("fit", *COMMANDS["per-metre"][:-1], length, "--out", length)
    assert cli("fit", "lengths", "100mm", "200mm", "--json").json["factor"] == pytest.approx(1.2, abs=0.002)
    shutil.copytree(FIXTURES / "format-1/loss", "run")
    dates = [cli("status", folder, "--json").json["date"][:10] for folder in ("run", "100mm")]
    overview = Page(write_report("run", "100mm")).text.partition("Run 1:")[0]
    assert re.findall(r"\d{4}-\d\d-\d\d", overview) == dates


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["resume", "saved"], "nothing to resume"),
        (["replay", "saved"], "nothing to replay"),
        (["stop", "saved"], "saved fit of files"),
        (["fit", *COMMANDS["loss"], "--out", "saved", "--export", "e.csv"], "never overwritten"),
        (["fit", *COMMANDS["loss"], "--out", "in/thru.csv"], "never overwritten"),
        (["fit", *COMMANDS["loss"], "--out", "in/thru.csv/below"], "cannot create"),
        (["fit", *COMMANDS["loss"], "--out", "new", "--export", "new/data.csv"], "in the folder of --out"),
        (["fit", *COMMANDS["loss"], "--out", "new", "--export", "e.txt"], "must end in .csv"),
        (["fit", *COMMANDS["loss"], "in/thru.csv", "--length", "1m", "--out", "new"], "fit lengths"),
        (["fit", "run", "saved", "--export", "saved/data.csv"], "never written over"),
        (["fit", "run", "saved", "--temperature", "4K"], "applies to a loss run"),
        (["fit", "run", "saved", "--config", "stray.toml"], "needs a raw log"),
    ],
)
def test_what_it_refuses_changes_nothing(cli, arguments, message):
    shutil.copytree(FIXTURES / "fit-format-1/steps", "saved")
    Path("stray.toml").write_text('[parasitics]\nstray_heat = "1 uW"\n')
    before = contents()
    outcome = cli(*arguments)
    assert (outcome.status, message in outcome.err, contents()) == (2, True, before)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("steps/fit.json", '"format_version": 1', '"format_version": 99', "upgrade coldguide"),
        ("steps/fit.json", '"length_m": ', '"length_m": -', "fit.json is damaged"),
        ("steps/fit.json", '"drift"', '"draft"', "no tolerance 'draft'"),
        ("steps/fit.json", '"thermal"', '"other"', "either thermal or loss"),
        ("steps/material.csv", "7.0", "70.0", "material.csv is damaged"),
        ("steps/data.csv", "15.0", "nan", "data.csv is damaged"),
        ("loss/data.csv", "frequency_hz", "f", "data.csv is damaged"),
        ("log/fit.json", '"restarts": []', '"restarts": [1]', "does not describe the log"),
    ],
)
def test_damage_is_named(cli, file, old, new, message):
    shutil.copytree(FIXTURES / "fit-format-1", "runs")
    path = Path("runs", file)
    path.write_text(path.read_text().replace(old, new))
    outcome = cli("fit", "run", path.parent)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert len(cli("list", "--json").json["runs"]) == len(list(Path("runs").iterdir()))


def test_the_texts_in_its_folder_stay_text(cli):
    shutil.copytree(FIXTURES / "fit-format-1/steps", "saved")
    record, text = json.loads(Path("saved/fit.json").read_text()), f"{HOSTILE}\x1b[2J"
    record |= {"name": text, "read": [text], "notes": [text], "files": [{"name": text, "sha256": text}]}
    record["sample"] |= {"waveguide": text, "material": text, "material_source": text}
    record["thermal"] |= {"hot_curve": text}
    Path("saved/fit.json").write_text(json.dumps(record))
    page = Page(write_report("saved"))
    assert HOSTILE in page.text
    assert not {"script", "img"} & set(page.tags)
    assert "\x1b" not in page.text + cli("fit", "run", "saved").out + cli("list", ".").out
