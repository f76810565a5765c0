"""The report of a run that is going. test_watching.py has it in real processes, and after a kill."""

import logging
from pathlib import Path

import benches
import pytest
from labs import seconds_until

from coldguide.bench import open_bench
from coldguide.bench.report.page import live

pytestmark = pytest.mark.windows


@pytest.fixture
def children(monkeypatch):
    """Those that were started, with no pause between them."""
    started, start = [], live._start_child
    monkeypatch.setattr(live, "_LONGEST_PAUSE", 0.01)
    monkeypatch.setattr(live, "_start_child", lambda: started.append(start()) or started[-1])
    return started


def page():
    try:
        return Path("run/report.html").read_text(encoding="utf-8")
    except OSError:
        return ""


def test_it_gains_the_fit_as_the_run_goes_and_gives_way_to_the_final_one(children):
    class Slow(benches.Quiet):
        def note(self, text):
            if text.startswith("Step 3 of 3: 1.2 mW"):
                seconds_until(lambda: text in page(), limit=140)
                pages.append(page())

    pages = []
    assert benches.simulate(benches.thermal(), "run", Slow()).status == "complete"
    assert "<strong>RUNNING</strong>" in pages[0]
    assert "from 2 points" in pages[0]
    assert "<script" not in pages[0]
    assert None not in [child.poll() for child in children]
    assert "from 3 points" in page()
    assert "RUNNING" not in page()
    assert '"refresh"' not in page()


def test_a_page_that_cannot_be_made_is_told_once_and_the_run_goes_on(children, monkeypatch, caplog):
    monkeypatch.setattr(live, "_PROGRAM", "no_such_program")
    with caplog.at_level(logging.WARNING), open_bench(benches.loss(), simulate=True, out="run") as bench:
        seconds_until(lambda: len(children) > 5)
    assert bench.result.status == "complete"
    assert caplog.text.count("report.html is not being renewed") == 1


def test_the_page_does_not_stay_live_if_the_final_one_fails(children, monkeypatch):
    monkeypatch.setattr("coldguide.bench.actions.ending.write_own_report", lambda _: 1 / 0)
    with open_bench(benches.loss(), simulate=True, out="run"):
        seconds_until(page, limit=140)
    assert not Path("run/report.html").exists()


def test_a_short_simulated_run_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(live, "_FIRST_PAUSE", 0.0)
    monkeypatch.setattr(live, "_start_child", lambda: started.append(None))
    benches.simulate(benches.thermal())
    assert started == []
