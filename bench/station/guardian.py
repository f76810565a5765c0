"""The run's end of the guardian: a second process that switches off if this one dies or hangs."""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from ..errors import MeasurementError

# One byte each, down a pipe that the system closes if the run is killed.
BEAT, REST, DISMISS = b".", b"z", b"x"
UNDO = b"u"  # and a line of JSON
_BEAT_INTERVAL = 0.2
_PROGRAM = "coldguide.bench.station.guardian_process"


class Guardian:
    """``instruments`` is the config's table as written. The guardian leaves its account in ``report``."""

    def __init__(self, instruments: dict[str, Any], report: Path) -> None:
        self._report = report
        self._last_beat = 0.0
        # Apart from the terminal, so that whatever ends the run does not end its guardian too.
        windows = sys.platform == "win32"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=not windows,
            creationflags=subprocess.CREATE_NO_WINDOW if sys.platform == "win32" else 0,
        )
        orders = {"instruments": instruments, "report": str(report.resolve()), "run": os.getpid()}
        self._send(json.dumps(orders).encode() + b"\n")
        assert self._process.stdout
        with self._process.stdout as answer:
            if not answer.read(1):
                self.dismiss()
                raise MeasurementError("the guardian process did not start, so nothing was switched on")

    def beat(self) -> None:
        if time.monotonic() - self._last_beat > _BEAT_INTERVAL:
            self._last_beat = time.monotonic()
            self._send(BEAT)

    def rest(self) -> None:
        """Until the next beat, silence is no sign of a hang. Only for waits with the outputs off."""
        self._last_beat = 0.0
        self._send(REST)

    def remember(self, undo: dict[str, Any]) -> None:
        """The settings of each controller to put back if the run dies."""
        self._send(UNDO + json.dumps(undo).encode() + b"\n")

    def check(self) -> None:
        if self._process.poll() is not None:
            acted = self._report.exists()
            raise MeasurementError(
                "the run hung, and its guardian stepped in" if acted else "the guardian process has died"
            )

    def dismiss(self) -> None:
        self._send(DISMISS)
        assert self._process.stdin
        self._process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):  # it may be busy switching off
            self._process.wait(2)

    def _send(self, message: bytes) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # check() reports a guardian that has gone
            self._process.stdin.write(message)
