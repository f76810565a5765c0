"""Lake Shore ``.340`` calibration curves: from a sensor's ohms or volts to kelvin."""

import math
import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import InputError
from ..type_checks import type_checked
from .text import read_text

_MILLIVOLTS, _VOLTS, _OHMS, _LOG_OHMS = "1234"
_HEADER = re.compile(r"([a-z][a-z ]*?)\s*:\s*(.*)", re.IGNORECASE)
_ROUNDING = 1e-12  # so that the logarithm of an end point is still on the curve


@type_checked
@dataclass(frozen=True, eq=False)
class SensorCurve:
    """``breakpoints`` ascend, in ``unit`` or in its base-10 logarithm; ``temperatures`` are in kelvin."""

    name: str
    unit: Literal["ohm", "V"]
    logarithmic: bool
    breakpoints: Floats
    temperatures: Floats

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
    """The curve in a Lake Shore ``.340`` file."""
    path = Path(path)
    header: dict[str, str] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), start=1):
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
