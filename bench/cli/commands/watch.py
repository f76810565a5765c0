"""The commands for another terminal, which know a run only by its folder."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Json, RunFolder


def status(
    run: RunFolder,
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Keep it on screen until the end.")] = False,
    as_json: Json = False,
) -> None:
    """Say whether a run is going, and how far it has got.

    Example: coldguide status runs/first --follow
    """
    from ...actions.status import run_status
    from ..printing.status import follow_run, show_status

    show_status(follow_run(run, on_stderr=as_json) if follow else run_status(run), as_json=as_json)


def stop(run: RunFolder, as_json: Json = False) -> int:
    """Switch a run off and end it, and wait until it has.

    Example: coldguide stop runs/first
    """
    from ...actions.stop import stop_run
    from ..printing.status import show_stop

    return show_stop(stop_run(run), as_json=as_json)


def list_(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Default: runs.")] = None,
    as_json: Json = False,
) -> None:
    """List the runs in a folder.

    Example: coldguide list
    """
    from ...actions.list_runs import list_runs
    from ...runs.records import RUNS
    from ..printing.status import show_runs

    show_runs(list_runs(folder), folder or RUNS, as_json=as_json)


COMMANDS = {"status": status, "stop": stop, "list": list_}
