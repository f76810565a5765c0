"""Whether the run that wrote a bulletin is still there. Nothing here writes in its folder, or signals it."""

import contextlib
import socket
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from ..runs.news import Bulletin, read_bulletin
from . import locks

# "silent" is all that another computer can tell of a run that has died or hung.
Life = Literal["alive", "hung", "moved", "copy", "dead", "silent"]

_HUNG = 15.0  # seconds without a bulletin, from a process that is known to be there
_SILENT = 60.0  # the same through a shared folder, which may lag
_WORST_CLOCK = 26 * 3600.0  # seconds by which two computers may differ, if one has the wrong time zone
_SECOND_LOOKS, _PAUSE = 15, 0.2  # long enough for three bulletins


def lives_of(bulletins: Mapping[Path, Bulletin]) -> dict[Path, Life]:
    """By folder. Where a verdict is in doubt, a new bulletin within three seconds overturns it."""
    verdicts = {folder: _at_first_sight(folder, bulletin) for folder, bulletin in bulletins.items()}
    lives: dict[Path, Life] = {folder: life for folder, (life, _) in verdicts.items()}
    doubtful = {folder for folder, (_, sure) in verdicts.items() if not sure}
    for _ in range(_SECOND_LOOKS):
        if doubtful:
            threading.Event().wait(_PAUSE)  # in real time, even if time.sleep has been sped up
        for folder in list(doubtful):
            if (later := read_bulletin(folder)) and later.time != bulletins[folder].time:
                lives[folder] = "alive"
                doubtful.remove(folder)
    return lives


def _at_first_sight(folder: Path, bulletin: Bulletin) -> tuple[Life, bool]:
    """The verdict, and whether it is sure."""
    sender, age = bulletin.sender, abs(time.time() - bulletin.time)
    here = sender.computer == socket.gethostname()
    if here and sender.locks == locks.identity():
        with contextlib.suppress(OSError):  # a lock that this user may not try tells nothing
            if not locks.is_held(sender.token):
                return "dead", True
            if _is_same(folder, Path(sender.folder)):
                return "alive" if age < _HUNG else "hung", True
            original = read_bulletin(Path(sender.folder))
            # It may yet be the same folder, by way of a network drive.
            return "copy" if original and original.sender == sender else "moved", False
    if age < _SILENT:
        return "alive", True
    return "dead" if here else "silent", age > _WORST_CLOCK


def _is_same(folder: Path, other: Path) -> bool:
    try:
        return folder.samefile(other)
    except (OSError, ValueError):
        return False
