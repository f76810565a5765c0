"""Stopping a run from outside."""

import contextlib
import threading
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..runs.files import remove, write_failure
from ..runs.news import ask_to_stop, is_asked_to_stop, read_bulletin
from ..runs.records import STOP
from ..runs.saved_records import refuse_saved_fit
from ..runs.status import RunStatus
from .status import run_status

_PAUSE = 0.25  # seconds
_LOOKS = 240  # a minute or two: a dead link takes half a minute to give up, and then there is the fit
_LOOKS_FOR_GUARDIAN = 40


@type_checked
def stop_run(run: str | PathLike[str]) -> RunStatus:
    """Ask the run in that folder to switch off and end, wait until it has, and return how it stands.

    Look at ``running`` and ``outputs_off``: a run that has hung, or does not answer within a minute or two,
    is not waited for, and the request stands. A run that is not going raises ``InputError``.
    """
    folder = Path(run)
    refuse_saved_fit(folder, "stop")
    status, bulletin = run_status(folder), read_bulletin(folder)
    if status.state == "moved":
        raise InputError(
            f"{folder} was moved while its run was going; move it back, so that the run can hear"
        )
    if not (status.running or status.state == "silent"):
        raise InputError(f"{folder} is not running, so there is nothing to stop: {_why_not(status)}")
    if not bulletin:  # it has just ended
        return run_status(folder)
    token = bulletin.sender.token
    try:
        ask_to_stop(folder, token)
    except OSError as error:
        raise InputError(f"the run was not asked to stop: {write_failure(error)}") from None
    status = _once_ended(folder)
    if not (status.running or status.state == "silent") and is_asked_to_stop(folder, token):
        with contextlib.suppress(OSError):
            remove(folder / STOP)
    return status


def _once_ended(folder: Path) -> RunStatus:
    status, for_guardian = run_status(folder), _LOOKS_FOR_GUARDIAN
    for _ in range(_LOOKS):
        if status.state in ("killed", "hung"):
            for_guardian -= 1
            if status.outputs_off is not None or not for_guardian:
                break
        elif not status.running:
            break
        threading.Event().wait(_PAUSE)  # in real time, even if time.sleep has been sped up
        status = run_status(folder)
    return status


def _why_not(status: RunStatus) -> str:
    if status.state == "copy":
        return "it is a copy, and the run is going on in its own folder"
    ending = {"complete": "it is complete", "failed": "it failed"}.get(status.state, f"it was {status.state}")
    if status.outputs_off:
        return ending
    return f"{ending}, and its outputs are NOT KNOWN TO BE OFF; check them by hand"
