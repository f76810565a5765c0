"""A terminal that takes no output, and a pipe that nobody reads."""

import contextlib
import io
import logging
import multiprocessing
import os
import re
import select
import sys
import textwrap
import threading
import tracemalloc
from pathlib import Path

import benches
import pytest
from labs import SECONDS, manifest, process, seconds_until, served, state
from processes import WINDOWS, request_end

from coldguide.bench import Operator
from coldguide.bench.station.backlog import printing_in_background
from coldguide.bench.station.operator import ALARM, say

posix = pytest.mark.skipif(WINDOWS, reason="needs a pseudo-terminal")
CTRL_S, CTRL_Q = b"\x13", b"\x11"


@contextlib.contextmanager
def on_a_terminal(*arguments):
    """The process, and the terminal's own end."""
    keys, far = os.openpty()
    try:
        with process(
            *arguments, stdin=far, stdout=far, stderr=far, env=os.environ | {"TERM": "xterm"}
        ) as child:
            yield child, keys
    finally:
        os.close(keys)
        os.close(far)


def shown_until(keys, text):
    shown = b""
    while text.encode() not in shown:
        assert select.select([keys], [], [], 60)[0], shown
        shown += os.read(keys, 65536)
    return shown.decode(errors="replace")


def has_ended():
    """The live report is there all along, and the final one takes its place."""
    with contextlib.suppress(OSError):
        return manifest()["status"] != "incomplete" and b"RUNNING" not in Path("run/report.html").read_bytes()
    return False


@posix
def test_a_whole_run_goes_by_behind_ctrl_s():
    with (
        served(benches.thermal, SECONDS) as (server, config),
        on_a_terminal("run", config, "--out", "run") as (child, keys),
    ):
        shown_until(keys, "Recording in")
        os.write(keys, CTRL_S)
        seconds_until(lambda: has_ended() or Path("run/guardian.json").exists())
        assert (manifest()["status"], state(server)["output_on"]) == ("complete", False)
        os.write(keys, CTRL_Q)
        steps = re.findall(r"\d\d:\d\d:\d\d\S* Step (\d)", shown_until(keys, "Report:"))
        assert child.wait() == 0
    assert (steps, set(steps)) == (sorted(steps), {"1", "2"})


@posix
def test_a_prompt_is_shown_once_the_terminal_goes_on():
    with (
        served(benches.loss, loss={"averages": 1, "repeats": 1, "sweep_time": "50 ms"}) as (_, config),
        on_a_terminal("run", config, "--out", "run") as (child, keys),
    ):
        shown_until(keys, "Recording in")
        os.write(keys, CTRL_S)
        seconds_until(
            lambda: Path("run/steps.json").exists() and "thru" in Path("run/steps.json").read_text()
        )
        os.write(keys, CTRL_Q)
        shown_until(keys, "Insert the sample. Then press Enter.")
        os.write(keys, b"\n")
        shown_until(keys, "Report:")
        assert child.wait() == 0


@posix
def test_the_guardian_does_not_wait_to_be_heard():
    with (
        served(benches.thermal, SECONDS, sim={"block_mass": "20 g"}) as (server, config),
        on_a_terminal("run", config, "--out", "run") as (child, keys),
    ):
        shown_until(keys, "Recording in")
        os.write(keys, CTRL_S)
        seconds_until(lambda: state(server)["output_on"])
        child.kill()
        assert seconds_until(lambda: not state(server)["output_on"]) < 5
        seconds_until(Path("run/guardian.json").exists)
        os.write(keys, CTRL_Q)
        shown_until(keys, "its outputs are off")


@pytest.mark.windows
def test_a_program_that_logs_warns_and_prints_into_full_pipes_is_stopped_and_saved():
    script = """
        import logging, warnings
        from coldguide.bench import Operator, run

        class Talker(Operator):
            def reading(self, row):
                print("o" * 9999)
                logging.warning("l" * 9999)
                warnings.warn(f"{row} {'w' * 9999}")

        logging.basicConfig()
        run("bench.toml", out="run", operator=Talker())
    """
    with (
        served(benches.thermal, SECONDS, sim={"block_mass": "20 g"}) as (server, _),
        process(command=[sys.executable, "-c", textwrap.dedent(script)]) as child,
    ):
        seconds_until(lambda: state(server)["hot_k"] > 5.5 or Path("run/guardian.json").exists())
        assert state(server)["output_on"]
        request_end(child, "Ctrl-C")
        assert seconds_until(lambda: not state(server)["output_on"]) < 5
        seconds_until(has_ended)
        out, err = child.communicate()
    assert manifest()["status"] == "aborted"
    assert out.count("o" * 9999) == err.count("l" * 9999) > 7


@contextlib.contextmanager
def unread(stream):
    """That stream leads into a pipe. Gives a function that starts to read, and a list of the lines read."""
    near, far = os.pipe()
    lines = []
    with os.fdopen(near) as reader:
        thread = threading.Thread(target=lambda: lines.extend(each.strip() for each in reader))
        with os.fdopen(far, "w") as writer, pytest.MonkeyPatch.context() as patch:
            patch.setattr(sys, stream, writer)
            yield thread.start, lines
            assert getattr(sys, stream) is writer
        thread.join()


@pytest.mark.windows
def test_old_news_makes_room_but_alarms_and_prompts_keep_their_order(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    with unread("stderr") as (read, lines), printing_in_background():
        tracemalloc.start()
        for number in range(20_000):
            say(f"{number} {'x' * 1000}", vital=False)
            if number == 5000:
                Operator().alarm("the heater is silent")
            if number == 6000:
                Operator().ask("Insert the sample.")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        read()
    assert most < 3e6
    assert lines.index(ALARM) < lines.index("Insert the sample. Then press Enter.")
    news = [int(line.split()[0]) for line in lines if line.endswith("x")]
    dropped = sum(map(int, re.findall(r"(\d+) lines were left out", "\n".join(lines))))
    assert (news, news[-1], len(news) + dropped) == (sorted(news), 19_999, 20_000)


def test_nothing_is_left_out_of_stdout():
    with unread("stdout") as (read, lines), printing_in_background():
        threading.Timer(0.5, read).start()
        for number in range(3000):
            print(number, "x" * 1000)
    assert [int(line.split()[0]) for line in lines] == list(range(3000))


@pytest.mark.skipif(WINDOWS, reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_script_s_forked_worker_is_heard_too():
    with unread("stdout") as (read, lines), printing_in_background():
        worker = multiprocessing.get_context("fork").Process(target=print, args=("from the worker",))
        worker.start()
        worker.join()
        read()
    assert lines == ["from the worker"]


def test_a_log_that_was_set_up_during_a_run_still_works_after_it():
    with unread("stderr") as (read, lines):
        read()
        with printing_in_background():
            handler = logging.StreamHandler()
        handler.emit(logging.makeLogRecord({"msg": "afterwards"}))
    assert lines == ["afterwards"]
