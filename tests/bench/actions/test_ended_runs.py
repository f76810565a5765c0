"""``status`` and ``list`` of runs that are not going, and when ``resume`` is suggested."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import benches
import pytest
from labs import manifest

from coldguide.analysis import InputError
from coldguide.bench import list_runs, open_bench, replay, run_status

FIXTURES = Path(__file__).parents[2] / "fixtures"
ADVICE = "To carry on: coldguide resume run"


class Impatient(benches.Quiet):
    """Stops the run once it has heard those words."""

    def __init__(self, words):
        super().__init__()
        self._words, self._reason = words, None

    def note(self, text):
        self._reason = self._reason or ("enough" if self._words in text else None)

    def stop_reason(self):
        return self._reason


def as_if_killed(folder="run"):
    data = manifest(folder) | {"status": "incomplete"}
    data["segments"][-1] |= {"status": "incomplete", "outputs_off": None, "end_s": None, "final": False}
    Path(folder, "run.json").write_text(json.dumps(data))


@pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format-*/*")), ids=lambda path: path.name)
def test_a_stored_run_of_any_format(cli, folder):
    before = {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())}
    seen = cli("status", folder, "--json").json
    assert (seen["running"], seen["status"], seen["seconds_left"]) == (False, "complete", None)
    assert seen["factor"] == json.loads((folder / "result.json").read_text())["factor"]
    last = sorted(folder.glob("readings*.csv"), key=lambda path: len(path.name))[-1].read_text().split()[-1]
    _, step, hot, cold, *_ = map(float, last.split(","))
    kelvins = (None, None) if seen["kind"] == "loss" else (hot, cold)
    assert (seen["step"], seen["hot_k"], seen["cold_k"]) == (step, *kelvins)
    assert cli("status", folder, "--follow").out.startswith("[SIMULATED]")
    assert "it is complete" in cli("stop", folder).err
    assert {path: path.stat().st_mtime_ns for path in (folder, *folder.iterdir())} == before


@pytest.mark.parametrize("command", ["status", "stop", "list"])
def test_a_folder_that_is_not_there(cli, command):
    outcome = cli(command, "nowhere", "--json")
    assert (outcome.status, outcome.json["error"].startswith("nowhere is not a")) == (2, True)


def test_a_killed_run_whose_guardian_failed_or_left_no_word(cli):
    benches.simulate(benches.thermal(), "run", Impatient("Step 2"))
    as_if_killed()
    assert (run_status("run").state, run_status("run").outputs_off) == ("killed", True)  # it had no outputs
    Path("run/run.json").write_text(json.dumps(manifest() | {"bench": "instruments"}))
    Path("run/status.json").write_bytes(b"\0" * 100)
    with Path("run/readings.csv").open("a") as file:
        file.write("9999.0,7,3")
    assert (run_status("run").step, run_status("run").outputs_off) == (1, None)
    assert "MAY STILL BE ON" in cli("status", "run").out
    assert "NOT KNOWN TO BE OFF" in cli("stop", "run").err

    account = {"time": "2026-01-01T00:00:00+00:00", "event": "died", "outputs_off": False}
    Path("run/guardian.json").write_text(json.dumps(account | {"problems": ["no reply\x1b[2J"]}))
    told = cli("status", "run").out
    assert "could not switch the outputs off.\nWarning: no reply\\x1b[2J\nDANGER" in told
    assert "resume" not in told


def test_a_replay_is_seen_while_it_goes():
    class Looking(benches.Quiet):
        def note(self, text):
            seen.append(run_status("again"))

    seen = []
    benches.simulate(benches.loss(), "run")
    replay("run", out="again", operator=Looking())
    assert [(each.state, each.replayed) for each in seen] == [("running", True)]
    assert run_status("again").state == "complete"


def test_a_loss_run_gives_the_time_left_for_all_its_sweeps():
    class Looking(benches.Quiet):
        def progress(self, fraction, text):
            left.append(float(text.split()[-3]))

    left, plan = [], {"repeats": 3, "averages": 16, "sweep_time": "0.5 s", "closing_thru": True}
    result = benches.simulate(benches.loss(loss=plan), operator=Looking())
    assert (left[0], left[-1]) == (9 * 8, 0)
    times = [step["time_s"] for step in json.loads((result.run / "steps.json").read_text())]
    assert left[3] == pytest.approx(times[-1] - times[1], rel=0.1)


def test_the_list_has_each_run_once_from_the_oldest_on(cli):
    assert (cli("list").out, cli("list", "--json").json) == ("There are no runs in runs\n", {"runs": []})
    made = benches.simulate(benches.thermal(sample={"name": "[red]tube\x1b[2J"}))
    shutil.copytree(FIXTURES / "format-1" / "loss", "runs/z/old")
    Path("runs/a-link").symlink_to("z")
    Path("runs/z/circle").symlink_to("..")
    Path("runs/notes.txt").touch()
    Path("runs/empty").mkdir()
    old, new = cli("list", "--json").json["runs"]
    assert [old[key] for key in ("folder", "date", "sample", "status")] == [
        str(Path("runs/z/old")),
        "2026-12-21T16:11:06+00:00",
        "WR-28, 100 mm",
        "complete",
    ]
    assert (new["folder"], new["factor"], new["simulated"]) == (str(made.run), made.fit.factor, True)
    heading, first, second = cli("list").out.splitlines()
    assert heading.split() == ["Date", "Status", "Kind", "Factor", "Folder", "Sample"]
    assert "1.274 +/- 0.035" in first
    assert second.endswith("[SIMULATED] [red]tube\\x1b[2J")
    assert [run.folder for run in list_runs(made.run)] == [made.run]


@pytest.mark.parametrize(
    ("name", "text", "state", "cause"),
    [
        ("run.json", None, "damaged", "has no run.json"),
        ("run.json", "", "damaged", "run.json is damaged"),
        ("run.json", "[]", "damaged", "run.json is damaged"),
        pytest.param("run.json", "[" * 100_000, "damaged", "nested too deeply", id="deep"),
        ("run.json", '{"format_version": 2, "status": "complete"}', "damaged", "kind: Field required"),
        ("run.json", '{"format_version": 99}', "damaged", "upgrade coldguide"),
        ("config.toml", None, "complete", "cannot read"),
        ("config.toml", "sample = 3", "complete", "config.toml is damaged"),
        ("result.json", None, "complete", "cannot read"),
        ("result.json", '{"factor": NaN, "factor_u": 1}', "complete", "result.json is damaged"),
    ],
)
def test_the_list_says_which_folder_is_damaged(cli, name, text, state, cause):
    for copy in ("good", "bad"):
        shutil.copytree(FIXTURES / "format-1" / "loss", f"runs/{copy}")
    Path("runs/bad", name).unlink() if text is None else Path("runs/bad", name).write_text(text)
    bad, good = list_runs()
    assert (bad.folder.name, bad.state, good.state, good.damage) == ("bad", state, "complete", None)
    assert cause in bad.damage
    assert cause in cli("list").out
    if state == "damaged":
        with pytest.raises(InputError, match=cause):
            run_status("runs/bad")


@pytest.mark.parametrize("arguments", [("list", FIXTURES), ("status", FIXTURES / "format-2/hold-resumed")])
def test_looking_loads_no_heavy_library(arguments):
    script = "import sys; from coldguide.bench.cli import main; assert not main(); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, check=True)
    loaded = set(out.stdout.decode().splitlines()[-1].split())
    assert "typer" in loaded
    assert not loaded & {"pandas", "pint", "pymeasure", "pyvisa", "matplotlib"}


@pytest.mark.parametrize(
    ("changes", "cause", "helps"),
    [
        ({"sim": {"faults": [benches.fault("heater-open", at=300)]}}, "is open", True),
        (
            {"thermal": {"powers": ["1 mW"], "max_temperature": "12 K"}, "sim": {"factor": 0.25}},
            "above max_temperature",
            False,
        ),
        (
            {"thermal": {"powers": ["1 mW"], "max_temperature": "12 K"}, "sim": {"base_temperature": "10 K"}},
            "by theory 1 mW would pass",
            False,
        ),
    ],
)
def test_resume_is_suggested_unless_the_config_would_fail_again(cli, changes, cause, helps):
    outcome = cli("run", benches.thermal(changes), "--sim", "--out", "run")
    assert cause in outcome.err
    assert "The outputs are off." in outcome.err
    assert (ADVICE in outcome.err, ADVICE in cli("status", "run").out) == (helps, helps)


@pytest.mark.parametrize("make", [benches.thermal, benches.loss])
def test_resume_is_not_suggested_with_nothing_left_to_measure(cli, make):
    benches.simulate(make(), "run")
    assert "resume" not in cli("status", "run").out
    as_if_killed()
    assert "resume" not in cli("status", "run").out
    steps = json.loads(Path("run/steps.json").read_text())
    Path("run/steps.json").write_text(json.dumps(steps[:-1]))
    assert ADVICE in cli("status", "run").out


def test_resume_is_suggested_for_the_second_of_both_passes(cli):
    config = benches.held([6, 8], thermal={"passes": "both"}, sim={"block_temperature": "30 K"})
    benches.simulate(config, "run", Impatient("on the way up"))
    assert [step["number"] for step in json.loads(Path("run/steps.json").read_text())] == [2, 1, 0]
    assert ADVICE in cli("status", "run").out
    assert cli("resume", "run").status == 0
    as_if_killed()
    assert "resume" not in cli("status", "run").out


def test_resume_is_not_suggested_for_a_replay_or_a_script(cli):
    benches.simulate(benches.thermal(), "my run", Impatient("Step 2"))
    assert 'coldguide resume "my run"' in cli("status", "my run").out
    assert "resume" not in cli("replay", "my run", "--out", "again").err
    with pytest.raises(ZeroDivisionError), open_bench(benches.thermal(), simulate=True, out="script"):
        raise ZeroDivisionError
    for folder, state in {"again": "Aborted", "script": "Failed"}.items():
        told = cli("status", folder).out
        assert (state in told, "resume" in told) == (True, False)
