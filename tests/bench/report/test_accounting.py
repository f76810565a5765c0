"""What a referee needs: where each number came from, what would improve it, the method and the points."""

import base64
import io
import re
from pathlib import Path

import benches
import cool_downs
import numpy as np
import pandas as pd
import pytest
from pages import HOSTILE, Page

from coldguide.analysis import Section, Term, Tolerances, fit_thermal, get_waveguide
from coldguide.analysis.uncertainty.improvement import MEASUREMENTS, best_improvement
from coldguide.bench import fit_run, write_fit_report, write_report
from coldguide.bench.runs.inputs import TOLERANCES
from coldguide.bench.runs.private_paths import without_folders

DOCS = Path(__file__).parents[3] / "docs"
THERMAL = ["fit", "thermal", "steps.csv", "--waveguide", "WR-22", "--length", "23mm"]
LOSS = ["fit", "loss", "a.csv", "--waveguide", "WR-28", "--length", "100mm"]


@pytest.fixture(autouse=True)
def _files():
    Path("steps.csv").write_text("P (uW),Hot (K),Cold (K)\n0,4.21,4.2\n712,10.01,4.2\n1978,15.01,4.2\n")
    frequency = np.linspace(26.5e9, 40e9, 41)
    for name, length in {"a.csv": 0.1, "b.csv": 0.2, "c.csv": 0.3}.items():
        loss = 1.2 * Section(get_waveguide("WR-28"), length).loss(frequency) + 0.002 * (-1) ** np.arange(41)
        pd.DataFrame({"f (Hz)": frequency, "Loss (dB)": loss + 0.004 * (name == "b.csv")}).to_csv(
            name, index=False
        )


def cooling(passes):
    sim = {"block_mass": "8 g", "cool_down": "30 min"}
    return cool_downs.config(passes, sim, {"thermal": {"max_temperature": "36 K"}}, kelvins=[6, 10, 15])


def origins(summary, key):
    return {each["name"]: each["origin"] for each in summary[key]}


def method(path):
    return Page(path).text.partition(" Method ")[2].partition(" Equation fitted ")[0]


def downloaded(path):
    [data] = re.findall(
        r'<a download="points.csv" href="data:text/csv;[^,]*,([^"]*)"', Path(path).read_text("utf-8")
    )
    return pd.read_csv(io.BytesIO(base64.b64decode(data)))


def test_a_default_never_passes_for_a_stated_value(cli):
    stated = ["--wall", "0.254mm", "--material", "ss304", "--tolerance", "wall=0.02mm"]
    for arguments, origin in [([], "default"), (stated, "declared")]:
        summary = cli(*THERMAL, *arguments, "--json", "--report", "r.html").json
        found = origins(summary, "inputs")
        assert [found[name] for name in ("wall", "material", "hot_end")] == [origin, origin, "measured"]
        assert [origins(summary, "tolerances")[name] for name in ("wall", "length")] == [origin, "default"]
        assert f"Wall 0.254 mm {origin}" in Page("r.html").text
        assert f"Wall ± 0.02 mm {origin}" in Page("r.html").text
        assert ("0.254 mm (assumed)" in method("r.html")) == (origin == "default")
        assert ("wall" in downloaded("r.html")["defaults"][0].split(" | ")) == (origin == "default")
        told = cli(*THERMAL, *arguments).out
        assert f"the {origin} wall tolerance of 0.02 mm" in told
        assert ("by default: material 304 stainless steel and wall 0.254 mm" in told) == (origin == "default")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], {"temperature": "default", "conductivity": "default"}),
        (["--temperature", "300K"], {"temperature": "declared", "conductivity": "default"}),
        (["--conductivity", "1e6"], {"temperature": None, "conductivity": "declared"}),
    ],
)
def test_the_reference_of_a_loss_fit_says_where_it_came_from(cli, arguments, expected):
    summary = cli(*LOSS, *arguments, "--json", "--report", "r.html").json
    assert {name: origins(summary, "inputs").get(name) for name in expected} == expected
    from_table = expected["temperature"] is not None
    assert ("conductivity" in origins(summary, "tolerances")) == from_table
    assert ("[3]" in method("r.html")) == ("Resistivity of 304" in Page("r.html").text) == from_table


def test_a_run_has_its_configs_values_and_those_of_a_later_fit(cli):
    benches.simulate(benches.thermal(sample={"wall": None}, tolerances={"length": "0.1 mm"}), "run")
    own = fit_run("run").summary()
    assert [origins(own, "inputs")[name] for name in ("wall", "material")] == ["default", "declared"]
    assert [name for name, origin in origins(own, "tolerances").items() if origin == "declared"] == ["length"]
    Path("more.toml").write_text('[tolerances]\npower = "1 %"\n[parasitics]\nhot_joint = "2 K/W"\n')
    arguments = [
        "--config",
        "more.toml",
        "--wall",
        "0.254mm",
        "--tolerance",
        "wall=5um",
        "--report",
        "r.html",
    ]
    later = cli("fit", "run", "run", *arguments, "--json").json
    assert [origins(later, "inputs")[name] for name in ("wall", "hot_joint")] == ["declared"] * 2
    declared = {each["name"]: each["value"] for each in later["tolerances"] if each["origin"] == "declared"}
    assert declared == pytest.approx({"length": 1e-4, "wall": 5e-6, "power": 0.01})
    assert "corrected for joints" in method("r.html")
    assert "FITTED AGAIN" in Page(write_report(fit_run("run", wall=0.254e-3), out="same.html")).text


def test_a_programs_fit_shows_the_tolerances_that_it_was_made_with():
    section, hot = Section(get_waveguide("WR-22"), 0.023), np.array([10.0, 20.0])
    fit = fit_thermal(
        section, power=section.heat_load(4.0, hot), cold=4.0, hot=hot, tolerances=Tolerances(wall=3e-6)
    )
    text = Page(write_fit_report("r.html", fit, section)).text
    assert "Wall ± 0.003 mm declared" in text
    assert "Wall 0.254 mm default" in text


@pytest.mark.parametrize(
    ("arguments", "tolerance", "words"),
    [
        (THERMAL, "wall=0mm", "wall thickness"),
        (LOSS, "conductivity=0%", "electrical conductivity"),
        ([*LOSS, "--conductivity", "1e6"], "drift=0dB", "thru repeats"),
        ([*LOSS, "b.csv", "--length", "200mm"], "conductivity=0%", "electrical conductivity"),
    ],
)
def test_the_best_measurement_gives_the_total_that_was_promised(cli, arguments, tolerance, words):
    promised = cli(*arguments, "--json", "--report", "r.html").json["improvement"]
    assert words in promised["measurement"]
    assert cli(*arguments, "--tolerance", tolerance, "--json").json["factor_u"] == pytest.approx(
        promised["factor_u"]
    )
    for text in (cli(*arguments).out, Page("r.html").text):
        said = re.search(rf"{promised['measurement']}\. That would take it from \S+ to (\S+) at best", text)
        assert float(said[1]) == pytest.approx(promised["factor_u"], rel=0.05)


def test_terms_with_one_remedy_count_together_and_the_reference_curve_has_none():
    budget = [Term("reference curve", 12, False), Term("length", 4.5, False)]
    best = best_improvement([*budget, Term("stored heat", 4, True), Term("closure", 3, True)])
    assert (best.terms, best.factor_u) == (("stored heat", "closure"), pytest.approx(np.hypot(12, 4.5)))
    assert best_improvement(budget[:1]) is None


def test_every_documented_term_has_its_remedy_and_every_tolerance_its_term():
    tables = (
        re.search(r"(?s)## The budget.*?\n##", (DOCS / page).read_text("utf-8"))[0]
        for page in ("methods.md", "loss.md")
    )
    cells = re.findall(r"(?m)^\| ([a-z][a-z ,]+) \|", "".join(tables))
    terms = {term for cell in cells for term in cell.split(", ")} | {"scatter of lengths"}
    assert {term for names in MEASUREMENTS.values() for term in names} == terms - {"reference curve"}
    assert set(TOLERANCES) == set(vars(Tolerances()))
    assert {term for *_, names in TOLERANCES.values() for term in names} <= terms


def test_the_method_of_a_file_claims_only_what_was_done(cli):
    cli(*THERMAL, "--report", "zeroed.html")
    assert "matched with the heater off" in method("zeroed.html")
    assert not re.search("simulat|feedback|energy balance|was corrected", method("zeroed.html"))
    Path("steps.csv").write_text("P (uW),Hot (K)\n712,10\n")
    cli(*THERMAL, "--cold", "4.2K", "--report", "one.html")
    assert "cold end taken to be at 4.2 K and its hot end at 10 K." in method("one.html")
    assert not re.search("matched|mean", method("one.html"))
    assert "theta_u_w_per_m" not in downloaded("one.html")  # unknown, and so not given as zero
    cli(*LOSS, "--report", "bare.html")
    cli(*LOSS[:2], "b.csv", *LOSS[3:], "--thru", "a.csv", "--report", "thru.html")
    assert "No thru was subtracted" in method("bare.html")
    assert "normalised to a thru" in method("thru.html")


@pytest.mark.parametrize(
    ("config", "said", "unsaid"),
    [
        (benches.thermal, "power was set", "feedback|again|was corrected"),
        (
            lambda: benches.held([8, 12, 20], parasitics={"lead_resistance": "2 ohm"}),
            "feedback, on the way up. One point was held again.*corrected for heat made in the leads",
            "cooled",
        ),
        (
            lambda: benches.held([8, 12], thermal={"passes": "both", "closure": False}),
            "on the way up",
            "cooled|again",
        ),
        (lambda: cooling("both"), "while the sample cooled. Each point was held again on the way up", "down"),
        (lambda: cooling("down"), "feedback, while the sample cooled. An energy", "again"),
        (lambda: benches.loss(loss={"closing_thru": True}), "3 sweeps .* interpolated in time", "No thru"),
    ],
    ids=["set and wait", "hold", "both, but cold from the start", "both", "down", "closing thru"],
)
def test_the_method_of_a_run_is_what_it_did(config, said, unsaid):
    fit = benches.simulate(config(), "run").fit
    text = method("run/report.html")
    assert text.startswith("These data come from a simulation")
    assert re.search(said, text)
    assert not re.search(unsaid, text)
    assert float(re.search(r"(\S+) ± \S+ times", text)[1]) == pytest.approx(fit.factor, abs=fit.factor_u / 10)


def test_the_download_and_the_equation_give_the_factor_and_the_goodness(cli):
    summary = cli(*LOSS, "--json", "--report", "r.html").json
    points, guide = downloaded("r.html"), get_waveguide("WR-28")
    f, a, b = points["frequency_hz"], guide.a, guide.b
    x = (299_792_458 / (2 * a * f)) ** 2
    sigma = next(each["value"] for each in summary["inputs"] if each["name"] == "conductivity")
    theory = (
        0.1
        * 8.686
        * (np.pi * f * 4e-7 * np.pi / sigma) ** 0.5
        * (1 + 2 * x * b / a)
        / (376.73 * b * (1 - x) ** 0.5)
    )
    assert points["loss_db"] @ theory / (theory @ theory) == pytest.approx(summary["factor"], rel=1e-4)
    assert summary["goodness"]["residual_rms"] == pytest.approx(0.002, rel=0.01)
    assert "Residuals 0.002 dB rms" in Page("r.html").text


def test_several_lengths_have_all_their_points_and_a_chi_squared(cli):
    more = ["b.csv", "c.csv", "--length", "200mm", "--length", "300mm"]
    summary = cli(*LOSS, *more, "--json", "--report", "r.html").json
    assert downloaded("r.html").groupby("length_m").size().to_dict() == {0.1: 41, 0.2: 41, 0.3: 41}
    assert [each["value"] for each in summary["inputs"] if each["name"] == "length"] == [0.1, 0.2, 0.3]
    # The middle sample is 4 mdB off the line, and each has 5 mdB of drift.
    goodness = summary["goodness"]
    assert (goodness["degrees_of_freedom"], goodness["chi_squared"]) == (
        1,
        pytest.approx(2 / 3 * 0.8**2, rel=0.1),
    )
    assert goodness["p_value"] == pytest.approx(0.52, abs=0.03)


def test_a_users_text_stays_text_in_the_download():
    benches.simulate(benches.thermal(), "run")
    result = fit_run("run")
    write_fit_report("r.html", result.fit, result.section, name=f"=1+1;@x {HOSTILE}\x1b")
    points = downloaded("r.html")
    assert points["name"][0] == f"'=1+1;'@x {HOSTILE}\\x1b"
    assert points["theta_u_w_per_m"].tolist() == pytest.approx(result.fit.measured_u, rel=1e-12)
    assert downloaded("run/report.html")["name"][0].startswith("[SIMULATED]")


def test_no_folder_is_named_in_what_is_passed_on(cli, pictures):
    (folder := Path("secret-project").resolve()).mkdir()
    (folder / "k.csv").write_text("T (K),k (W/m/K)\n4,0.27\n10,0.9\n21,2.3\n")
    Path("steps.csv").rename(folder / "steps.csv")
    arguments = ["--material", folder / "k.csv", "--report", "r.html", "--export", "e.csv", "--out", "saved"]
    assert cli("fit", "thermal", folder / "steps.csv", *THERMAL[3:], *arguments).status == 0
    assert "k.csv, 3 rows" in Path("r-plot.svg").read_text("utf-8")
    for path in [*Path().glob("r*.*"), Path("e.csv"), *Path("saved").iterdir()]:
        assert b"secret-project" not in path.read_bytes(), path
    assert "secret-project" not in downloaded("r.html").to_csv()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"Exported from C:\Users\A Name\secret\run3.dat; 2 rows", "Exported from run3.dat; 2 rows"),
        (r"from \\lab-pc\share\k.dat", "from k.dat"),
        ("from /home/someone/k.dat and ~/data/b.csv", "from k.dat and b.csv"),
        ("k in W/m/K, 'Frequency / GHz' (1/K/s), 2025/01/02, https://example.org/a/b", None),
    ],
)
def test_a_path_in_a_tables_title_is_not_passed_on(text, shown):
    assert without_folders(text, []) == (shown or text)
