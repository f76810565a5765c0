"""The folder of a fit of existing files.

It holds the numbers as they were read, in SI, and not the files. So it needs no reader, and no option of one.
"""

import contextlib
import dataclasses
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from importlib.metadata import version
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...analysis import (
    HeaterSteps,
    InputError,
    Material,
    Section,
    Sweep,
    Tolerances,
    Waveguide,
    get_material,
)
from ...analysis.arrays import Floats
from ...analysis.fits.heater_steps import record_of
from ...analysis.fits.plateaus import FEWEST_ROWS
from ...analysis.fits.thermal.record import Log, Record, Window
from ...analysis.theory.curves import Curve
from ...analysis.theory.section import ROOM_TEMPERATURE
from . import saved_records as form
from .files import read_json, timestamp, write_atomically, write_json
from .given import Given
from .glance import read_fit_record
from .inputs import is_shipped
from .private_paths import without_folders
from .records import RESULT, SAVED_FIT
from .saved_records import FitRecord, SavedFile, SavedLoss, SavedSample, SavedThermal

_K = "thermal_conductivity"


@dataclass(frozen=True)
class SavedFit:
    """``data`` is a sweep less its thru, a table of steady points, or a raw log with its windows."""

    folder: Path
    record: FitRecord
    section: Section
    tolerances: Tolerances
    data: Sweep | HeaterSteps | Record

    @classmethod
    def open(cls, folder: Path) -> "SavedFit":
        record = read_fit_record(folder)
        sample = record.sample
        source = sample.material_source
        material = None if source is None else _table_material(folder / form.K_TABLE, sample.material, source)
        try:
            guide = Waveguide(sample.waveguide, sample.a_m, sample.b_m, sample.band_hz)
            section = Section(
                guide, sample.length_m, sample.wall_m, material or get_material(sample.material)
            )
            if unknown := set(record.tolerances) - set(asdict(Tolerances())):
                raise InputError(f"there is no tolerance {min(unknown)!r}")
            tolerances = Tolerances(**record.tolerances)
        except InputError as error:
            raise InputError(f"{folder / SAVED_FIT} is damaged: {error}") from None
        return cls(folder, record, section, tolerances, _data(folder / form.DATA, record))

    def factor(self) -> float | None:
        """The one in its ``result.json``, if that can be read."""
        with contextlib.suppress(OSError, KeyError, TypeError, ValueError, OverflowError):
            return float(read_json(self.folder / RESULT)["factor"])
        return None

    @property
    def given(self) -> Given:
        keys, thermal, loss = frozenset(self.record.declared), self.record.thermal, self.record.loss
        if thermal:
            return Given(keys, thermal.cold_k, thermal.resistance_ohm, thermal.hot_curve, thermal.cold_curve)
        assert loss
        return Given(keys, thru=loss.thru, per_metre=loss.per_metre)


def require_new(folder: Path) -> None:
    if folder.is_symlink() and not folder.exists():
        raise InputError(f"{folder} is a broken link; choose another folder")
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} already exists, and is never overwritten; choose another folder")


@dataclass(frozen=True)
class FileMeasurement:
    """What was read, and what the user said of it. ``settings`` are the keywords of a loss fit."""

    name: str
    data: HeaterSteps | Sweep
    section: Section
    tolerances: Tolerances
    given: Given
    settings: Mapping[str, Any] = dataclasses.field(default_factory=dict)


def write_saved_fit(folder: Path, measurement: FileMeasurement, files: Sequence[Path]) -> None:
    """``files`` are all that were read. ``fit.json`` comes last, once the rest is there."""
    data, section, given = measurement.data, measurement.section, measurement.given
    guide, material, thermal, loss = section.guide, section.material, None, None
    if isinstance(data, Sweep):
        loss, columns = _saved_loss(data, measurement.settings, given), _sweep_columns(data)
    else:
        thermal, columns = _saved_thermal(data, given)
    tables, source = {form.DATA: columns}, None
    if not is_shipped(material):
        kelvin = np.array(material._curves[_K].corners)
        tables[form.K_TABLE] = _named(form.K_COLUMNS, kelvin, material.thermal_conductivity(kelvin))
        source = without_folders(material.source(_K), files)
    name = material.name if source is None else material.title
    record = FitRecord(
        format_version=form.FIT_FORMAT,
        saved=timestamp(),
        coldguide=version("coldguide"),
        name=measurement.name,
        files=[SavedFile(path.name, _digest(path)) for path in files if path.is_file()],
        read=[without_folders(line, files) for line in data.origin],
        notes=[without_folders(line, files) for line in data.notes],
        sample=SavedSample(
            guide.name, guide.a, guide.b, guide.band, section.length, section.wall, name, source
        ),
        tolerances=asdict(measurement.tolerances),
        declared=sorted(given.keys),
        thermal=thermal,
        loss=loss,
    )
    require_new(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / form.DATA).touch(exist_ok=False)  # of two that race here, one fails
        for file, table in tables.items():
            text = pd.DataFrame(table).to_csv(index=False, lineterminator="\n", na_rep="nan")
            write_atomically(folder / file, text.encode())
        write_json(folder / SAVED_FIT, asdict(record))
    except OSError as error:
        raise InputError(f"cannot create the folder {folder}: {error.strerror}") from None


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _named(names: Iterable[str], *columns: Floats) -> dict[str, Floats]:
    return dict(zip(names, columns, strict=True))


def _saved_loss(sweep: Sweep, settings: Mapping[str, Any], given: Given) -> SavedLoss:
    temperature, keep = settings.get("temperature", ROOM_TEMPERATURE), settings.get("keep_outliers", False)
    conductivity = settings.get("conductivity")
    return SavedLoss(temperature, conductivity, keep, bool(given.thru), sweep.per_metre, sweep.level_u_db)


def _sweep_columns(sweep: Sweep) -> dict[str, Floats]:
    columns = _named(form.SWEEP_COLUMNS, sweep.frequency, sweep.transmission_db)
    return columns if sweep.reflection_db is None else columns | {form.REFLECTION: sweep.reflection_db}


def _saved_thermal(steps: HeaterSteps, given: Given) -> tuple[SavedThermal, dict[str, Floats]]:
    thermal = SavedThermal(None, [], [], given.cold, given.resistance, given.hot_curve, given.cold_curve)
    if not (record := record_of(steps)):
        return thermal, _named(form.STEP_COLUMNS, steps.power, steps.cold, steps.hot, steps.temperature_u)
    thermal = dataclasses.replace(
        thermal,
        points=[[(each.start, each.end) for each in point] for point in record.points],
        rests=[(each.start, each.end) for each in record.baselines],
        restarts=list(accumulate(len(log.time) for log in record.logs[:-1])),
    )
    rows = np.hstack([[log.time, log.power, log.cold, log.hot] for log in record.logs])
    return thermal, _named(form.LOG_COLUMNS, *rows)


def _columns(path: Path, names: Sequence[str]) -> Mapping[str, Floats]:
    """Not by pandas, which may round the last digit."""
    try:
        head, *lines = path.read_text(encoding="utf-8-sig").strip().split("\n")
        if not (lines and set(names) <= set(headings := head.split(","))):
            raise ValueError(f"it needs rows of {', '.join(names)}")
        return _named(headings, *np.loadtxt(lines, delimiter=",", comments=None, ndmin=2, unpack=True))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _data(path: Path, record: FitRecord) -> Sweep | HeaterSteps | Record:
    if not (thermal := record.thermal):
        columns = _columns(path, form.SWEEP_COLUMNS)
        frequency, transmission = (columns[name] for name in form.SWEEP_COLUMNS)
        reflection, per_metre = columns.get(form.REFLECTION), bool(record.loss and record.loss.per_metre)
        level_u = record.loss.level_u_db if record.loss else 0.0
        try:
            return Sweep(frequency, transmission, reflection, tuple(record.notes), (), level_u, per_metre)
        except InputError as error:
            raise InputError(f"{path} is damaged: {error}") from None
    names = form.STEP_COLUMNS if thermal.points is None else form.LOG_COLUMNS
    columns = _columns(path, names)
    if not np.isfinite(rows := np.array([columns[name] for name in names])).all():
        raise InputError(f"{path} is damaged: a value is not a number")
    if thermal.points is None:
        return HeaterSteps(rows[0], rows[1], rows[2], rows[3])
    if (np.diff(rows[0]) < 0).any() or (rows[2:] <= 0).any():
        raise InputError(f"{path} is damaged: a row is no reading, or out of order")
    edges = [0, *thermal.restarts, rows.shape[1]]
    if any(end - start < FEWEST_ROWS for start, end in pairwise(edges)) or not all(thermal.points):
        raise InputError(f"{path.with_name(SAVED_FIT)} does not describe the log in {path.name}")
    logs = [Log(*rows[:, start:end]) for start, end in pairwise(edges)]

    def window(start: float, end: float) -> Window:
        for index, log in enumerate(logs):
            if start < end and start in log.time and end in log.time:
                return Window(index, start, end)
        raise InputError(f"{path} is damaged: it lacks the rows from {start:g} s to {end:g} s")

    points = [[window(*span) for span in point] for point in thermal.points]
    return Record(logs, points, [window(*span) for span in thermal.rests])


def _table_material(path: Path, name: str, source: str) -> Material:
    columns = _columns(path, form.K_COLUMNS)
    kelvin, k = rows = np.array([columns[column] for column in form.K_COLUMNS])
    if not (len(kelvin) > 1 and np.isfinite(rows).all() and (rows > 0).all() and (np.diff(kelvin) > 0).all()):
        raise InputError(f"{path} is damaged: it needs rising temperatures, and values above zero")
    corners, formula = tuple(kelvin.tolist()), partial(np.interp, xp=kelvin, fp=k)
    curve = Curve(f"thermal conductivity of {name}", source, corners[0], corners[-1], formula, corners)
    return Material(name, name, {_K: curve})
