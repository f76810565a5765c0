"""A heater log, with a row for each step or for each moment, as steady points to fit."""

import dataclasses
from os import PathLike
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..fits.heater_steps import HeaterSteps, less_offset, prefaced
from ..fits.plateaus import FEWEST_ROWS
from ..fits.raw_log import steady_steps
from ..other_libraries import DataFrame
from ..type_checks import type_checked
from .sensor_curve import SensorCurve
from .tables.columns import CLOCK, NO_COLUMN, Column, Columns, Rows
from .tables.frame import frame_part
from .tables.headings import ANY_NAME, Role
from .tables.layout import Layout
from .tables.opening import choose_table, read_parts

_PART = "t|temp|temperature|sensor|thermometer|diode|cernox|end|side|stage|block|avg|mean"
_KELVIN, _ELECTRICAL = f"({_PART})*", f"({_PART}|r|res|resistance|v|voltage)*"
_HOT_END, _COLD_END = (
    "(hot|warm|high|top|upper)",
    "(cold|base|bath|sink|low|bottom|lower|cryostat|fridge)(head|plate|finger)?",
)
_HEATER = "(measured|applied|input|electrical|dissipated)?(heater|htr|heating|h)?"
_HOT = Role(
    "hot",
    ("temperature", "resistance", "voltage"),
    (
        f"{_KELVIN}{_HOT_END}{_KELVIN}|th",
        f"{_KELVIN}sample{_KELVIN}|(t|temp|temperature)(heater|htr)|(heater|htr)(t|temp|temperature)",
        "t|temp|temperature|(block|sensor|thermometer|diode|cernox)(t|temp|temperature)?|tblock",
    ),
    vague=f"{_ELECTRICAL}({_HOT_END}|sample|sensor|thermometer|diode|cernox){_ELECTRICAL}|rh",
    usual="K",
)
_COLD = Role(
    "cold",
    _HOT.kinds,
    (f"{_KELVIN}{_COLD_END}{_KELVIN}|tc|tb|t0",),
    vague=f"{_ELECTRICAL}{_COLD_END}{_ELECTRICAL}|rc",
    usual="K",
)
_POWER = Role(
    "power", ("power",), (f"{_HEATER}(p|q|pwr|power|heat|heatload|load|qdot){_HEATER}",), "heater|htr|"
)
_VOLTAGE = Role("voltage", ("voltage",), (f"{_HEATER}(v|u|volt|volts|voltage){_HEATER}",), "heater|htr|")
_CURRENT = Role("current", ("current",), (f"{_HEATER}(i|curr|current){_HEATER}",), "heater|htr|")
_TIME = Role(
    "time",
    ("time",),
    (
        "(elapsed|run|unix)?(time|zeit)(elapsed)?|elapsed|seconds",
        "(date|date/)?time(stamp)?|epoch|clock",
        "date",
    ),
    vague="t|",
    usual="s",
)
_ROLES = (_HOT, _COLD, _POWER, _VOLTAGE, _CURRENT, _TIME)
# The last resort for the hot end, so never a set point, a difference or an uncertainty.
_ANY_THERMOMETER = (
    f"(?!.*(set|sp$|target|delta|δ|diff|rise|err|sigma|std|unc|room|amb|shield|heater)|dt|u){ANY_NAME}"
)
_MOST_STEPS = 100  # in a table with a time column; more rows than this are a raw log
_SAME_POWER, _SAME_RISE = 0.01, 0.02
_DAY = 86400.0


@type_checked
def read_heater_log(
    path: str | PathLike[str] | DataFrame,
    layout: Layout | None = None,
    *,
    cold: float | None = None,
    resistance: float | None = None,
    hot_curve: SensorCurve | None = None,
    cold_curve: SensorCurve | None = None,
) -> HeaterSteps:
    """The steady points of a table of steps, or of a raw time log, in W and K.

    ``path`` is a file, or a pandas ``DataFrame``, which is read as its CSV would be and is not changed.
    ``cold`` (K) stands in for a column. ``resistance`` (ohm) turns a lone current or voltage into power.
    The curves convert sensors that were logged in ohms or volts. The roles of ``layout`` are ``power``,
    ``voltage``, ``current``, ``hot``, ``cold`` and ``time``.
    """
    layout = layout or Layout()
    layout.require_roles([role.name for role in _ROLES])
    for name, value in [("the cold temperature", cold), ("the heater's resistance", resistance)]:
        if value is not None:
            require_positive(name, value)
    if cold is not None and (cold_curve or str(layout.columns.get("cold", NO_COLUMN)).lower() != NO_COLUMN):
        raise InputError(
            "--cold stands in for the cold column, so it goes with no --cold-curve or --column cold"
        )
    parts = [frame_part(path)] if isinstance(path, DataFrame) else read_parts(Path(path))
    columns = Columns(choose_table(parts, _ROLES, layout), layout)
    curves = {"hot": hot_curve, "cold": cold_curve}
    notes: list[str] = []
    wanted = [*_heater(columns, resistance, notes), *_thermometers(columns, curves, cold, notes)]
    rows = columns.read(wanted)
    power = _power(rows, resistance)
    if time := _time_column(columns, power):
        rows = columns.read([time, *wanted])
        power = _power(rows, resistance)
    hot = _kelvin(rows, "hot", hot_curve, raw=bool(time))
    base = _kelvin(rows, "cold", cold_curve, raw=bool(time)) if cold is None else np.full(len(hot), cold)
    steps = (_from_raw_log if time else _from_steps)(rows, power, base, hot)

    origin = [rows.origin]
    origin += [f"{end} converted by the curve {curve.name}" for end, curve in curves.items() if curve]
    if cold is not None:
        origin.append(f"cold end at {cold:g} K, as given")
    if ("voltage" in rows.values) != ("current" in rows.values):
        origin.append(f"power from a heater of {resistance:g} ohm, as given")
    return prefaced(steps, origin, [*notes, *rows.notes])


def _heater(columns: Columns, resistance: float | None, notes: list[str]) -> list[Column]:
    power = columns.find(_POWER)
    found = [power] if power else [column for role in (_VOLTAGE, _CURRENT) if (column := columns.find(role))]
    if not found:
        raise columns.missing("power", ", or those of voltage and current")
    if power or len(found) == 2:
        if resistance is not None:
            notes.append("--resistance was not used, since the file gives the power")
    elif resistance is None:
        raise InputError(
            f"{columns.table.label} has the heater's {found[0].role.name}, but no power; give --resistance, "
            "or name the missing column with --column"
        )
    return found


def _thermometers(
    columns: Columns, curves: dict[str, SensorCurve | None], cold: float | None, notes: list[str]
) -> list[Column]:
    def role(end: Role) -> Role:
        if (curve := curves[end.name]) is None:
            return end
        return dataclasses.replace(end, kinds=("voltage" if curve.unit == "V" else "resistance",), usual=None)

    base = columns.find(role(_COLD))
    hot_role = role(_HOT)
    # Any voltage might be the heater's, and without a curve so might any resistance.
    kinds = tuple(kind for kind in hot_role.kinds[:1] if kind != "voltage")
    hot = columns.find(hot_role) or columns.find(Role("hot", kinds, (), vague=_ANY_THERMOMETER))
    if hot is None:
        raise columns.missing(
            "hot", f" (one in {curves['hot'].unit}, for its curve)" if curves["hot"] else ""
        )
    if cold is None and base is None:
        raise columns.missing("cold", ", or give its temperature with --cold 4K")
    if cold is not None and base is not None:
        notes.append(f"--cold was used in place of {columns.table.describe(base.index)}")
    return [hot] if cold is not None or base is None else [hot, base]


def _power(rows: Rows, resistance: float | None) -> Floats:
    values = rows.values
    if "power" in values:
        return values["power"]
    if "voltage" in values and "current" in values:
        return values["voltage"] * values["current"]
    assert resistance is not None
    return values["current"] ** 2 * resistance if "current" in values else values["voltage"] ** 2 / resistance


def _runs(power: Floats) -> np.ndarray:
    """The first row of each run of one power, and then the number of rows."""
    changes = np.abs(np.diff(power)) > _SAME_POWER * np.abs(power[1:])
    return np.concatenate([[0], np.flatnonzero(changes) + 1, [len(power)]])


def _time_column(columns: Columns, power: Floats) -> Column | None:
    """None for a table of steps, whose time stamps do not matter."""
    lengths = np.diff(_runs(power))
    is_raw = len(power) > _MOST_STEPS or lengths.max() >= FEWEST_ROWS or lengths.mean() >= FEWEST_ROWS / 2
    return columns.find(_TIME) if is_raw else None


def _kelvin(rows: Rows, end: str, curve: SensorCurve | None, *, raw: bool) -> Floats:
    """In a raw log a reading that is no temperature becomes NaN; in a table of steps it is an error."""
    readings, unit = rows[end], rows.units[end]
    if curve is None and unit.kind != "temperature":
        raise InputError(
            f"{rows.table.label}: {rows.table.describe(rows.columns[end])} is in {unit.symbol}; "
            f"give the sensor's .340 curve with --{end}-curve FILE"
        )
    usable = curve.covers(readings) if curve else readings > 0
    if not raw or not usable.any():
        rows.require(end, usable, f"is outside the curve {curve.name}" if curve else "is not above 0 K")
    kelvin = np.full(len(readings), np.nan)
    kelvin[usable] = curve.kelvin(readings[usable]) if curve else readings[usable]
    return kelvin


def _from_raw_log(rows: Rows, power: Floats, cold: Floats, hot: Floats) -> HeaterSteps:
    time = rows["time"]
    gaps = np.diff(time)
    direction = -1 if np.median(gaps) < 0 else 1  # some loggers put the newest row first
    if rows.units["time"] is CLOCK:
        time = direction * np.concatenate([[0.0], np.cumsum(direction * gaps % _DAY)])
        time -= time.min()
    rows.require("time", np.insert(direction * np.diff(time) >= 0, 0, True), "is out of order")
    if not (usable := np.isfinite(hot) & np.isfinite(cold)).all():
        rows.notes.append(
            f"skipped {np.count_nonzero(~usable)} rows at 0 K or outside a sensor's curve, "
            f"the first at {rows.table.line(int(rows.index[usable.argmin()]))}"
        )
    time, power, cold, hot = (values[usable][::direction] for values in (time, power, cold, hot))
    try:
        return steady_steps(time=time, power=power, cold=cold, hot=hot)
    except InputError as error:
        raise InputError(
            f"{rows.table.label}: {error}. If each row is a steady step, give --column time=none"
        ) from None


def _from_steps(rows: Rows, power: Floats, cold: Floats, hot: Floats) -> HeaterSteps:
    _warn_of_repeats(rows, power, hot - cold)
    try:
        steps, heated = less_offset(power, cold, hot, np.zeros(len(power)))
    except InputError as error:
        raise InputError(f"{rows.table.label}: {error}") from None
    source = next(role for role in ("power", "current", "voltage") if role in rows.values)
    rows.require(source, ~heated | (power > 0), "gives a negative power")
    warmer = np.ones(len(power), dtype=bool)
    warmer[heated] = steps.hot > steps.cold
    rows.require("hot", warmer, "is not above the cold end; if the two are swapped, name them with --column")
    return steps


def _warn_of_repeats(rows: Rows, power: Floats, rise: Floats) -> None:
    """Rows at one power and at different temperatures were not all steady."""
    edges = _runs(power)
    highest, lowest = np.maximum.reduceat(rise, edges[:-1]), np.minimum.reduceat(rise, edges[:-1])
    moving = (highest - lowest > _SAME_RISE * np.abs(highest)) & (power[edges[:-1]] > 0)
    if not moving.any():
        return
    run = int(np.argmax(np.diff(edges) * moving))
    fault = f"{rows.place('hot', int(edges[run]))}: the temperature moves while the power stays the same"
    if edges[run + 1] - edges[run] >= FEWEST_ROWS:
        raise InputError(f"{fault}; a raw log needs its time, so give --column time=COLUMN")
    rows.notes.append(f"{fault}, yet each row was taken for a steady step")
