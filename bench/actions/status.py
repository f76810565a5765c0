"""Looking at a run from outside."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..runs.glance import glance_at
from ..runs.news import Bulletin, read_bulletin
from ..runs.status import GOING, RunStatus, State
from ..station.liveness import Life, lives_of


@type_checked
def run_status(run: str | PathLike[str]) -> RunStatus:
    """How the run in that folder stands, be it going, ended or killed.

    It only reads the folder, and never disturbs the run. A folder that is no run raises ``InputError``.
    """
    [status] = statuses_of([Path(run)])
    if status.state == "damaged":
        raise InputError(status.damage)
    return status


def statuses_of(folders: Sequence[Path]) -> Iterator[RunStatus]:
    """The signs of life are looked for first, so that a run which ends meanwhile is not taken for killed."""
    bulletins = {folder: bulletin for folder in folders if (bulletin := read_bulletin(folder))}
    lives = lives_of(bulletins)
    for folder in folders:
        try:
            status = glance_at(folder)
        except (InputError, OSError) as error:
            yield RunStatus(folder, "damaged", "damaged", damage=str(error))
            continue
        if bulletin := bulletins.get(folder):
            status = _with_news(status, bulletin, lives[folder])
        if status.state == "killed" and _has_begun_since(folder, bulletin):
            yield from statuses_of([folder])
        else:
            yield status


def _has_begun_since(folder: Path, earlier: Bulletin | None) -> bool:
    later = read_bulletin(folder)
    return later is not None and (earlier is None or later.sender != earlier.sender)


def _with_news(status: RunStatus, bulletin: Bulletin, life: Life) -> RunStatus:
    news, state = bulletin.news, _state(status, bulletin, life)
    with contextlib.suppress(OverflowError, OSError, ValueError):
        updated = datetime.fromtimestamp(bulletin.time, UTC).isoformat(timespec="seconds")
        status = replace(status, updated=updated)
    status = replace(status, state=state, computer=bulletin.sender.computer)
    if status.status == "incomplete" and not status.guardian:
        unknown = status.outputs_off if state == "killed" else None  # a simulated lab ends with its process
        status = replace(status, outputs_off=unknown if news.outputs_off is None else news.outputs_off)
    if state not in GOING:
        return status
    if not status.replayed:  # the last row on the disk may be of an earlier segment
        status = replace(status, step=news.step, hot_k=news.hot_k, cold_k=news.cold_k)
    left = {"running": news.seconds_left, "waiting": news.seconds_left, "ending": 0.0}.get(state)
    activity = None if state == "ending" else news.doing
    return replace(status, seconds_left=left, activity=activity, request=news.request)


def _state(status: RunStatus, bulletin: Bulletin, life: Life) -> State:
    event = status.guardian and status.guardian["event"]
    if life == "dead" or event == "died":  # which is how another computer learns of it at once
        return status.state
    if status.status != "incomplete":  # it has only its report left to write
        return "ending" if life == "alive" else status.state
    if life != "alive":
        return life
    if bulletin.news.outputs_off is not None:
        return "ending"
    return "hung" if event else "waiting" if bulletin.news.request else "running"
