"""The guardian's own program. It opens no instrument unless it has to switch off."""

import contextlib
import json
import os
import queue
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

import pyvisa

from ..config.hardware import Instruments
from ..runs.files import timestamp, write_json
from ..runs.live_page import mark_cut_off
from ..text import printable
from .backlog import printing_in_background
from .clocks import WallClock
from .drivers import Drivers, real_library
from .guardian import ASK, BEAT, DISMISS, HUNG, REST, SESSION_ENDS, UNDO
from .locks import remove_free_locks
from .notifications.notifier import Notifier
from .operator import ALARM, alarm_text, say
from .signals import ENDING_SIGNALS
from .takeover import take_over
from .windows import before_windows_ends_us, show_alarm_box

_LONGEST_SILENCE = 4.0  # seconds; inside the promised five
_LAST_CHANCE = 2.0  # seconds for a run to switch off by itself, of the five that Windows gives its guardian
_FREEING = 0.1  # seconds for an instrument to notice that a connection has closed


class _Run:
    """The run, as its guardian hears it. ``undo`` has the settings that it has changed."""

    def __init__(self, pid: int) -> None:
        self.undo: dict[str, Any] = {}
        self.gone = threading.Event()
        self._pid = pid
        self._messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # In a thread, since Windows cannot wait on a pipe with a time limit.
        threading.Thread(target=self._listen, daemon=True).start()

    def next_event(self) -> str | None:
        """Wait until it has "hung" or "died", or else has ended in good order."""
        message = REST
        while message != DISMISS:
            try:
                message = self._messages.get(timeout=None if message == REST else _LONGEST_SILENCE)
            except queue.Empty:
                self.tell(HUNG)
                return "hung"
            if not message:
                return "died"
            if message == ASK:
                self.tell(BEAT)
        return None

    def tell(self, message: bytes) -> None:
        with contextlib.suppress(OSError):
            os.write(1, message)

    def end(self) -> None:
        if not self.gone.is_set():  # or its number might be another process's by now
            with contextlib.suppress(OSError):
                os.kill(self._pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.gone.wait(_FREEING)
        time.sleep(_FREEING)

    def end_with_session(self, _reason: str) -> None:
        self.tell(SESSION_ENDS)
        self.gone.wait(_LAST_CHANCE)
        self.end()

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while message := sys.stdin.buffer.read(1):
                if message == UNDO and (line := sys.stdin.buffer.readline()).endswith(b"\n"):
                    self.undo.update(json.loads(line))
                self._messages.put(message)
        self.gone.set()
        self._messages.put(b"")


def main() -> None:
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    orders = json.loads(sys.stdin.buffer.readline())
    instruments = Instruments.model_validate(orders["instruments"])
    # Whatever is slow to load, or cannot be loaded, shows before anything is on.
    Drivers(instruments, real_library(instruments), WallClock())
    with contextlib.suppress(Exception):  # a plug-in may need no VISA
        _library = pyvisa.ResourceManager(real_library(instruments))

    run, cause, failures, ended = _Run(orders["run"]), None, [], False
    notifier = Notifier.from_orders(orders["notifier"])
    with printing_in_background(), before_windows_ends_us(run.end_with_session, last=True):
        run.tell(BEAT)
        while event := run.next_event():
            cause = cause or event
            failures, ended = _step_in(instruments, run, cause, Path(orders["report"]), notifier)
            if ended:
                break
    if failures and (sys.stderr is None or sys.stderr.isatty()):
        show_alarm_box("\n".join([ALARM, *failures]))
    if ended:  # a run that has woken is waiting for this process, and sends word itself
        notifier.courier.close()


def _step_in(
    instruments: Instruments, run: _Run, cause: str, report: Path, notifier: Notifier
) -> tuple[list[str], bool]:
    """Returns what went wrong with the outputs, and whether the run has ended."""
    drivers, failures = take_over(instruments, run.end)
    account = {"time": timestamp(), "event": cause, "outputs_off": not failures}
    if failures:
        notifier.guardian_stepped_in(cause, failures)
        say(alarm_text("\n".join(failures)))
    left = []
    if ended := run.gone.is_set():  # a run that may yet wake puts them back itself
        for name, part in drivers.restoring.items():
            part.undo = run.undo.get(name, [])
        left = drivers.restore(outputs_off=not failures)
    drivers.close()
    with contextlib.suppress(OSError):
        write_json(report, account | {"problems": failures + left})
        if ended:
            mark_cut_off(report.parent, outputs_off=not failures)
    remove_free_locks()
    if not failures:
        notifier.guardian_stepped_in(cause, [], left)
        say(f"coldguide: the run {cause}; its outputs are off")
    for text in left:
        say(f"Warning: {printable(text)}")
    return failures, ended


if __name__ == "__main__":
    main()
    os._exit(0)  # tearing down the scientific libraries would keep the run waiting
