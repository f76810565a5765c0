"""Fitting a run's readings again."""

from pathlib import Path

import benches
import pytest
from cryostats import LEADS

COPPER = [{"material": "copper", "diameter": "0.05 mm", "length": "1 m", "count": 2}]


@pytest.fixture
def run():
    """Its two copper leads were not declared."""
    sim = {"block_mass": "3 g", "parasitics": {"leads": COPPER}}
    return benches.simulate(benches.held([8, 12, 20], sim=sim), "run")


def test_leads_that_were_forgotten_can_be_declared_afterwards(cli, run):
    assert run.fit.factor > 1.01
    again = cli(
        "fit", "run", "run", "--config", benches.held([8], parasitics={"leads": COPPER}), "--json"
    ).json
    assert (again["factor"], again["stored_factor"]) == (pytest.approx(1, abs=0.002), run.fit.factor)
    assert "differs from the factor that the run stored" in again["warnings"][-1]
    assert "stored_factor" not in cli("fit", "run", "run", "--json").json


def test_a_file_of_a_few_keys_leaves_the_others_as_they_were(cli):
    first = benches.simulate(benches.thermal(parasitics={"leads": LEADS}), "run").fit
    Path("few.toml").write_text(
        'sample.length = "23.23 mm"\nparasitics.hot_joint = "0 K/W"\ntolerances.wall = "0 mm"\n'
    )
    again = cli("fit", "run", "run", "--config", "few.toml", "--json").json
    assert again["factor"] == pytest.approx(1.01 * first.factor, rel=1e-4)
    assert not {"wall thickness", "joints not declared"} & {term["name"] for term in again["budget"]}
    assert "lead_conduction_w" in again["steps"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no [sample], [parasitics] or [tolerances]"),
        ('[parasitics]\nstray_heat = "3"', "parasitics.stray_heat"),
        ("[parasitic]", "other.toml"),
        (None, "is for a loss measurement"),
    ],
)
def test_a_config_that_will_not_do_is_refused(cli, run, text, message):
    Path("other.toml").write_text(text) if text is not None else benches.loss(path="other.toml")
    outcome = cli("fit", "run", "run", "--config", "other.toml")
    assert (outcome.status, message in outcome.err) == (2, True)


def test_the_result_comes_from_the_readings(cli, run):
    readings = Path("run/readings.csv")
    lines = readings.read_text().splitlines()
    rows = [line.split(",") for line in lines]
    doubled = [[*row[:-1], str(2 * float(row[-1]))] if row[0][0].isdigit() else row for row in rows]
    readings.write_text("".join(",".join(row) + "\n" for row in doubled))
    assert cli("fit", "run", "run", "--json").json["factor"] == pytest.approx(2 * run.fit.factor, rel=0.005)

    for kept in (lines[: len(lines) // 2], []):
        readings.write_text("".join(f"{line}\n" for line in kept))
        report = Path("run/report.html").read_bytes()
        for command in (("fit", "run"), ("report",)):
            outcome = cli(*command, "run")
            assert (outcome.status, "readings.csv is missing or cut short" in outcome.err) == (2, True)
        assert Path("run/report.html").read_bytes() == report


def test_a_hole_in_the_readings_is_named(cli, run):
    lines = Path("run/readings.csv").read_text().splitlines(keepends=True)
    ramp = next(n for n, line in enumerate(lines) if line.split(",")[1:2] == ["2"])
    Path("run/readings.csv").write_text("".join(lines[:ramp] + lines[ramp + 60 :]))
    assert "readings.csv has no reading for 2" in cli("fit", "run", "run").out


def test_a_run_that_has_lost_its_readings_is_not_resumed(cli):
    benches.simulate(benches.thermal(sim={"faults": [benches.fault("sensor-open", "hot", 400)]}), "run")
    Path("run/readings.csv").unlink()
    assert cli("resume", "run").status == 2
    assert not Path("run/readings-2.csv").exists()


def test_stray_heat_offset_and_closure_are_printed(cli, run):
    printed = cli("fit", "run", "run").out
    assert all(
        words in printed for words in ("stray heat: ", "offset of the hot sensor: ", "closure at 12 K: ")
    )
