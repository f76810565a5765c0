"""Word from a run that is killed, hangs or is stopped, as a real process against the served lab."""

import json
import sys
from pathlib import Path

import benches
import pytest
from labs import heating, process, seconds_until, state
from listeners import SECRET, listening
from processes import TERMINATE, WINDOWS, end_session, hang, request_end

from coldguide.bench import check
from coldguide.bench.station.notifications.notifier import OUTPUTS_OFF
from coldguide.bench.station.operator import ALARM


@pytest.fixture
def notify(monkeypatch):
    return lambda *addresses: monkeypatch.setenv("COLDGUIDE_NOTIFY", " ".join(addresses))


def descendants(pid):
    children = [
        each
        for task in Path(f"/proc/{pid}/task").iterdir()
        for each in (task / "children").read_text().split()
    ]
    return [each for child in children for each in (child, *descendants(child))]


def shown_by(pid):
    return Path(f"/proc/{pid}/cmdline").read_bytes() + Path(f"/proc/{pid}/environ").read_bytes()


@pytest.mark.windows
def test_the_guardian_switches_off_and_then_sends_word_past_a_mute_service(notify):
    with listening(None) as mute, listening(on_message=lambda: state(server)) as listener:
        notify(mute.address, listener.address)
        with heating(sample={"name": "No. 7"}) as (server, child):
            child.kill()
            assert seconds_until(lambda: not state(server)["output_on"]) < 5
            message = listener.wait_for()
            out, err = child.communicate(timeout=90)
    assert (listener.titles, message["output_on"]) == (["[SIMULATED] coldguide: the run was killed"], False)
    for text in ("its guardian switched off", OUTPUTS_OFF, "Sample: No. 7", str(Path("run").resolve())):
        assert text in message["message"]
    if not WINDOWS:  # there the guardian has a console of its own
        assert "was not sent to address 1 (JSON): the service did not answer in time" in err
    stored = b"".join(path.read_bytes() for path in Path("run").rglob("*") if path.is_file())
    assert (b"outputs_off" in stored, SECRET.encode() in stored, SECRET in out + err) == (True, False, False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_hung_run_is_told_of_once_and_no_child_shows_the_address(notify):
    with listening() as listener:
        notify(listener.address)
        with heating() as (_, child):
            hang(child)
            assert OUTPUTS_OFF in listener.wait_for()["message"]
            children = descendants(child.pid)
            assert len(children) >= 3  # the guardian, and a courier for each of the two
            assert SECRET.encode() in shown_by(child.pid)
            assert [pid for pid in children if SECRET.encode() in shown_by(pid)] == []
            child.kill()
            child.communicate()
    assert listener.titles == ["[SIMULATED] coldguide: the run hung"]


def test_the_guardian_s_alarm(notify):
    with listening() as listener:
        notify(listener.address)
        with heating() as (server, child):
            server.control("FAULT stuck-on heater")
            child.kill()
            child.communicate()
            assert state(server)["output_on"]
    [message] = listener.messages
    assert "DANGER" in message["title"]
    assert f"{ALARM}\nThe run was killed, and its guardian could not confirm" in message["message"]


def test_a_service_that_never_answers_holds_up_neither_the_stop_nor_the_instruments_nor_the_exit(notify):
    with listening(None) as mute:
        notify(f"{mute.address}?rto=3600")
        with heating() as (server, child):
            request_end(child, TERMINATE)
            assert seconds_until(lambda: not state(server)["output_on"]) < 5
            while "waiting for a notification service" not in (line := child.stderr.readline()):
                assert line
            assert check("bench.toml").ok
            assert child.poll() is None
            child.wait(60)
            out, err = child.stdout.read(), child.stderr.read()
    assert (child.returncode, json.loads(out)["status"]) == (1, "aborted")
    assert mute.titles == ["[SIMULATED] coldguide: the run was stopped"]
    assert "was not sent to address 1 (JSON): the service did not answer in time" in err


@pytest.mark.windows
def test_word_outlives_a_run_that_the_session_ends(notify):
    with listening() as listener:
        notify(listener.address)
        with heating() as (_, child):
            end_session(child.pid)
            # Windows may end the run before it has been saved.
            assert listener.wait_for()["title"].endswith(("the run was stopped", "the run was killed"))
            child.communicate()


@pytest.mark.parametrize(
    ("victim", "text"),
    [
        ("Measurement.prepare", "It had not switched on any real output."),
        ("conclude", f"killed after it had stopped measuring.\n{OUTPUTS_OFF}"),
    ],
)
def test_a_run_that_dies_with_no_guardian_leaves_a_last_word(victim, text):
    script = f"""
import os, sys, threading
from coldguide.bench import Operator, run
from coldguide.bench.actions import measurement

def die(*_, **__):
    threading.Event().wait(0.5)
    os._exit(9)

measurement.{victim} = die
run("bench.toml", simulate=True, operator=Operator(yes=True), notify=sys.argv[1])
"""
    benches.loss()
    with listening() as listener, process(listener.address, command=[sys.executable, "-c", script]) as child:
        assert child.wait() == 9
        assert text in listener.wait_for()["message"]
