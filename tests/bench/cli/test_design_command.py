"""``coldguide design`` and ``coldguide materials``, as a user calls them."""

import contextlib
import subprocess
import sys
from pathlib import Path

import benches
import pytest

from coldguide import bench
from coldguide.analysis import ThermalBreak, get_waveguide
from coldguide.bench import fit_run

HEATED_LOAD = "--waveguide WR-10 --length 50mm --hot 50K --cold 15K"
FEED = "--waveguide WR-10 --hot 300K --cold 4K"
AREA = (3.048 * 1.778 - 2.54 * 1.27) * 1e-6  # the usual wall of WR-10


@pytest.fixture
def design(cli):
    def call(options, *more):
        outcome = cli("design", *options.split(), *more)
        assert outcome.status == 0, outcome.err
        return outcome

    return call


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A thermal run on WR-22 with a true factor of 1.2, and loss runs on WR-28 with 1.27 and 1.9."""
    folder = tmp_path_factory.mktemp("runs")
    with contextlib.chdir(folder):
        benches.simulate(benches.thermal(sim={"factor": 1.2}), "thermal")
        benches.simulate(benches.loss(), "loss")
        benches.simulate(benches.loss(sim={"factor": 1.9}), "rough")
        benches.simulate(benches.loss(loss={"conductivity": 5.56e6}), "typed")
    return folder


def test_the_report_s_heated_load(design):
    result = design(HEATED_LOAD, "--json").json
    assert (result["length_m"], result["heat_load_w"]) == (0.05, pytest.approx(5.719e-3, rel=8e-4))
    assert [row["frequency_hz"] for row in result["frequencies"]] == [75e9, 110e9]
    assert [row["loss_db"] for row in result["frequencies"]] == pytest.approx([0.90, 0.64], abs=0.005)
    assert (result["noise_convention"], result["warnings"]) == ("rayleigh-jeans", [])
    (row,) = design(HEATED_LOAD, "--frequency", "110GHz", "--loss", "0.64dB", "--json").json["frequencies"]
    assert row["noise_k"] == pytest.approx({"profile": 48.004, "linear": 47.543, "uniform": 47.602}, abs=5e-4)


@pytest.mark.parametrize("name", ["Rayleigh-Jeans", "Planck", "Callen-Welton"])
def test_the_text_names_the_convention(design, name):
    text = design(HEATED_LOAD, "--noise", name).out
    assert f"input ({name})" in text
    assert "5.719 mW" in text
    assert "5.02 K above a straight line, 34%" in text


def test_a_heat_budget_chooses_the_shortest_length(design):
    result = design(FEED, "--max-heat", "10mW", "--json").json
    assert (result["length_m"], result["heat_load_w"]) == pytest.approx((0.6648, 0.01), rel=1e-4)
    assert result["budget"]["longest_m"] is None


def test_two_budgets_give_a_range_or_none(design):
    cold = "--waveguide WR-10 --hot 50K --cold 15K --max-heat 5.719mW --max-loss"
    budget = design(cold, "1.805dB", "--json").json["budget"]
    assert (budget["shortest_m"], budget["longest_m"]) == pytest.approx((0.05, 0.1), rel=1e-3)
    assert "Any length from" in design(cold, "1.805dB").out
    assert "No length meets both budgets." in design(cold, "0.5dB").out
    none = design(cold, "0.5dB", "--json").json
    assert (none["budget"]["feasible"], none["length_m"], none["frequencies"]) == (False, None, [])


def test_a_loss_budget_alone_chooses_the_longest(design):
    result = design(FEED, "--max-loss", "1dB", "--json").json
    assert max(row["loss_db"] for row in result["frequencies"]) == pytest.approx(1)


def test_a_given_length_is_checked_against_the_budgets(design):
    over = design(HEATED_LOAD, "--max-heat", "5mW", "--max-loss", "0.8dB", "--json").json
    assert over["warnings"] == ["this length is over the heat budget", "this length is over the loss budget"]
    assert design(HEATED_LOAD, "--max-heat", "6mW", "--max-loss", "1dB", "--json").json["warnings"] == []


def test_equal_ends_conduct_nothing(design):
    level = "--waveguide WR-10 --hot 77K --cold 77K"
    assert design(level, "--length", "1m", "--json").json["heat_load_w"] == 0
    assert "met at any length" in design(level, "--max-heat", "1mW").out


def test_plating_shows_both_sides(design):
    options = f"{FEED} --length 50mm --plating gold:0.3um"
    result = design(options, "--json").json
    bare = result["unplated"]
    assert bare["heat_load_w"] == pytest.approx(0.1330, rel=8e-4)
    assert result["heat_load_w"] == pytest.approx(bare["heat_load_w"] + result["plating_heat_w"])
    assert result["frequencies"][0]["loss_db"] < bare["frequencies"][0]["loss_db"] / 5
    impure = design(options, "--plating-rrr", 3, "--json").json
    assert 0 < impure["plating_heat_w"] < result["plating_heat_w"]
    assert impure["frequencies"][0]["loss_db"] > result["frequencies"][0]["loss_db"]
    text = design(options).out
    assert "Wiedemann-Franz" in text
    assert "Unplated, same heat" in text


def test_a_k_table_gives_heat_and_needs_a_conductivity_for_loss(design):
    Path("k.csv").write_text("T (K),old,new\n4,1,2\n300,1,2\n")
    table = f"{HEATED_LOAD} --material k.csv --column conductivity=new --unit conductivity=W/m/K"
    result = design(table, "--json", "--plot", "heat.svg").json
    assert result["heat_load_w"] == pytest.approx(2 * 35 * AREA / 0.05)
    assert (result["frequencies"], "no resistivity" in result["warnings"][0]) == ([], True)
    row = design(table, "--conductivity", 2.06e6, "--json").json["frequencies"][0]
    assert row["loss_db"] == pytest.approx(0.90, abs=0.005)
    assert row["noise_k"]["profile"] == pytest.approx(row["noise_k"]["linear"])  # k is constant


def test_steel_from_a_2_5_k_stage(design):
    """The report's 0.90 and 0.64 dB hold up to 50 K. NIST's k integrates to 0.31 W/m under 4 K."""
    result = design(HEATED_LOAD, "--cold", "2.5K", "--json", "--plot", "cold.svg").json
    assert result["heat_load_w"] == pytest.approx((139.85 + 0.31) * AREA / 0.05, rel=2e-4)
    assert [row["loss_db"] for row in result["frequencies"]] == pytest.approx([0.90, 0.64], abs=0.005)
    assert result["why_no_loss"] is None
    assert "304 stainless steel is taken as constant below 4 K" in result["warnings"][-1]
    assert "All at 2.5 K" in Path("cold.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "unused"),
    [
        ("", None),
        ("--frequency 90GHz", None),
        ("--roughness 1um", "roughness"),
        ("--loss-factor 1.2", "loss factor"),
    ],
)
def test_a_missing_resistivity_leaves_the_heat(design, options, unused):
    alloy = f"--waveguide WR-10 --hot 77K --cold 4K --material al6061 --max-heat 100mW {options}"
    result = design(alloy, "--json").json
    assert result["length_m"] == pytest.approx(3641.7 * AREA / 0.1, rel=1e-4)
    assert (result["frequencies"], result["notes"]) == ([], ["k(T) of 6061-T6 aluminium: NIST fit"])
    assert "no resistivity data for 6061-T6 aluminium" in result["why_no_loss"]
    warnings = result["warnings"]
    if "--frequency" in options:
        assert "--frequency" in warnings.pop(0)
    assert warnings[1:] == ([f"with no loss, the {unused} is not used"] if unused else [])


def test_the_text_and_the_plot_say_why_there_is_no_loss(design):
    text = design(HEATED_LOAD, "--material", "becu", "--plating", "gold:1um", "--plot", "heat.svg").out
    assert "of which the plating conducts" in text
    assert "no loss or noise is given: there is no resistivity data for beryllium copper" in text
    assert "No loss or noise is shown" in Path("heat.svg").read_text(encoding="utf-8")


def test_roughness_both_ways(design):
    warm = "--waveguide WR-10 --length 1m --hot 300K --cold 300K --frequency 92.5GHz"
    rough = design(warm, "--roughness", "1um", "--roughness-model", "groiss", "--json").json
    assert rough["frequencies"][0]["loss_db"] == pytest.approx(1.57 * 17.0, rel=0.005)
    assert "roughness: 1 um rms, Groiss model" in rough["notes"]
    heights = design(warm, "--loss-factor", "2.32", "--json").json["equivalent_roughness_m"]
    assert heights == {"gradient": pytest.approx(2e-6, rel=0.005), "hammerstad": None, "groiss": None}


@pytest.mark.parametrize("typed", ["1.25+-0.05", "1.25 +/- 0.05", "1.25\u00b10.05"])
def test_typed_factors(design, typed):
    result = design(HEATED_LOAD, "--loss-factor", typed, "--thermal-factor", typed, "--json").json
    assert (result["heat_load_w"], result["heat_load_u_w"]) == pytest.approx((7.149e-3, 0.286e-3), rel=1e-3)
    row = result["frequencies"][0]
    assert (row["loss_db"], row["loss_u_db"]) == pytest.approx((1.128, 0.0451), rel=2e-3)


def test_vast_noise_is_printed_briefly(design):
    text = design(FEED, "--length", "10m", "--loss-factor", "1.2+-0.1").out
    assert "e+25 +/- " in text


def u_without(fit, share):
    """By default k(T) is good to 2 % at two sigma, and conductivity to 10 %, which is 5 % in loss."""
    return (fit.factor_u**2 - (share * fit.factor) ** 2) ** 0.5


def test_a_measured_thermal_factor(design, runs):
    options = "--waveguide WR-22 --length 50mm --hot 50K --cold 15K"
    result, fit = (
        design(options, "--measured", runs / "thermal", "--json").json,
        fit_run(runs / "thermal").fit,
    )
    assert result["heat_load_w"] == pytest.approx(1.2 * 11.98e-3, rel=0.005)
    assert result["heat_load_u_w"] == pytest.approx(u_without(fit, 0.01) * 11.98e-3, rel=1e-3)
    assert "reference curve term of its budget cancels" in result["thermal_factor"]["source"]
    assert "[SIMULATED]" in result["thermal_factor"]["source"]
    assert not any("measured on" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("run", "cancelled"), [("loss", 0.025), ("typed", 0)])
def test_a_measured_loss_is_predicted_back_whatever_it_was_fitted_against(design, runs, run, cancelled):
    fit = fit_run(runs / run).fit
    options = "--waveguide WR-28 --length 100mm --hot 300K --cold 300K --frequency 26.5GHz"
    (row,) = design(options, "--measured", runs / run, "--json").json["frequencies"]
    assert row["loss_db"] == pytest.approx(fit.factor * fit.theory_db[0])
    assert row["loss_u_db"] == pytest.approx(u_without(fit, cancelled) * fit.theory_db[0])


@pytest.mark.parametrize(
    ("kind", "options", "cancelled"),
    [
        ("thermal", "--material ss316", 0.01),
        ("thermal", "--material manganin --loss 1dB", 0),
        ("thermal", "--material brass --loss 1dB", 0),
        ("loss", "--conductivity 1.39e6", 0.025),
        ("loss", "--conductivity 2e6", 0),
        ("loss", "--material ss316", 0),
        ("loss", "--plating gold:1um", 0),
    ],
)
def test_a_reference_cancels_only_where_the_design_uses_it_too(design, runs, kind, options, cancelled):
    factor = design(f"{HEATED_LOAD} {options}", "--measured", runs / kind, "--json").json[f"{kind}_factor"]
    assert factor["factor_u"] == pytest.approx(u_without(fit_run(runs / kind).fit, cancelled))


def test_measured_factors_apply_from_a_2_5_k_stage(design, runs):
    cold = "--waveguide WR-10 --length 50mm --hot 50K --cold 2.5K"
    both = ("--measured", runs / "thermal", "--measured", runs / "loss", "--json")
    steel, alloy = design(cold, *both).json, design(cold, "--material", "manganin", *both).json
    assert steel["heat_load_w"] == pytest.approx(1.2 * 140.16 * AREA / 0.05, rel=0.005)
    assert steel["frequencies"][0]["loss_db"] == pytest.approx(1.27 * 0.903, rel=0.02)
    bare = design(cold, "--material", "manganin", "--json").json
    assert alloy["heat_load_w"] == pytest.approx(1.2 * bare["heat_load_w"], rel=0.005)
    assert "with no loss, the loss factor is not used" in alloy["warnings"]


def test_a_loss_measured_at_2_5_k_is_predicted_back(design):
    benches.simulate(benches.loss(loss={"conductivity": 1e6, "temperature": "2.5 K"}), "run")
    fit = fit_run("run").fit
    options = "--waveguide WR-28 --length 100mm --hot 4K --cold 4K --frequency 26.5GHz --measured run"
    result = design(options, "--json").json
    assert result["frequencies"][0]["loss_db"] == pytest.approx(fit.factor * fit.theory_db[0])
    assert any("constant below 4 K" in warning for warning in result["warnings"])


def test_a_k_table_is_known_by_its_values(design):
    table, options = Path("k.csv"), "--waveguide WR-22 --length 23mm --hot 20K --cold 4K --material k.csv"
    table.write_text("T (K),k (W/m/K)\n1,0.05\n10,0.9\n20,2.2\n300,15\n")
    benches.simulate(benches.thermal(sample={"material": "k.csv"}), "run")
    text = design(options, "--measured", "run").out
    assert ("cancels" in text, "carry over" in text) == (True, False)
    table.write_text(table.read_text().replace("0.9", "1.2"))
    text = design(options, "--measured", "run").out
    assert ("cancels" in text, "other values of k.csv" in text) == (False, True)


def test_another_size_material_or_wall_is_warned_of(design, runs):
    both = ("--measured", runs / "thermal", "--measured", runs / "loss")
    text = design(HEATED_LOAD, *both, "--material", "ss316", "--wall", "0.1mm").out
    for expected in ("size, WR-22, not WR-10", "size, WR-28", "material, 304 stainless", "wall of 0.254 mm"):
        assert expected in text


def test_a_wall_in_the_wrong_unit_is_warned_of(design):
    assert "check its unit" in design(HEATED_LOAD, "--wall", "254mm").out


def test_runs_that_disagree(design, runs):
    result = design(HEATED_LOAD, "--measured", runs / "loss", "--measured", runs / "rough", "--json").json
    assert 1.28 < result["loss_factor"]["factor"] < 1.89
    assert result["loss_factor"]["factor_u"] == pytest.approx(0.63 / 2**0.5, rel=0.03)
    assert "the runs disagree" in result["warnings"][-1]


def test_a_factor_is_typed_or_measured(cli, runs):
    outcome = cli("design", *HEATED_LOAD.split(), "--measured", runs / "loss", "--loss-factor", "1.2")
    assert (outcome.status, "keep one" in outcome.err) == (2, True)


def test_the_plot_shows_the_results():
    link = ThermalBreak(get_waveguide("WR-10"), hot=50, cold=15, loss_db=0.64)
    heat, _, _, profile, along, _ = bench.design(link, length=0.05).figure().axes
    millimetres, milliwatts = heat.lines[0].get_data()
    assert milliwatts == pytest.approx([5.719 * 50 / each for each in millimetres], rel=8e-4)
    assert profile.lines[0].get_ydata()[[0, -1]].tolist() == [50, 15]
    assert [line.get_ydata()[-1] for line in along.lines] == pytest.approx([48.00, 47.54, 47.60], abs=0.005)


@pytest.mark.parametrize(
    "options",
    [
        f"{FEED} --max-heat 1uW --max-loss 1dB --plating gold:0.3um",
        "--waveguide WR-10 --hot 4K --cold 4K --max-heat 1mW --loss 0dB",
    ],
)
def test_a_plot_is_drawn_even_with_no_length(design, options):
    design(options, "--plot", "plot.svg")
    assert "Added noise" in Path("plot.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--hot 301K", "301 K is outside the range of the thermal conductivity of 304 stainless steel"),
        ("--frequency 50GHz", "not above the cut-off of WR-10"),
        ("--frequency 50GHz --loss 1dB", "not above the cut-off of WR-10"),
        ("--hot 4K", "the hot end, 4 K, is below the cold end, 15 K"),
        ("--length 0mm", "length must be above zero"),
        ("--length 50", "--length: '50' has no unit"),
        ("--max-heat 0mW", "heat budget must be above zero"),
        ("--loss -1dB", "loss must be from 0"),
        ("--noise plank", "did you mean 'planck'"),
        ("--material brass --max-loss 1dB", "no resistivity data for C26000 brass"),
        ("--material gold", "no thermal conductivity data for gold"),
        ("--plating gold", "--plating: 'gold' is not a metal and a thickness"),
        ("--plating nickel:1um", "unknown material 'nickel'"),
        ("--plating-rrr 5", "needs --plating"),
        ("--roughness-model groiss", "needs --roughness"),
        ("--loss-factor big", "--loss-factor: 'big' is not a factor"),
        ("--thermal-factor nan", "must be above zero"),
        ("--column hot=2", "unknown role 'hot'"),
        ("--measured nowhere", "not a run folder"),
    ],
)
def test_bad_input_gets_one_line(cli, options, message):
    outcome = cli("design", *HEATED_LOAD.split(), *options.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_a_length_or_a_budget_is_needed(cli):
    outcome = cli("design", *FEED.split())
    assert (outcome.status, "--length" in outcome.err) == (2, True)


def test_materials_lists_ranges_sources_and_gaps(cli):
    listed = {each["name"]: each for each in cli("materials", "--json").json["materials"]}
    assert {"ss304", "ss304l", "ss316", "copper", "gold", "aluminium", "brass", "manganin"} <= set(listed)
    assert listed["brass"]["properties"] == {
        "thermal_conductivity": {"range_k": [5, 110], "source": "NIST fit"}
    }
    assert cli("materials", "brass").out.count("no data") == 2
    assert "RRR 75" in cli("materials", "copper-rrr75").out
    assert cli("materials", "unobtainium").status == 2


def test_a_design_imports_nothing_slow():
    script = (
        "import sys; from coldguide.bench.cli import main;"
        f"assert main('design {HEATED_LOAD} --plating gold:1um --loss-factor 1.2'.split()) == 0;"
        "slow = {'pandas', 'matplotlib', 'skrf', 'pymeasure', 'scipy.special'} & set(sys.modules);"
        "assert not slow, slow"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
