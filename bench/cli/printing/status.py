"""How one run stands, or many."""

import sys
import time
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from ...actions.status import run_status
from ...report.status import describe_factor, describe_status, labels_of, local_time
from ...report.wording import how_to_carry_on, labelled
from ...runs.status import RunStatus
from ...station.operator import say
from ...text import printable
from .terminal import line, show_json, show_lines

_PAUSE, _LOG_INTERVAL = 0.5, 10.0  # seconds
_GUARDIAN = 6.0  # seconds; it has promised five


def show_status(run: RunStatus, *, as_json: bool) -> None:
    if as_json:
        show_json(run.summary())
        return
    show_lines(describe_status(run))
    if run.state in ("aborted", "failed", "killed") and run.outputs_off is not False:
        sys.stdout.flush()  # the advice takes a second or two
        show_lines(how_to_carry_on(run.folder))


def show_stop(run: RunStatus, *, as_json: bool) -> int:
    """Returns the exit status: 0 only if the run has ended with its outputs confirmed off."""
    show_status(run, as_json=as_json)
    if run.running or run.state == "silent":
        say("The run has not ended. The request stands, and it will stop as soon as it can.")
    return 0 if run.outputs_off and not run.running else 1


def follow_run(folder: Path, *, on_stderr: bool) -> RunStatus:
    """Show it until it ends: in one place on a terminal, and otherwise as a log."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=on_stderr)
    run, logged, logged_at, heard_at = run_status(folder), None, 0.0, time.monotonic()
    screen = Live(console=console, auto_refresh=False, transient=True)
    with screen if console.is_interactive else nullcontext() as live:
        while run.running or (_awaits_guardian(run) and time.monotonic() < heard_at + _GUARDIAN):
            lines = [printable(text) for text in describe_status(run)]
            stage = (run.state, run.step, run.request)
            if live:
                live.update(Text("\n".join(lines)), refresh=True)
            elif stage != logged or time.monotonic() > logged_at + _LOG_INTERVAL:
                logged, logged_at = stage, time.monotonic()
                print(time.strftime("%H:%M:%S"), " | ".join(lines[1:]), file=console.file, flush=True)
            heard_at = time.monotonic() if run.running else heard_at
            time.sleep(_PAUSE)
            run = run_status(folder)
    return run


def _awaits_guardian(run: RunStatus) -> bool:
    return run.state == "killed" and run.outputs_off is None


def show_runs(runs: Sequence[RunStatus], folder: Path, *, as_json: bool) -> None:
    """Not as a Rich table, which takes seconds for a thousand rows, and folds a folder's name."""
    if as_json:
        show_json({"runs": [run.summary() for run in runs]})
        return
    if not runs:
        line(f"There are no runs in {folder}")
        return
    rows = [["Date", "Status", "Kind", "Factor", "Folder", "Sample"], *map(_row, runs)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    show_lines("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _row(run: RunStatus) -> list[str]:
    date, sample = local_time(run.date) if run.date else "", labelled(labels_of(run), run.sample or "")
    last = f"{sample} ({run.damage})".strip() if run.damage else sample
    return [date, run.state, run.kind or "", describe_factor(run), printable(str(run.folder)), last]
