"""A quick look into a run folder, with none of the slow libraries that ``StoredRun`` needs."""

import contextlib
import functools
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import FiniteFloat, TypeAdapter, ValidationError

from ...analysis import InputError
from ..config.limits import STORED, parse_toml, require_small
from . import records
from .files import read_json
from .records import Manifest
from .saved_records import FIT_FORMAT, FitRecord, is_saved_fit
from .status import RunStatus

T = TypeVar("T")

_TAIL = 4096  # bytes; many rows


@dataclass(frozen=True)
class _Sample:
    name: str = ""
    waveguide: str = ""
    length: str = ""


@dataclass(frozen=True)
class _Result:
    factor: FiniteFloat | None
    factor_u: FiniteFloat | None


@dataclass(frozen=True)
class _Account:
    time: str
    event: str
    outputs_off: bool
    problems: list[str] = field(default_factory=list)


def glance_at(folder: Path) -> RunStatus:
    """As its files have it, by which a run that is going looks killed.

    It raises ``InputError`` only for want of a sound ``run.json`` or ``fit.json``. The rest is ``damage``.
    """
    if is_saved_fit(folder):
        return _glance_at_fit(folder)
    if not (folder / records.MANIFEST).is_file():
        raise InputError(f"{folder} is not a run folder: it has no {records.MANIFEST}")
    manifest, damage = _read(folder / records.MANIFEST, _manifest), []

    def if_sound(name: str, reader: Callable[[Path], T], *, needed: bool) -> T | None:
        try:
            return _read(folder / name, reader) if needed or (folder / name).exists() else None
        except InputError as error:
            damage.append(str(error))
            return None

    status, last, segment = manifest.status, manifest.segments[-1], len(manifest.segments)
    sample = if_sound(records.CONFIG, _sample, needed=True)
    result = (
        None if status == "incomplete" else if_sound(records.RESULT, _result, needed=status == "complete")
    )
    account = if_sound(records.guardian_name(segment), _account, needed=False)
    outputs_off = last.outputs_off
    if status == "incomplete":  # a simulated lab ends with its process
        outputs_off = account.outputs_off if account else None if manifest.bench == "instruments" else True
    found = RunStatus(
        folder,
        "killed" if status == "incomplete" else status,
        status,
        date=manifest.segments[0].started,
        sample=sample,
        kind=manifest.kind,
        simulated=manifest.simulated,
        replayed=manifest.bench == "replay",
        factor=result.factor if result else None,
        factor_u=result.factor_u if result else None,
        error=last.error,
        damage="; ".join(damage) or None,
        outputs_off=outputs_off,
        guardian=asdict(account) if account else None,
    )
    return _with_last_reading(found, segment)


def read_fit_record(folder: Path) -> FitRecord:
    return _read(folder / records.SAVED_FIT, _fit_record)


def _glance_at_fit(folder: Path) -> RunStatus:
    record = read_fit_record(folder)
    status = RunStatus(folder, "complete", "complete", record.saved, record.name, record.kind, saved_fit=True)
    status = replace(status, simulated=False, replayed=False)
    try:
        return replace(status, **asdict(_read(folder / records.RESULT, _result)))
    except InputError as error:
        return replace(status, damage=str(error))


def _with_last_reading(status: RunStatus, last_segment: int) -> RunStatus:
    for segment in range(last_segment, 0, -1):
        with contextlib.suppress(OSError, ValueError, IndexError):
            with (status.folder / records.readings_name(segment)).open("rb") as file:
                file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
                row = file.read().split(b"\n")[-2]  # what follows it may be torn
            _, step, hot, cold, *_ = _as(list[FiniteFloat], row.decode().strip().split(","))
            kelvins = {"hot_k": hot, "cold_k": cold} if status.kind == "thermal" else {}
            return replace(status, step=int(step), **kelvins)
    return status


def _in_known_format(path: Path, latest: int) -> Any:
    data = read_json(path)
    found = data.get("format_version") if isinstance(data, dict) else None
    if isinstance(found, int) and found > latest:
        raise InputError(f"{path.parent} has format version {found}; upgrade coldguide to open it")
    return data


def _fit_record(path: Path) -> FitRecord:
    record = _as(FitRecord, _in_known_format(path, FIT_FORMAT))
    _check_time(record.saved)
    return record


def _manifest(path: Path) -> Manifest:
    manifest = _as(Manifest, _in_known_format(path, records.FORMAT_VERSION))
    if not manifest.segments:
        raise ValueError("it has no segment")
    _check_time(manifest.segments[0].started)
    return manifest


def _sample(path: Path) -> str:
    require_small(path, STORED)
    try:
        return _sample_in(path.read_bytes())
    except InputError as error:
        raise ValueError(str(error)) from None


@functools.lru_cache(maxsize=64)  # a lab's runs share a few configs
def _sample_in(config: bytes) -> str:
    sample = _as(_Sample, parse_toml(config.decode("utf-8-sig"), "the config", STORED).get("sample"))
    return sample.name or ", ".join(filter(None, (sample.waveguide, sample.length)))


def _result(path: Path) -> _Result:
    return _as(_Result, read_json(path))


def _account(path: Path) -> _Account:
    account = _as(_Account, read_json(path))
    _check_time(account.time)
    return account


def _check_time(stamp: str) -> None:
    try:
        datetime.fromisoformat(stamp).astimezone()
    except (ValueError, OverflowError, OSError):
        raise ValueError(f"{stamp!r:.40} is no time") from None


def _read(path: Path, reader: Callable[[Path], T]) -> T:
    try:
        return reader(path)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        parts = [f"{path} is damaged", ".".join(map(str, fault["loc"])), fault["msg"]]
        raise InputError(": ".join(filter(None, parts))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _as(kind: type[T], data: object) -> T:
    return _adapter(kind).validate_python(data)


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
