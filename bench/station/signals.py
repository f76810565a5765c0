"""Ctrl-C and its relatives, turned into a request to stop."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from types import FrameType
from typing import Any

from ..errors import Stopped
from .waking import main_thread_woken_by
from .windows import before_windows_ends_us, interrupt_main_thread

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
ENDING_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_UNWINDING = 1.0  # seconds after one KeyboardInterrupt in which another would break into its handling


def _interrupt(_number: int, _frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def claim_signals() -> None:
    """For a process that ends with its run: outside the run, each of these signals acts as Ctrl-C."""
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, _interrupt)


class StopRequest:
    """A signal only sets ``reason``, which the run looks at in every wait.

    Nothing is raised behind the run's back, so a second Ctrl-C cannot break into the switching off.
    """

    def __init__(self) -> None:
        self.reason: str | None = None
        self._interrupts = False
        self._interrupted_at = -math.inf

    def check(self) -> None:
        if self.reason:
            raise Stopped(self.reason)

    def make(self, reason: str) -> None:
        """From another thread, with the effect of a signal."""
        self.reason = self.reason or reason
        if self._interrupts and signal.getsignal(signal.SIGINT) == self._on_signal:
            interrupt_main_thread()

    def wait_for(self, prompt: Callable[[], None]) -> None:
        """Until it returns, or the run is stopped. Any thread but the main one must leave it behind."""
        with self.interrupting(True):
            self.check()
            if threading.current_thread() is threading.main_thread():
                return prompt()
        answer: Future[None] = Future()

        def ask() -> None:
            try:
                answer.set_result(prompt())
            except BaseException as error:
                answer.set_exception(error)

        threading.Thread(target=ask, name="coldguide prompt", daemon=True).start()
        while not wait([answer], 0.1).done:
            self.check()
        return answer.result()

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in ENDING_SIGNALS:
                    previous = signal.getsignal(number)
                    if number.name == "SIGHUP" and previous == signal.SIG_IGN:
                        continue  # under nohup, the user means the run to outlive the terminal
                    stack.callback(self._restore, number, previous)
                    signal.signal(number, self._on_signal)
                stack.enter_context(main_thread_woken_by(ENDING_SIGNALS))
            stack.enter_context(before_windows_ends_us(self.make))
            yield

    @contextlib.contextmanager
    def interrupting(self, interrupts: bool) -> Iterator[None]:
        """Whether a signal raises ``KeyboardInterrupt`` too, for a prompt or a script, which never look."""
        if threading.current_thread() is not threading.main_thread():  # only that one hears signals
            yield
            return
        before, self._interrupts = self._interrupts, interrupts
        try:
            yield
        finally:
            self._interrupts = before

    def _restore(self, number: int, previous: Any) -> None:
        if self.reason and previous is _interrupt:
            previous = signal.SIG_IGN  # the command is ending already, and has its result to print
        signal.signal(number, signal.SIG_DFL if previous is None else previous)

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        self.reason = self.reason or f"stopped by {name}"
        if self._interrupts and time.monotonic() - self._interrupted_at > _UNWINDING:
            self._interrupted_at = time.monotonic()
            raise KeyboardInterrupt(self.reason)
