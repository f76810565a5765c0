"""``status``, ``stop`` and the live report, of real processes against the served lab."""

import json
import os
import shutil
import socket
import sys
import threading
import time
from pathlib import Path

import benches
import pytest
from labs import SECONDS, heating, manifest, process, seconds_until, served, state
from processes import hang, wake

from coldguide.bench import Operator, run, run_status, stop_run
from coldguide.bench.station import liveness, locks

BRIEF_SWEEPS = {"averages": 1, "repeats": 1, "sweep_time": "50 ms"}
STOPPED = "stopped by `coldguide stop`"


@pytest.fixture
def elsewhere(monkeypatch, tmp_path):
    """From now on this process is on another computer, which shares only the run's folder."""
    monkeypatch.setattr(socket, "gethostname", lambda: "office")
    monkeypatch.setattr(locks, "_SHARED", tmp_path)


def page():
    try:
        return Path("run/report.html").read_text(encoding="utf-8")
    except OSError:
        return ""


def is_waiting():
    return Path("run/run.json").exists() and run_status("run").state == "waiting"


@pytest.mark.windows
def test_a_run_is_seen_listed_and_stopped(cli):
    with heating() as (server, child):
        seconds_until(lambda: (run_status("run").hot_k or 0) > 5.5)
        seen = cli("status", "run", "--json").json
        assert (seen["running"], seen["status"], seen["state"]) == (True, "incomplete", "running")
        assert (seen["step"], seen["outputs_off"]) == (1, None)
        assert 4 < seen["cold_k"] + 0.1 < 5.5 < seen["hot_k"] < state(server)["hot_k"] + 0.1
        assert seen["seconds_left"] > 0
        assert "Running.\nStep 1 of 2: 3 mW" in cli("status", "run").out
        assert [each["state"] for each in cli("list", ".", "--json").json["runs"]] == ["running"]

        stopped = cli("stop", "run", "--json")
        assert not state(server)["output_on"]
        assert (stopped.status, stopped.json["running"], stopped.json["outputs_off"]) == (0, False, True)
        assert (stopped.json["status"], manifest()["status"]) == ("aborted", "aborted")
        assert "INCOMPLETE: ABORTED" in page()
        out, err = child.communicate()
    assert (child.returncode, json.loads(out)["error"]) == (1, STOPPED)
    assert "To carry on: coldguide resume run" in err
    assert not {"status.json", "stop.txt", "guardian.json"} & {path.name for path in Path("run").iterdir()}


@pytest.mark.windows
def test_a_kill_shows_at_once_and_the_live_report_says_so_too(cli):
    with heating(sample={"name": "<b>tube</b>"}) as (server, child):
        seconds_until(page, limit=120)
        live = page()
        assert "<strong>RUNNING</strong> as of" in live
        assert '<meta http-equiv="refresh"' in live
        assert "data:image/svg+xml" in live
        assert "<b>" not in live
        child.kill()
        child.wait()
        seen = cli("status", "run", "--json").json
        assert (seen["running"], seen["status"], seen["state"]) == (False, "incomplete", "killed")
        assert (seen["step"], seen["seconds_left"]) == (1, None)
        assert seen["hot_k"] > 5.4
        child.communicate()  # until the guardian, which has its stderr, has ended
        assert not state(server)["output_on"]
    told = cli("status", "run").out
    assert "its guardian switched the outputs off" in told
    assert "coldguide resume run" in told
    assert "RUNNING" not in page()
    assert '"refresh"' not in page()
    assert "INCOMPLETE: KILLED" in page()
    refused = cli("stop", "run")
    assert (refused.status, "is not running" in refused.err, "it was killed" in refused.err) == (
        2,
        True,
        True,
    )
    assert " killed " in cli("list", ".").out


@pytest.mark.windows
def test_a_suspended_run_is_hung_and_a_stop_does_not_wait_for_it(cli):
    with heating() as (server, child):
        hang(child)
        seconds_until(lambda: run_status("run").state == "hung")
        outcome = cli("stop", "run")
        assert (outcome.status, state(server)["output_on"]) == (1, False)
        assert "HUNG" in outcome.out
        assert "its guardian switched the outputs off" in outcome.out
        assert "The request stands" in outcome.err
        wake(child)
        child.communicate()
    assert not run_status("run").running


@pytest.mark.windows
def test_a_stop_at_the_prompt():
    with (
        served(benches.loss, loss=BRIEF_SWEEPS) as (server, config),
        process("run", config, "--out", "run") as child,
    ):
        seconds_until(is_waiting)
        waiting = run_status("run")
        assert (waiting.running, waiting.step, waiting.hot_k) == (True, 1, None)
        assert waiting.request.endswith("Insert the sample.")
        assert waiting.seconds_left == pytest.approx(0.05)
        stopped = stop_run("run")
        assert (stopped.state, stopped.error, stopped.outputs_off) == ("aborted", STOPPED, True)
        assert (child.wait(60), state(server)["output_on"]) == (1, False)


def test_a_stop_at_the_prompt_of_a_run_in_another_thread():
    class Absent(Operator):
        def ask(self, request):
            back.wait()

    back, results, config = threading.Event(), [], benches.loss()
    thread = threading.Thread(
        target=lambda: results.append(run(config, simulate=True, out="run", operator=Absent()))
    )
    thread.start()
    try:
        seconds_until(is_waiting)
        assert stop_run("run").state == "aborted"
    finally:
        back.set()
        thread.join()
    assert (results[0].error, results[0].outputs_off) == (STOPPED, True)


@pytest.mark.windows
def test_a_stop_breaks_into_a_sleeping_script(cli):
    script = """
        import time
        from coldguide.bench import open_bench

        with open_bench("bench.toml", out="run") as bench:
            bench.set_power(3e-3)
            time.sleep(600)
    """
    with heating(script=script) as (server, child):
        assert run_status("run").state == "running"
        outcome = cli("stop", "run")
        assert (outcome.status, state(server)["output_on"]) == (0, False)
        assert "resume" not in outcome.out
        assert f"KeyboardInterrupt: {STOPPED}" in child.communicate()[1]


def test_a_copy_is_not_the_run_and_a_moved_folder_is(cli, monkeypatch):
    monkeypatch.setattr(liveness, "_SECOND_LOOKS", 2)
    with heating() as (server, child):
        shutil.copytree("run", "copy", ignore=shutil.ignore_patterns(".*"))
        Path("link").symlink_to("run")
        assert [run_status(name).state for name in ("run", "link", "copy")] == ["running", "running", "copy"]
        assert (run_status("copy").running, cli("stop", "copy").status) == (False, 2)
        Path("run").rename("moved")
        assert (run_status("moved").state, run_status("moved").running) == ("moved", True)
        assert "move it back" in cli("stop", "moved").err
        Path("moved").rename("run")
        assert (child.poll(), state(server)["output_on"]) == (None, True)
        assert stop_run("run").state == "aborted"


def test_another_computer_with_a_wrong_clock_sees_a_run_and_stops_it(elsewhere, monkeypatch):
    with heating() as (server, _):
        assert run_status("run").state == "running"
        now = time.time
        monkeypatch.setattr(time, "time", lambda: now() + 3600)
        assert run_status("run").state == "running"
        assert (stop_run("run").state, state(server)["output_on"]) == ("aborted", False)


def test_another_computer_learns_of_a_kill_from_the_guardian_or_from_the_silence(cli, elsewhere, monkeypatch):
    with heating() as (_, child):
        child.kill()
        child.communicate()
    assert (run_status("run").state, run_status("run").outputs_off) == ("killed", True)

    Path("run/guardian.json").unlink()  # as after a power cut
    monkeypatch.setattr(liveness, "_SILENT", 0.0)
    monkeypatch.setattr(liveness, "_SECOND_LOOKS", 2)
    assert (run_status("run").state, run_status("run").running) == ("silent", False)
    outcome = cli("stop", "run")
    assert (outcome.status, "MAY STILL BE ON" in outcome.out) == (1, True)


def test_neither_an_old_request_nor_constant_looking_disturbs_a_resume():
    seen, done = [], threading.Event()

    def keep_looking():
        while not done.wait(0.005):
            seen.append(run_status("run").state)

    with served(benches.thermal, SECONDS) as (server, config):
        with process("run", config, "--out", "run") as child:
            seconds_until(lambda: state(server)["power_w"] > 6e-3)
            child.kill()
            child.communicate()
        Path("run/stop.txt").write_text(json.loads(Path("run/status.json").read_text())["sender"]["token"])
        looker = threading.Thread(target=keep_looking)
        looker.start()
        try:
            with process("resume", "run") as child:
                err = child.communicate()[1]
            seconds_until(lambda: seen[-1] == "complete")
        finally:
            done.set()
            looker.join()
    assert child.returncode == 0, err
    changes = [now for before, now in zip([None, *seen], seen, strict=False) if now != before]
    assert [each for each in changes if each != "ending"] == ["killed", "running", "complete"]


def test_following_ends_with_the_run():
    with heating() as (_, child), process("status", "run", "--follow", "--json") as follower:
        assert "Running. | Step 1 of 2" in follower.stderr.readline()
        child.kill()
        last = json.loads(follower.communicate()[0])
    assert (follower.returncode, last["state"], last["guardian"]["event"]) == (0, "killed", "died")


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_the_maker_of_the_live_report_is_meek_has_no_secret_and_dies_with_the_run():
    def maker():
        for task in Path(f"/proc/{child.pid}/task").iterdir():
            for pid in (task / "children").read_text().split():
                if b"live_process" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    return int(pid)
        return None

    def is_gone():
        try:
            return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
        except OSError:
            return True

    script = """
        import os, time
        from coldguide.bench import open_bench

        with open_bench("bench.toml", out="run") as bench:
            os.environ["COLDGUIDE_NOTIFY"] = "secret"
            bench.set_power(3e-3)
            time.sleep(600)
    """
    with heating(script=script) as (_, child):
        seconds_until(lambda: not maker())
        seconds_until(maker)
        pid = maker()
        seconds_until(lambda: os.getpriority(os.PRIO_PROCESS, pid) > os.getpriority(os.PRIO_PROCESS, 0))
        assert b"COLDGUIDE_NOTIFY" not in Path(f"/proc/{pid}/environ").read_bytes()
        child.kill()
        seconds_until(is_gone, limit=10)
