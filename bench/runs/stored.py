"""Reading a run folder. Its files are only ever parsed as data: nothing that they name is loaded."""

import contextlib
import io
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from ...analysis import InputError
from ...analysis.errors import GREATEST
from ...analysis.readers.text import read_text
from ..config.loading import load_config
from ..config.schema import Config
from ..config.table import first_fault
from . import records
from .records import Manifest, Step, SweepStep, ThermalStep

T = TypeVar("T")


@dataclass(frozen=True)
class StoredRun:
    """``returns`` are the holds that came back to an earlier step, each with that step's number."""

    folder: Path
    manifest: Manifest
    config: Config
    config_text: str
    steps: list[Step]
    returns: list[ThermalStep] = field(default_factory=list)

    @classmethod
    def open(cls, folder: Path) -> "StoredRun":
        if not (folder / records.MANIFEST).is_file():
            raise InputError(f"{folder} is not a run folder: it has no {records.MANIFEST}")
        data = _json(folder / records.MANIFEST)
        found = data.get("format_version") if isinstance(data, dict) else None
        if isinstance(found, int) and found > records.FORMAT_VERSION:
            raise InputError(f"{folder} has format version {found}; upgrade coldguide to open it")
        manifest = _validated(Manifest, data, folder / records.MANIFEST)
        _check_segments(manifest, folder / records.MANIFEST)
        config, text = load_config(folder / records.CONFIG, stored=True)
        if not manifest.segments or config.kind != manifest.kind:
            raise InputError(f"{folder / records.MANIFEST} does not describe the run in {records.CONFIG}")
        kind: Any = list[ThermalStep] if manifest.kind == "thermal" else list[SweepStep]
        steps = _validated(kind, _json(folder / records.STEPS), folder / records.STEPS)
        path = folder / records.RETURNS
        returns = _validated(list[ThermalStep], _json(path), path) if path.exists() else []
        _check_steps(steps, manifest, folder / records.STEPS)
        _check_steps(returns, manifest, path)
        return cls(folder, manifest, config, text, steps, returns)

    def readings(self, segment: int) -> pd.DataFrame:
        """The raw rows of one segment, less a last line that was torn."""
        path = self.folder / records.readings_name(segment)
        columns = records.THERMAL_COLUMNS if self.manifest.kind == "thermal" else records.SWEEP_COLUMNS
        try:
            data = path.read_bytes() if path.exists() else b""
            whole = io.BytesIO(data[: data.rfind(b"\n") + 1])
            return pd.read_csv(whole, comment="#", dtype=float).loc[:, columns]
        except pd.errors.EmptyDataError:
            return pd.DataFrame(columns=columns, dtype=float)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{path} is damaged: {str(error).strip()}") from None

    def factor(self) -> float | None:
        """The one in its ``result.json``, if it got so far and that can be read."""
        with contextlib.suppress(InputError, KeyError, TypeError, ValueError, OverflowError):
            if math.isfinite(factor := float(_json(self.folder / records.RESULT)["factor"])):
                return factor
        return None

    def end_of(self, segment: int) -> float:
        """When it ended on the bench's clock, or was last heard of."""
        entry = self.manifest.segments[segment - 1]
        if entry.end_s is not None:
            return entry.end_s
        times = self.readings(segment)["Time (s)"]
        end = float(times.iloc[-1]) if len(times) else entry.start_s
        if not abs(end) <= GREATEST:
            raise InputError(f"{self.folder / records.readings_name(segment)} is damaged: it ends at {end} s")
        return end


def _json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _check_segments(manifest: Manifest, path: Path) -> None:
    for number, segment in enumerate(manifest.segments, start=1):
        _check_numbers(segment, f"{path} is damaged: segment {number}")
        try:
            sound = datetime.fromisoformat(segment.started).utcoffset() is not None
            datetime.fromisoformat(segment.started).astimezone()
        except (ValueError, OverflowError, OSError):
            sound = False
        if not sound:
            raise InputError(f"{path} is damaged: {segment.started!r:.40} is no time with a time zone")


def _check_steps(steps: Sequence[Step], manifest: Manifest, path: Path) -> None:
    for number, step in enumerate(steps, start=1):
        _check_numbers(step, entry := f"{path} is damaged: entry {number}")
        if not 1 <= step.segment <= len(manifest.segments):
            raise InputError(f"{entry} is of segment {step.segment}, which the run does not have")
        if isinstance(step, ThermalStep) and step.skipped and step.target_k is None:
            raise InputError(f"{entry} was skipped, but has no target")


def _check_numbers(record: object, damaged: str) -> None:
    for name, value in vars(record).items():
        if isinstance(value, int | float) and not abs(value) <= GREATEST:
            raise InputError(f"{damaged} has {value!r:.20} for {name}")


def _validated(kind: type[T], data: Any, path: Path) -> T:
    try:
        return TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        raise InputError(f"{path} is damaged: {first_fault(error)}") from None
