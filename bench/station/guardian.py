"""The run's end of the guardian: a second process that switches off if this one dies or hangs."""

import contextlib
import json
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import Any

from ..errors import MeasurementError, Stopped
from .apart import start_apart
from .notifications.notifier import Notifier
from .windows import SESSION_ENDED

# One byte each, down a pipe that the system closes if the run is killed.
BEAT, REST, DISMISS = b".", b"z", b"x"
UNDO = b"u"  # and a line of JSON
ASK = b"?"  # a beat that the guardian answers with one of its own
HUNG, SESSION_ENDS = b"h", b"s"  # the guardian's reasons to stop the run
_BEAT_INTERVAL = 0.2
_LONG_SILENCE = 2.0  # seconds; well short of what the guardian takes for a hang
_PROGRAM = "coldguide.bench.station.guardian_process"


class Guardian:
    """``instruments`` is the config's table as written. The guardian leaves its account in ``report``, and
    sends word of it as the ``notifier`` would."""

    def __init__(self, instruments: dict[str, Any], report: Path, notifier: Notifier | None = None) -> None:
        self._last_beat = 0.0
        self._verdict: bytes | None = None
        self._answered = threading.Event()
        self._process = start_apart(_PROGRAM)
        orders = {"instruments": instruments, "report": str(report.resolve()), "run": os.getpid()}
        notifier = notifier or Notifier()
        self._send(json.dumps(orders | {"notifier": notifier.orders()}).encode() + b"\n")
        assert self._process.stdout
        started = self._process.stdout.read(1)
        threading.Thread(target=self._listen, name="coldguide guardian", daemon=True).start()
        if not started:
            self.dismiss()
            raise MeasurementError("the guardian process did not start, so nothing was switched on")
        notifier.guarded()

    def beat(self) -> bool:
        """Whether the guardian has stopped the run. A run that wakes from a hang learns of it here."""
        if (silence := time.monotonic() - self._last_beat) > _BEAT_INTERVAL:
            self._last_beat = time.monotonic()
            if silence < _LONG_SILENCE or self._verdict or self._process.poll() is not None:
                self._send(BEAT)
            else:
                self._answered.clear()
                self._send(ASK)
                self._answered.wait(1)
        return self._verdict is not None

    def rest(self) -> None:
        """Until the next beat, silence is no sign of a hang. Only for waits with the outputs off."""
        self._last_beat = 0.0
        self._send(REST)

    def remember(self, undo: dict[str, Any]) -> None:
        """The settings of each controller to put back if the run dies."""
        self._send(UNDO + json.dumps(undo).encode() + b"\n")

    def check(self) -> None:
        if self._verdict == HUNG:
            raise MeasurementError("the run hung, and its guardian stepped in")
        if self._verdict == SESSION_ENDS:
            raise Stopped(SESSION_ENDED)
        if self._process.poll() is not None:
            raise MeasurementError("the guardian process has died")

    def dismiss(self) -> None:
        self._send(DISMISS)
        assert self._process.stdin
        self._process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):  # it may be busy switching off
            self._process.wait(2)

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(OSError), self._process.stdout as answers:
            while answer := answers.read(1):
                if answer in (HUNG, SESSION_ENDS):
                    self._verdict = self._verdict or answer
                self._answered.set()

    def _send(self, message: bytes) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # check() reports a guardian that has gone
            self._process.stdin.write(message)
