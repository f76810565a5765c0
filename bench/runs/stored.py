"""Reading a run folder. Its files are only ever parsed as data: nothing that they name is loaded."""

import contextlib
import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from ...analysis import InputError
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
        config, text = load_config(folder / records.CONFIG, stored=True)
        if not manifest.segments or config.kind != manifest.kind:
            raise InputError(f"{folder / records.MANIFEST} does not describe the run in {records.CONFIG}")
        kind: Any = list[ThermalStep] if manifest.kind == "thermal" else list[SweepStep]
        steps = _validated(kind, _json(folder / records.STEPS), folder / records.STEPS)
        path = folder / records.RETURNS
        returns = _validated(list[ThermalStep], _json(path), path) if path.exists() else []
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
        with contextlib.suppress(InputError, KeyError, TypeError, ValueError):
            return float(_json(self.folder / records.RESULT)["factor"])
        return None

    def end_of(self, segment: int) -> float:
        """When it ended on the bench's clock, or was last heard of."""
        entry = self.manifest.segments[segment - 1]
        if entry.end_s is not None:
            return entry.end_s
        times = self.readings(segment)["Time (s)"]
        return float(times.iloc[-1]) if len(times) else entry.start_s


def _json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _validated(kind: type[T], data: Any, path: Path) -> T:
    try:
        return TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        raise InputError(f"{path} is damaged: {first_fault(error)}") from None
