"""One run in a thread of its own, by the same path as the command line's."""

import threading
import traceback
from collections import deque
from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, Signal

from ...analysis import InputError
from ...instruments import InstrumentError
from ..errors import MeasurementError, Stopped
from ..runs.result import RunResult
from ..station.operator import Operator


class Messages(QObject):
    asked = Signal(str)
    noted = Signal(str)
    alarmed = Signal(str)


class RunWorker(Operator):
    """It waits for the window only at a prompt, so a frozen window holds up no interlock.

    Once its thread has ended, it has a ``result``, or else the ``refusal`` that kept it from starting.
    """

    def __init__(self, run: Callable[[Operator], RunResult]) -> None:
        super().__init__()
        self.messages = Messages()
        self.rows: deque[Mapping[str, float]] = deque()
        self.fraction, self.activity = 0.0, "Starting"
        self._step = ""
        self.result: RunResult | None = None
        self.refusal = ""
        self.alarmed = False
        self._reason: str | None = None
        self._answered = threading.Event()
        self.thread = threading.Thread(target=self._work, args=(run,), name="coldguide run")

    def stop(self, reason: str) -> None:
        self._reason = self._reason or reason

    def answer(self) -> None:
        self._answered.set()

    def stop_reason(self) -> str | None:
        return self._reason

    def ask(self, request: str) -> None:
        self._answered.clear()
        self.note(request)
        self.messages.asked.emit(request)
        while not self._answered.wait(0.05):
            if self._reason:
                raise Stopped(self._reason)

    def note(self, text: str) -> None:
        self._step = self.activity = text
        self.messages.noted.emit(text)

    def progress(self, fraction: float, text: str) -> None:
        self.fraction = fraction
        self.activity = text if text.startswith(self._step) else f"{self._step} \u00b7 {text}"

    def reading(self, row: Mapping[str, float]) -> None:
        self.rows.append(row)

    def alarm(self, text: str) -> None:
        self.alarmed = True
        super().alarm(text)  # on the terminal too, in case the window is going
        self.messages.alarmed.emit(text)

    def _work(self, run: Callable[[Operator], RunResult]) -> None:
        try:
            self.result = run(self)
        except (InputError, InstrumentError, MeasurementError, OSError) as error:
            self.refusal = str(error)
        except Exception as error:
            traceback.print_exception(error)
            self.refusal = f"unexpected {type(error).__name__}: {error}"
        self._answered.set()  # a run that is stopped from outside leaves its prompt behind
