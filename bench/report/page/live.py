"""Renewing a run's report while it goes.

A fit and its plots take seconds, and neither the GIL nor Matplotlib can be shared for so long. So each page
is made by a new process, which also leaves nothing in memory. That process only hands the page back, and so
can never write over the final report.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import threading
from datetime import datetime

from ...runs.files import real_path, write_passing
from ...runs.live_page import live_banner
from ...runs.news import News
from ...runs.records import REPORT
from ...runs.writer import RunWriter
from ...text import printable
from ..status import describe_news

_PROGRAM = "coldguide.bench.report.page.live_process"
_FIRST_PAUSE, _GROWTH, _LONGEST_PAUSE = 4.0, 1.25, 60.0  # seconds; at first somebody is likely to be looking
_FAILURES_TO_TELL = 3  # in a row; a browser may have had the file open for one

log = logging.getLogger(__name__)


class LiveReport:
    """Whatever goes wrong here, the run goes on."""

    def __init__(self, writer: RunWriter, news: News) -> None:
        self._writer, self._news, self._folder = writer, news, real_path(writer.folder)
        self._done, self._starting = threading.Event(), threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._keep_renewing, name="coldguide report", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Once this returns, the page is left alone."""
        with self._starting:
            self._done.set()
            if self._child:
                self._child.kill()
        if self._thread.is_alive():
            self._thread.join()

    def _keep_renewing(self) -> None:
        # A simulated run is usually over in seconds, and should have the computer to itself.
        pause = _LONGEST_PAUSE if self._writer.manifest.bench == "simulated" else _FIRST_PAUSE
        failures = 0
        while not self._done.wait(pause):
            pause = min(pause * _GROWTH, _LONGEST_PAUSE)
            try:
                self._renew()
                failures = 0
            except Exception as error:
                if (failures := failures + 1) == _FAILURES_TO_TELL and not self._done.is_set():
                    log.warning("coldguide: %s is not being renewed: %s", REPORT, printable(str(error)))

    def _renew(self) -> None:
        writer, banner = self._writer, live_banner(datetime.now().astimezone(), describe_news(self._news))
        # On Windows the run could not replace a file while the child had it open, so these go with the order.
        order = pickle.dumps((self._folder, writer.manifest, writer.steps[:], writer.returns[:], banner))
        with self._starting:
            if self._done.is_set():
                return
            self._child = child = _start_child()
        assert child.stdin
        assert child.stdout
        with child:
            with contextlib.suppress(OSError):  # its exit status tells
                while order:
                    order = order[child.stdin.write(order) :]
            answer = child.stdout.read()
            child.wait()  # before its input is closed, at which it gives up
        if child.returncode:
            raise RuntimeError(answer[:300].decode(errors="replace") or f"exit status {child.returncode}")
        if not self._done.is_set():
            write_passing(self._folder / REPORT, answer)


def _start_child() -> "subprocess.Popen[bytes]":
    # The addresses of notifications are a secret, which the child has no use for.
    environment = {name: value for name, value in os.environ.items() if name != "COLDGUIDE_NOTIFY"}
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _PROGRAM],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        creationflags=flags,
    )
