"""What a run that is going tells other programs through its folder, and how they ask it to stop."""

import contextlib
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

from pydantic import FiniteFloat, TypeAdapter

from .files import read_json, write_passing
from .records import NEWS, STOP


@dataclass
class News:
    """The run sets these as it goes, which costs it nothing, and another thread writes them out.

    ``request`` is what it is waiting for the operator to do. ``outputs_off`` is None until it has tried
    to switch off for good.
    """

    step: int | None = None
    hot_k: FiniteFloat | None = None
    cold_k: FiniteFloat | None = None
    seconds_left: FiniteFloat | None = None
    note: str = "Starting"
    activity: str = ""
    request: str | None = None
    outputs_off: bool | None = None

    @property
    def doing(self) -> str:
        return "; ".join(dict.fromkeys(filter(None, (self.note, self.activity))))


@dataclass(frozen=True)
class Sender:
    """``token`` belongs to one segment alone. ``locks`` tells apart computers that have the same name."""

    token: str
    computer: str
    locks: str
    folder: str


@dataclass(frozen=True)
class Bulletin:
    """``time`` is in seconds since 1970, by the sender's clock."""

    sender: Sender
    time: FiniteFloat
    news: News


_BULLETIN = TypeAdapter(Bulletin)


def write_bulletin(folder: Path, bulletin: Bulletin) -> None:
    data = asdict(bulletin)
    data["news"] = {name: None if _is_no_number(value) else value for name, value in data["news"].items()}
    write_passing(folder / NEWS, json.dumps(data, indent=2).encode())


def read_bulletin(folder: Path) -> Bulletin | None:
    """None if there is none, or a power cut has spoilt it."""
    with contextlib.suppress(OSError, ValueError):
        return _BULLETIN.validate_python(read_json(folder / NEWS))
    return None


def ask_to_stop(folder: Path, token: str) -> None:
    """The request names its segment, so one that is left behind cannot stop a later one."""
    (folder / STOP).write_bytes(token.encode())


def is_asked_to_stop(folder: Path, token: str) -> bool:
    try:
        return (folder / STOP).read_bytes() == token.encode()
    except OSError:
        return False


def _is_no_number(value: object) -> bool:
    return isinstance(value, float) and not math.isfinite(value)
