"""The commands that use instruments, real or simulated."""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from ..notify_option import Notify, NotifyTest, courier_for
from ..option_warnings import warn_if_given
from ..options import Json, RunFolder

Config = Annotated[Path, typer.Argument(metavar="CONFIG", help="A TOML file that describes one measurement.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The new run folder. Default: one under runs/.")
]
Sim = Annotated[bool, typer.Option("--sim", help="Use the simulated lab.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Answer the operator's prompts.")]


def demo(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to put the two run folders.")] = None,
    as_json: Json = False,
) -> int:
    """Run both measurements on the simulated lab.

    Example: coldguide demo --out tour
    """
    from ...actions import examples
    from ..printing.progress import terminal_operator
    from ..printing.runs import show_run
    from ..printing.terminal import show_json

    with terminal_operator(yes=True) as operator:
        results = examples.demo(out, operator=operator)
    if as_json:
        show_json({result.kind: result.summary() for result in results})
    else:
        for result in results:
            show_run(result)
    return int(results[-1].status != "complete")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")], as_json: Json = False) -> None:
    """Copy the example configs into a folder.

    Example: coldguide init bench
    """
    from ...actions.examples import copy_examples
    from ..printing.terminal import show_json, show_lines

    paths = [str(path) for path in copy_examples(folder)]
    if as_json:
        show_json({"configs": paths})
    else:
        show_lines(paths)


def check(
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="A TOML file. With --notify it may be left out.")
    ] = None,
    sim: Sim = False,
    notify: NotifyTest = None,
    as_json: Json = False,
) -> int:
    """Identify and read each instrument. It never heats or radiates.

    Example: coldguide check thermal-wr22.toml --sim
    """
    from dataclasses import asdict

    from ....analysis import InputError
    from ...actions import check as action
    from ...actions.notifying import send_test
    from ..printing.deliveries import show_deliveries, summary_of
    from ..printing.findings import show_findings
    from ..printing.terminal import show_json

    if not (config or notify):
        raise InputError("Missing argument 'CONFIG'. (see `coldguide check --help`)")
    if not config:
        warn_if_given(["--sim"], "there is no config to check")
    with courier_for(notify) as courier:
        result = action.check(config, simulate=sim) if config else None
        deliveries = send_test(courier) if notify else []
    ok = (not result or result.ok) and not any(delivery.problem for delivery in deliveries)
    if as_json:
        tested = {"notifications": summary_of(deliveries)} if notify else {}
        show_json({"ok": ok, **(asdict(result) if result else {}), **tested})
    else:
        if result:
            show_findings(result, simulated=sim)
        show_deliveries(deliveries, courier.services)
    return int(not ok)


def run(
    config: Config,
    sim: Sim = False,
    out: Out = None,
    yes: Yes = False,
    notify: Notify = None,
    as_json: Json = False,
) -> int:
    """Carry out a measurement, and fit it.

    Example: coldguide run thermal-wr22.toml --sim
    """
    from ...actions import run as action
    from ..printing.progress import terminal_operator
    from ..printing.runs import finish

    with courier_for(notify) as courier:
        with terminal_operator(yes=yes) as operator:
            result = action.run_file(config, courier, simulate=sim, out=out, operator=operator)
        return finish(result, as_json=as_json)


def resume(run: RunFolder, yes: Yes = False, notify: Notify = None, as_json: Json = False) -> int:
    """Carry on with a run from its first unfinished step.

    Example: coldguide resume runs/first
    """
    from ...actions import resume as action
    from ..printing.progress import terminal_operator
    from ..printing.runs import finish

    with courier_for(notify) as courier:
        with terminal_operator(yes=yes) as operator:
            result = action.resume_folder(run, courier, operator)
        return finish(result, as_json=as_json)


def replay(run: RunFolder, out: Out = None, as_json: Json = False) -> int:
    """Repeat a run from its record, with no lab.

    Example: coldguide replay runs/first --out runs/again
    """
    from ...actions import replay as action
    from ..printing.progress import terminal_operator
    from ..printing.runs import finish

    with terminal_operator(yes=True) as operator:
        result = action.replay(run, out=out, operator=operator)
    return finish(result, as_json=as_json)


def serve(config: Config, as_json: Json = False) -> None:
    """Offer the simulated lab on loopback TCP ports, until Ctrl-C.

    Example: coldguide serve thermal-wr22.toml
    """
    from ...actions import serve as action
    from ...station.signals import StopRequest

    stop = StopRequest()
    with stop.listening(), action.serve(config) as server:
        lines = [f"{name:12} {address}" for name, address in server.addresses.items()]
        print(json.dumps(server.addresses) if as_json else "\n".join(lines), flush=True)
        while not stop.reason:
            time.sleep(0.1)


def gui(config: Config, sim: Sim = False, notify: Notify = None) -> int:
    """Edit, start and watch a measurement in a window.

    Example: coldguide gui thermal-wr22.toml --sim
    """
    from ...gui.launch import show_window
    from ..printing.runs import finish

    with courier_for(notify) as courier:
        statuses = [finish(result, as_json=False) for result in show_window(config, courier, simulate=sim)]
    return statuses[-1] if statuses else 0


COMMANDS = (demo, init, check, run, resume, replay, serve, gui)
