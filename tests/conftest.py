import contextlib
import ctypes
import json
import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import benches
import pytest
from hypothesis import settings

from coldguide.bench.cli import main
from coldguide.bench.station.signals import ENDING_SIGNALS

settings.register_profile("quick", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("quick")
os.environ.pop("COLDGUIDE_NOTIFY", None)  # or the tests' runs would send word to their developer


def pytest_addoption(parser):
    parser.addoption("--on-windows", action="store_true", help="refuse any other system, and any skip")


def pytest_configure(config):
    if sys.platform == "win32":  # or Wine's desktop is started by a test's process, and keeps its pipes open
        ctypes.windll.user32.GetDesktopWindow()
    elif config.getoption("on_windows"):
        raise pytest.UsageError("--on-windows needs Windows' own Python")


def _without_skips(report, config):
    if report.skipped and config.getoption("on_windows"):
        report.outcome, report.longrepr = "failed", f"nothing may be skipped here: {report.longrepr}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _without_skips((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _without_skips((yield), collector.config)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _away_from_the_desktop(monkeypatch):
    """A real run would ask it to stay awake."""
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS", raising=False)


@pytest.fixture(autouse=True)
def _without_pictures(request):
    with contextlib.nullcontext() if "pictures" in request.fixturenames else benches.without_pictures():
        yield


@pytest.fixture(autouse=True)
def _with_signals_put_back():
    """A test's process would inherit a signal that is ignored: by a command that was stopped, or because
    the tests run in the background or under nohup. It does not inherit a handler that does nothing."""
    handlers = {number: signal.getsignal(number) for number in ENDING_SIGNALS}
    for number, handler in handlers.items():
        if handler == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
    yield
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.fixture
def pictures():
    """Lets reports draw their plots, which takes longer than a short simulated run."""


@pytest.fixture
def cli(capsys):
    """Calls the command line in this process."""

    def call(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        outcome = Outcome(status, *capsys.readouterr())
        assert "Error: unexpected" not in outcome.err
        return outcome

    return call


@pytest.fixture
def public_data():
    if not (folder := os.environ.get("COLDGUIDE_PUBLIC_DATA")):
        pytest.skip("COLDGUIDE_PUBLIC_DATA does not name a folder of public measurement files")
    return Path(folder)
