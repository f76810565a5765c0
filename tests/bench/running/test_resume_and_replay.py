import json
import shutil
import sys
from pathlib import Path

import benches
import pytest
from benches import fault
from labs import manifest

from coldguide.bench import fit_run, replay, resume

OPEN_IN_STEP_2 = {"faults": [fault("heater-open", at=330)]}


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


def as_if_killed():
    data = manifest()
    data["status"] = "incomplete"
    data["segments"][-1] |= {"status": "incomplete", "error": None, "end_s": None, "outputs_off": None}
    Path("run/run.json").write_text(json.dumps(data))
    for name, cut in (("readings.csv", 500), ("traffic.jsonl", 700)):
        Path("run", name).write_bytes(Path("run", name).read_bytes()[:-cut].rstrip(b"\n"))


def test_a_killed_run_with_torn_lines_fits_replays_and_resumes(cli):
    benches.simulate(benches.thermal(sim=OPEN_IN_STEP_2), "run")
    as_if_killed()
    fitted = cli("fit", "run", "run", "--json").json
    assert (fitted["status"], fitted["points"]) == ("incomplete", 1)
    assert "incomplete" in fitted["warnings"][0]
    replayed = cli("replay", "run", "--json")
    assert (replayed.status, replayed.json["status"], replayed.json["factor"]) == (
        1,
        "aborted",
        fitted["factor"],
    )
    resumed = cli("resume", "run", "--json").json
    assert (resumed["status"], resumed["points"], resumed["steps"][0]) == ("complete", 3, fitted["steps"][0])
    assert resumed["factor"] == pytest.approx(1, rel=0.003)
    assert cli("resume", "run").status == 2


def test_a_failed_run_replays_to_the_same_failure():
    original = benches.simulate(benches.thermal(sim=OPEN_IN_STEP_2), "run")
    again = replay("run", out="again")
    assert (again.status, again.error, again.fit.factor) == ("failed", original.error, original.fit.factor)
    assert (again.replayed, again.bench_seconds) == (True, original.bench_seconds)
    assert Path("again/readings.csv").read_bytes() == Path("run/readings.csv").read_bytes()


def test_resume_refuses_other_instruments(cli):
    benches.simulate(benches.thermal(sim=OPEN_IN_STEP_2), "run")
    edit("run/run.json", "MODEL336,SIM0001", "MODEL336,LSA1234")
    before = Path("run/run.json").read_text()
    outcome = cli("resume", "run")
    assert outcome.status == 2
    assert "the thermometer is now" in outcome.err
    assert Path("run/run.json").read_text() == before


@pytest.mark.parametrize(
    ("lifetime", "kinds", "requests"), [("30 min", "TTTSSS", 1), ("5 min", "TTTSTTTSS", 2)]
)
def test_an_old_thru_is_taken_again(lifetime, kinds, requests):
    sim = {"faults": [fault("silent", "analyzer", 27, 30)]}
    assert benches.simulate(benches.loss(loss={"thru_lifetime": lifetime}, sim=sim), "run").status == "failed"
    operator = benches.Quiet()
    result = resume("run", operator=operator)
    steps = json.loads(Path("run/steps.json").read_text())
    assert "".join(step["kind"][0].upper() for step in steps) == kinds
    assert len(operator.requests) == requests
    assert result.fit.factor == pytest.approx(1.27, rel=0.01)
    assert replay("run").fit.factor == result.fit.factor


def test_replay_answers_from_the_record_not_from_the_simulation():
    original = benches.simulate(benches.thermal(sim={"factor": 1.4}), "run")
    edit("run/config.toml", "factor = 1.4", "factor = 0.7")
    assert replay("run").fit.factor == original.fit.factor


def test_other_set_up_commands_do_not_matter():
    original = benches.simulate(benches.thermal(), "run")
    edit("run/traffic.jsonl", "*RST", ":SYSTEM:PRESET")
    assert replay("run").fit.factor == original.fit.factor


def test_replay_names_the_first_difference():
    benches.simulate(benches.thermal(), "run")
    edit("run/traffic.jsonl", "KRDG? B", "KRDG? C")
    result = replay("run")
    assert (result.status, result.fit) == ("failed", None)
    assert "the record has 'KRDG? C' to the thermometer, but the procedure sent 'KRDG? B'" in result.error


def test_replay_invents_nothing_where_the_record_stops():
    benches.simulate(benches.thermal(), "run")
    lines = Path("run/traffic.jsonl").read_text().splitlines(keepends=True)
    Path("run/traffic.jsonl").write_text("".join(lines[:-200]))
    result = replay("run")
    assert (result.status, result.fit.points) == ("failed", 2)
    assert "the record ends before" in result.error


def test_opening_a_run_imports_nothing_that_it_names(monkeypatch, tmp_path):
    benches.simulate(benches.loss(), "run")
    Path("planted.py").write_text("class LossProcedure: pass")
    monkeypatch.syspath_prepend(tmp_path)
    edit("run/readings.csv", "coldguide.bench.procedures.loss", "planted")
    assert fit_run("run").fit.factor == replay("run").fit.factor
    assert "planted" not in sys.modules


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("run.json", '"format_version": 2', '"format_version": 99', "upgrade coldguide"),
        ("run.json", "{", "", "run.json is damaged"),
        ("steps.json", '"thru"', "7", "steps.json is damaged"),
        ("readings.csv", ",1,0,", ",x,0,", "readings.csv is damaged"),
    ],
)
def test_a_damaged_folder_is_named(cli, name, old, new, message):
    benches.simulate(benches.loss(), "run")
    edit(Path("run", name), old, new)
    outcome = cli("fit", "run", "run")
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    "stored", sorted((Path(__file__).parents[2] / "fixtures").glob("format-*/*")), ids=lambda path: path.name
)
def test_runs_of_every_released_format_fit_and_replay(stored):
    shutil.copytree(stored, "run")
    recorded = json.loads(Path("run/result.json").read_text())
    assert fit_run("run").fit.factor == pytest.approx(recorded["factor"], rel=1e-9)
    again = replay("run")
    assert (again.status, again.fit.factor) == ("complete", pytest.approx(recorded["factor"], rel=1e-9))
