"""Progress on stderr: a bar on a terminal, and plain lines in a log."""

import contextlib
import sys
import time
from collections.abc import Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ...station.operator import Operator, say
from ...station.signals import claim_signals
from ...text import printable

_LOG_INTERVAL = 60.0


class _LogOperator(Operator):
    def __init__(self, *, yes: bool) -> None:
        super().__init__(yes=yes)
        self._last_line = time.monotonic()

    def note(self, text: str) -> None:
        self._last_line = time.monotonic()
        say(f"{time.strftime('%H:%M:%S')} {printable(text)}")

    def progress(self, fraction: float, text: str) -> None:
        if time.monotonic() - self._last_line > _LOG_INTERVAL:
            self.note(text)


class _BarOperator(_LogOperator):
    """While the bar is showing, Rich prints whatever goes to stderr above it."""

    def __init__(self, bar: Progress, *, yes: bool) -> None:
        super().__init__(yes=yes)
        self._bar, self._task = bar, bar.add_task("", total=1.0)

    def progress(self, fraction: float, text: str) -> None:
        self._bar.update(self._task, completed=fraction, description=text)

    def ask(self, request: str) -> None:
        self._bar.stop()
        super().ask(request)
        self._bar.start()


@contextlib.contextmanager
def terminal_operator(*, yes: bool) -> Iterator[Operator]:
    claim_signals()
    if not sys.stderr.isatty():
        yield _LogOperator(yes=yes)
        return
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.start()
    try:
        yield _BarOperator(bar, yes=yes)
    finally:
        with contextlib.suppress(OSError):  # the terminal may have gone
            bar.stop()
