"""Calibration curves: from a sensor's ohms or volts to kelvin."""

import math
import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import InputError
from ..type_checks import type_checked
from .calibration_spline import smooth_curve
from .calibration_table import calibration_rows
from .tables.opening import read_parts
from .tables.table import Part

_MILLIVOLTS, _VOLTS, _OHMS, _LOG_OHMS = "1234"
_HEADER = re.compile(r"([a-z][a-z ]*?)\s*:\s*(.*)", re.IGNORECASE)
_ROUNDING = 1e-12  # so that the logarithm of an end point is still on the curve


@type_checked
@dataclass(frozen=True, eq=False)
class SensorCurve:
    """``breakpoints`` ascend, in ``unit`` or in its base-10 logarithm; ``temperatures`` are in kelvin.

    ``sparse`` lists the spans, in kelvin, in which a calibration had too few points to settle the curve.
    ``notes`` are warnings about its file.
    """

    name: str
    unit: Literal["ohm", "V"]
    logarithmic: bool
    breakpoints: Floats
    temperatures: Floats
    sparse: tuple[tuple[float, float], ...] = field(default=(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for name in ("breakpoints", "temperatures"):
            object.__setattr__(self, name, values := np.asarray(getattr(self, name), dtype=float))
            if values.ndim != 1 or values.size < 2 or values.shape != self.breakpoints.shape:
                raise InputError(
                    "a sensor's curve needs two or more breakpoints, with a temperature for each"
                )

    def kelvin(self, sensor_units: ArrayLike) -> Floats:
        """The temperature at so many ohms or volts, by straight lines between the breakpoints.

        A curve in log ohms takes ohms, and one in millivolts takes volts. Nothing is extrapolated.
        """
        readings = np.asarray(sensor_units, dtype=float)
        if not (covered := self.covers(readings)).all():
            ends = self.breakpoints[[0, -1]]
            low, high = 10**ends if self.logarithmic else ends
            raise InputError(
                f"{readings[~covered][0]:.7g} {self.unit} is outside the curve {self.name}, "
                f"{low:.7g} to {high:.7g} {self.unit}"
            )
        return np.interp(self._on_axis(readings), self.breakpoints, self.temperatures)

    def covers(self, sensor_units: ArrayLike) -> Flags:
        """Which readings lie on the curve."""
        position = self._on_axis(np.asarray(sensor_units, dtype=float))
        return (position >= self.breakpoints[0] - _ROUNDING) & (position <= self.breakpoints[-1] + _ROUNDING)

    def _on_axis(self, readings: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log10(readings) if self.logarithmic else readings


@type_checked
def read_sensor_curve(path: str | PathLike[str]) -> SensorCurve:
    """The curve in a Lake Shore ``.340`` file, or a smooth one through the points of a calibration.

    That may be Lake Shore's ``.dat`` or ``.tbl``, or any table of temperatures against ohms or volts.
    """
    path = Path(path)
    parts = read_parts(path)
    if len(parts) == 1 and re.search(r"^[ \t]*data +format *:", parts[0].text[:10_000], re.I | re.M):
        return _from_breakpoints(parts[0].text, path)
    return _from_table(parts, path)


def sparse_warning(curve: SensorCurve, coldest: float, warmest: float) -> str | None:
    """A warning, if the curve is in doubt somewhere between those temperatures."""
    if not (spans := [(low, high) for low, high in curve.sparse if low < warmest and coldest < high]):
        return None
    return (
        f"{curve.name} has too few points between {spans[0][0]:.4g} K and {spans[-1][1]:.4g} K, "
        "so a temperature there may be out by 0.5 % or more"
    )


def _from_table(parts: list[Part], path: Path) -> SensorCurve:
    rows = calibration_rows(parts)
    is_resistor = rows.units["reading"].kind == "resistance"
    kelvin, reading = rows["temperature"], rows["reading"]
    rows.require("temperature", (kelvin > 1e-6) & (kelvin < 1e6), "is not a temperature above 0 K")
    usable = (np.abs(reading) < 1e12) & ((reading > 0) | (not is_resistor))
    rows.require("reading", usable, "is not a sensor's reading")
    units, kelvin, sparse = smooth_curve(rows, logarithmic=is_resistor)
    step = 1 if units[-1] > units[0] else -1
    unit = "ohm" if is_resistor else "V"
    return SensorCurve(
        path.name, unit, is_resistor, units[::step], kelvin[::step], sparse=sparse, notes=tuple(rows.notes)
    )


def _from_breakpoints(text: str, path: Path) -> SensorCurve:
    header: dict[str, str] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line[:1].isdigit() and (lines or "data format" in header):
            lines.append((number, line))
        elif not lines and (entry := _HEADER.match(line[:200])):
            header[" ".join(entry[1].lower().split())] = entry[2]
    form = header.get("data format", "")[:2].strip(" \t(")
    if form not in (_MILLIVOLTS, _VOLTS, _OHMS, _LOG_OHMS):
        raise InputError(f"{path} is not a Lake Shore .340 curve: it needs a line 'Data Format:' with 1 to 4")
    rows = np.array([_breakpoint(line, f"{path}, line {number}") for number, line in lines])
    promised = re.match(r"\d{1,9}", header.get("number of breakpoints", ""))
    if promised and int(promised[0]) != len(rows):
        raise InputError(f"{path} has {len(rows)} breakpoints, but its header says {promised[0]}")
    if len(rows) < 2:
        raise InputError(f"{path} needs at least two breakpoints")
    directions = np.sign(np.diff(rows, axis=0))
    if (turns := ((directions != directions[0]) | (directions == 0)).any(axis=1)).any():
        raise InputError(f"{path}, line {lines[int(turns.argmax()) + 1][0]}: the curve turns back on itself")
    units, kelvin = rows[:: int(directions[0, 0])].T
    if form == _LOG_OHMS and np.abs(units).max() > 12:
        raise InputError(f"{path} says that it is in log ohms (Data Format 4), but holds {units.max():g}")
    return SensorCurve(
        path.name,
        "ohm" if form in (_OHMS, _LOG_OHMS) else "V",
        form == _LOG_OHMS,
        units / 1000 if form == _MILLIVOLTS else units,
        kelvin,
    )


def _breakpoint(line: str, place: str) -> tuple[float, float]:
    try:
        _, units, kelvin = map(float, line.replace(",", ".").split())
    except ValueError:
        units = kelvin = math.nan
    if not (abs(units) < 1e12 and 0 < kelvin < 1e12):
        raise InputError(f"{place}: {line[:40]!r} is not an index, sensor units and kelvin above zero")
    return units, kelvin
