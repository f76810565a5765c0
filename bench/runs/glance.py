"""A quick look into a run folder, with none of the libraries that ``StoredRun`` needs."""

import contextlib
import functools
import os
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

from ...analysis import InputError
from . import records
from .files import read_json, typed
from .status import RunStatus

_TAIL = 4096  # bytes; many rows


@dataclass(frozen=True)
class Glance:
    """``status`` is as the files have it: ``killed`` if it is ``incomplete``."""

    status: RunStatus
    segments: int


def glance_at(folder: Path) -> Glance:
    """It raises ``InputError`` if the folder is no run, or its ``run.json`` is damaged."""
    if not (path := folder / records.MANIFEST).is_file():
        raise InputError(f"{folder} is not a run folder: it has no {records.MANIFEST}")
    with _reading(path):
        manifest = typed(read_json(path), dict)
        if (version := typed(manifest["format_version"], int)) > records.FORMAT_VERSION:
            raise InputError(f"{folder} has format version {version}; upgrade coldguide to open it")
        if (status := manifest["status"]) not in get_args(records.Status):
            raise ValueError(f"{status!r:.40} is no status")
        segments = typed(manifest["segments"], list)
        started, last = datetime.fromisoformat(segments[0]["started"]), typed(segments[-1], dict)
        started.astimezone()  # which refuses a year that no clock has
        has_outputs = manifest["bench"] == "instruments"
        found = RunStatus(
            folder,
            "killed" if status == "incomplete" else status,
            status,
            date=started.isoformat(),
            kind=typed(manifest["kind"], str),
            simulated=typed(manifest["simulated"], bool),
            replayed=manifest["bench"] == "replay",
            error=typed(last.get("error"), str | None),
            outputs_off=typed(last.get("outputs_off"), bool | None),
        )
    details: dict[str, Any] = {}
    if status != "complete" and (account := _guardian(folder / records.guardian_name(len(segments)))):
        details["guardian"] = account
    if status == "incomplete":
        details["outputs_off"] = details.get("guardian", {}).get("outputs_off", None if has_outputs else True)
    return Glance(replace(found, **details), len(segments))


def with_sample_and_factor(status: RunStatus) -> RunStatus:
    """What cannot be read is told in ``damage``, since the rest is still worth knowing."""
    details: dict[str, Any] = {}
    problems = []
    try:
        with _reading(path := status.folder / records.CONFIG):
            details["sample"] = _sample(path.read_bytes())
    except InputError as error:
        problems.append(str(error))
    try:
        path = status.folder / records.RESULT
        if status.status == "complete" or (status.status != "incomplete" and path.exists()):
            with _reading(path):
                result = typed(read_json(path), dict)
                details |= {key: typed(result[key], float | None) for key in ("factor", "factor_u")}
    except InputError as error:
        problems.append(str(error))
    return replace(status, damage="; ".join(problems) or None, **details)


def with_last_reading(status: RunStatus, segments: int) -> RunStatus:
    for segment in range(segments, 0, -1):
        with contextlib.suppress(OSError, ValueError, TypeError, IndexError, OverflowError):
            with (status.folder / records.readings_name(segment)).open("rb") as file:
                file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
                row = file.read().split(b"\n")[-2]  # the last may be torn
            _, step, hot, cold, *_ = (typed(float(cell), float) for cell in row.split(b","))
            kelvins = {"hot_k": hot, "cold_k": cold} if status.kind == "thermal" else {}
            return replace(status, step=int(step), **kelvins)
    return status


@functools.lru_cache(maxsize=64)  # a lab's runs share a few configs
def _sample(config: bytes) -> str:
    table = typed(tomllib.loads(config.decode("utf-8-sig"))["sample"], dict)
    sizes = (str(table[key]) for key in ("waveguide", "length") if key in table)
    return typed(table.get("name", ""), str) or ", ".join(sizes)


def _guardian(path: Path) -> dict[str, Any] | None:
    kinds = {"time": str, "event": str, "outputs_off": bool}
    with contextlib.suppress(InputError), _reading(path):
        account = typed(read_json(path), dict)
        datetime.fromisoformat(account["time"]).astimezone()
        problems = [typed(each, str) for each in typed(account.get("problems", []), list)]
        return {key: typed(account[key], kind) for key, kind in kinds.items()} | {"problems": problems}
    return None


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"{path} is damaged: it has no {error}") from None
    except (ValueError, TypeError, IndexError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
