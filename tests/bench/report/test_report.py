import json
import re
import shutil
from pathlib import Path

import benches
import numpy as np
import pytest
from pages import HOSTILE, Page

from coldguide.analysis import InputError, Section, Sweep, fit_lengths, fit_loss, fit_thermal, get_waveguide
from coldguide.bench import fit_run, replay, write_fit_report, write_report
from coldguide.bench.report.plots import readings, thinning
from coldguide.bench.report.plots.fit import run_figure
from coldguide.bench.runs.stored import StoredRun


@pytest.fixture(scope="module")
def _made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    with pytest.MonkeyPatch.context() as patch, benches.without_pictures():
        patch.chdir(folder)
        benches.simulate(benches.thermal(sample={"name": HOSTILE, "notes": f"a\n{HOSTILE}\u202e"}), "heat")
        benches.simulate(benches.loss(), "loss")
    return folder


@pytest.fixture
def runs(_made):
    shutil.copytree(_made, ".", dirs_exist_ok=True)


def stated_factor(page):
    return [float(each) for each in re.search(r"factor ([\d.]+) ± ([\d.]+)", page.text).groups()]


@pytest.mark.parametrize("run", ["heat", "loss"])
def test_a_run_ends_with_a_report_that_leads_with_the_answer(runs, run):
    page, fit = Page(f"{run}/report.html"), fit_run(run).fit
    assert stated_factor(page) == pytest.approx([fit.factor, fit.factor_u], abs=fit.factor_u / 20)
    order = [
        "SIMULATED",
        " factor ",
        fit.reference,
        "Uncertainty budget",
        "Points",
        "Instruments and settings",
    ]
    assert sorted(order, key=page.text.index) == order
    shares = re.findall(r"(?:readings|tolerance) [\d.]+ ([\d.]+) %", page.text)
    assert len(shares) == len(fit.budget)
    assert sum(map(float, shares)) == pytest.approx(100, abs=0.5)
    assert all(
        " ".join(each.split()) in page.text
        for each in StoredRun.open(Path(run)).manifest.segments[0].instruments.values()
    )


def test_the_tables_hold_the_points_and_the_settings(runs):
    page = Page("heat/report.html")
    rows = np.array([row for row in page.rows if len(row) >= 8], dtype=float)
    steps = json.loads(Path("heat/result.json").read_text())["steps"]
    wanted = [[step["number"], step["power_w"] * 1e3, step["cold_k"], step["hot_k"]] for step in steps]
    assert rows[:, :4] == pytest.approx(np.array(wanted), rel=1e-4)
    assert "Step timeout 43200 s" in page.text  # a default, which the config does not show
    rejected = [row for row in Page("loss/report.html").rows if "no: glitch" in row]
    assert len(rejected) == fit_run("loss").fit.glitch.sum() > 0


def test_a_users_text_stays_text(runs):
    page = Page("heat/report.html")
    assert page.text.count(HOSTILE) == 2
    assert not {"script", "img"} & set(page.tags)
    assert "\u202e" not in page.text


def test_the_plots_have_error_bars_and_mark_the_windows_and_the_glitches(runs):
    heat, loss = fit_run("heat"), fit_run("loss")
    (bars,) = run_figure(heat).axes[0].containers[0].lines[2]
    assert [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()] == pytest.approx(heat.fit.measured_u)
    stored = StoredRun.open(Path("heat"))
    axes = readings.thermal_figures(stored, "")[0].axes
    seconds = 60 if "min" in axes[-1].get_xlabel() else 3600
    spans = [each.get_extents().intervalx * seconds for each in axes[0].collections[0].get_paths()]
    assert np.array(spans) == pytest.approx(np.array([[step.from_s, step.to_s] for step in stored.steps]))
    lines = readings.sweeps_figure(StoredRun.open(Path("loss")), loss.fit, "").axes[0].lines
    (marks,) = (line for line in lines if line.get_marker() == "x")
    assert marks.get_xdata() * 1e9 == pytest.approx(loss.fit.frequency[loss.fit.glitch])


def test_a_long_log_is_thinned_but_keeps_its_spike_and_drops_a_torn_line(runs):
    lines = [f"{second},1,{99 if second == 31_415 else 10},4,0,0,0\n" for second in range(10_000, 70_000)]
    with Path("heat/readings.csv").open("a") as file:
        file.writelines([*lines, "70000,1,1"])
    rows = thinning.outline(StoredRun.open(Path("heat")), 1, ["Time (s)", "Hot (K)"])
    assert len(rows) < 2500
    assert rows.loc[rows["Hot (K)"] == 99, "Time (s)"].tolist() == [31_415]
    assert rows["Time (s)"].max() == 69_999
    assert rows["Time (s)"].is_monotonic_increasing


def test_replayed_failed_and_killed_runs_say_so_first(runs):
    replay("loss", out="again", operator=benches.Quiet())
    assert Page("again/report.html").text.index("REPLAYED") < 100
    manifest = json.loads(Path("heat/run.json").read_text())
    Path("heat/run.json").write_text(json.dumps(manifest | {"status": "incomplete"}))
    assert Page(write_report("heat")).text.index("INCOMPLETE") < 100

    class Leaving(benches.Quiet):
        def stop_reason(self):
            return "stopped for lunch"

    result = benches.simulate(benches.thermal(), "short", Leaving())
    text = Page("short/report.html").text
    assert (result.status, result.outputs_off) == ("aborted", True)
    assert "INCOMPLETE: ABORTED stopped for lunch" in text
    assert "No factor" in text


def test_a_report_that_fails_loses_no_result(monkeypatch):
    monkeypatch.setattr("coldguide.bench.report.page.writing.render_page", lambda *_: 1 / 0)
    result = benches.simulate(benches.loss(), "run")
    assert result.status == json.loads(Path("run/run.json").read_text())["status"] == "complete"
    assert json.loads(Path("run/result.json").read_text())["factor"] == result.fit.factor
    assert "`coldguide report run` tries again" in result.warnings[-1]


def test_the_command_rebuilds_the_same_page(runs, cli):
    before = Path("heat/report.html").read_bytes()
    Path("heat/report.html").unlink()
    assert Path(cli("report", "heat", "--json").json["report"]).read_bytes() == before


def test_several_runs_are_compared(runs, cli):
    benches.simulate(benches.loss(sim={"factor": 2.0}), "rough")
    assert cli("report", "loss", "rough", "heat").out == "Report: comparison.html\n"
    overview = Page("comparison.html").text.partition("Run 1:")[0]
    stated = [float(each) for each in re.findall(r"([\d.]+) ±", overview)]
    assert stated == pytest.approx([fit_run(run).fit.factor for run in ("loss", "rough", "heat")], abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("heat --out heat/readings.csv", "must end in .html"),
        ("heat loss --out loss/report.html", "kept for the run's own report"),
        ("heat --out nowhere/x.html", "cannot write nowhere"),
        ("heat .", "not a run folder"),
    ],
)
def test_bad_input_changes_nothing(runs, cli, arguments, message):
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    outcome = cli("report", *arguments.split())
    assert (outcome.status, message in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_a_new_fit_of_a_run_says_so_and_never_replaces_its_report(runs):
    longer = fit_run("heat", length=0.046)
    with pytest.raises(InputError, match="choose another name"):
        write_report(longer)
    page = Page(write_report(longer, out="longer.html"))
    assert "FITTED AGAIN" in page.text
    assert stated_factor(page)[0] == pytest.approx(2, abs=0.02)
    assert "FITTED AGAIN" not in Page(write_report(fit_run("heat"), out="same.html")).text


def test_several_lengths_are_reported_with_the_labels_of_their_runs(runs):
    longer = benches.simulate(benches.loss(sample={"length": "200 mm"}), "longer")
    fit = fit_lengths([fit_run("loss").fit, longer.fit])
    page = Page(write_fit_report("lengths.html", fit, longer.section, labels=longer.labels))
    assert page.text.startswith("SIMULATED")
    assert "Method Some or all of the runs are simulated." in page.text
    rows = np.array([row for row in page.rows if len(row) == 5], dtype=float)
    assert rows[:, 0].tolist() == [100, 200]
    assert rows[:, 1] == pytest.approx(fit.flange_db + fit.factor * rows[:, 3], abs=2e-4)


def test_a_bare_fit_has_a_report_that_spares_its_inputs():
    section = Section(get_waveguide("WR-28"), 0.1)
    hot, frequency = np.array([10.0, 20.0]), np.linspace(26.5e9, 40e9, 5001)
    heat = fit_thermal(section, power=3 * section.heat_load(4.0, hot), cold=4.0, hot=hot)
    page = Page(write_fit_report("heat.html", heat, section, name="log\udcff.csv", origin=["hot: column B"]))
    assert stated_factor(page)[0] == 3
    assert all(
        each in page.text for each in ("Warning: the factor is far from 1", "hot: column B", "log\\udcff")
    )
    loss = fit_loss(section, Sweep(frequency, -1.5 * section.loss(frequency)))
    assert "One point in 3 is listed" in Page(write_fit_report("loss.html", loss, section)).text
    with pytest.raises(InputError, match="is an input"):
        write_fit_report("heat.html", loss, section, inputs=["heat.html"])


def test_corrections_stand_apart_and_a_skipped_target_is_no_point():
    config = benches.held([10, 80], thermal={"max_power": "20 mW"}, parasitics={"lead_resistance": "2 ohm"})
    result = benches.simulate(config, "run")
    page = Page("run/report.html")
    assert "lead heating" in result.fit.corrections
    assert ["1", *(f"{1e3 * watts[0]:#.3g}" for watts in result.fit.corrections.values())] in page.rows
    assert "Step Target (K) Heater (mW)" in page.text
    assert ["2", "80"] in [row[:2] for row in page.rows]
