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
from .heater_ends import end_temperatures, thermometers
from .heater_roles import CURRENT, POWER, ROLES, TIME, VOLTAGE
from .heater_time import elapsed, with_usual_unit
from .sensor_curve import SensorCurve
from .tables.columns import NO_COLUMN, Column, Columns, Rows
from .tables.frame import frame_part
from .tables.layout import Layout
from .tables.opening import choose_table, read_parts, unused_sheet

_MOST_STEPS = 100  # in a table with a time column; more rows than this are a raw log
_SAME_POWER, _SAME_RISE = 0.01, 0.02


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
    ``voltage``, ``current``, ``hot``, ``cold``, ``rise``, ``mean`` and ``time``.
    """
    layout = layout or Layout()
    layout.require_roles([role.name for role in ROLES])
    for name, value in [("the cold temperature", cold), ("the heater's resistance", resistance)]:
        if value is not None:
            require_positive(name, value)
    if cold is not None and (cold_curve or str(layout.columns.get("cold", NO_COLUMN)).lower() != NO_COLUMN):
        raise InputError(
            "--cold stands in for the cold column, so it goes with no --cold-curve or --column cold"
        )
    parts = [frame_part(path)] if isinstance(path, DataFrame) else read_parts(Path(path))
    parts = [dataclasses.replace(part, is_log=True) for part in parts]
    columns = Columns(choose_table(parts, ROLES, layout), layout)
    curves = {"hot": hot_curve, "cold": cold_curve}
    notes = unused_sheet(parts, layout)
    wanted = [*_heater(columns, resistance, notes), *thermometers(columns, curves, cold, notes)]
    rows = columns.read(wanted)
    power = _power(rows, resistance)
    if time := _time_column(columns, power):
        rows = columns.read([time, *wanted])
        power = _power(rows, resistance)
    base, hot = end_temperatures(rows, curves, cold, raw=bool(time))
    if time:
        steps = _from_raw_log(rows, power, base, hot)
    else:
        _warn_of_repeats(rows, power, hot - base, all_steady=columns.is_refused("time"))
        steps = _from_steps(rows, power, base, hot)
    notes += columns.unused_options(rows.values)

    origin = [rows.origin]
    origin += [f"{end} converted by the curve {curve.name}" for end, curve in curves.items() if curve]
    if cold is not None and not {"mean", "rise"} <= rows.values.keys():
        origin.append(f"cold end at {cold:g} K, as given")
    if ("voltage" in rows.values) != ("current" in rows.values):
        origin.append(f"power from a heater of {resistance:g} ohm, as given")
    return prefaced(steps, origin, [*notes, *rows.notes])


def _heater(columns: Columns, resistance: float | None, notes: list[str]) -> list[Column]:
    # A voltage or a current that the user names outranks a power that is only found, if it is enough.
    named = sum(map(columns.is_named, ("voltage", "current")))
    enough = named and (resistance is not None or (columns.has(VOLTAGE) and columns.has(CURRENT)))
    power = None if enough and not columns.is_named("power") else columns.find(POWER)
    found = [power] if power else [column for role in (VOLTAGE, CURRENT) if (column := columns.find(role))]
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
    return with_usual_unit(columns, time) if is_raw and (time := columns.find(TIME)) else None


def _from_raw_log(rows: Rows, power: Floats, cold: Floats, hot: Floats) -> HeaterSteps:
    time, direction, restarts = elapsed(rows)
    if not (usable := np.isfinite(hot) & np.isfinite(cold)).all():
        rows.notes.append(
            f"skipped {np.count_nonzero(~usable)} rows at 0 K or outside a sensor's curve, "
            f"the first at {rows.table.line(int(rows.index[usable.argmin()]))}"
        )
    time, power, cold, hot = (values[usable][::direction] for values in (time, power, cold, hot))
    try:
        return steady_steps(time=time, power=power, cold=cold, hot=hot, restarts=restarts)
    except InputError as error:
        raise InputError(
            f"{rows.table.label}: {error}. If each row is a steady step, give --column time=none"
        ) from None


def _from_steps(rows: Rows, power: Floats, cold: Floats, hot: Floats) -> HeaterSteps:
    try:
        steps, heated = less_offset(power, cold, hot, np.zeros(len(power)))
    except InputError as error:
        raise InputError(f"{rows.table.label}: {error}") from None
    source = next(role for role in ("power", "current", "voltage") if role in rows.values)
    rows.require(source, ~heated | (power > 0), "gives a negative power")
    warmer = np.ones(len(power), dtype=bool)
    warmer[heated] = steps.hot > steps.cold
    swapped = "is not above the cold end; if the two are swapped, name them with --column"
    rows.require(_warm_role(rows), warmer, "is not a rise" if "rise" in rows.values else swapped)
    return steps


def _warm_role(rows: Rows) -> str:
    return next(role for role in ("rise", "hot", "mean") if role in rows.values)


def _warn_of_repeats(rows: Rows, power: Floats, rise: Floats, *, all_steady: bool) -> None:
    """Rows at one power and at different temperatures were not all steady."""
    edges = _runs(power)
    highest, lowest = np.maximum.reduceat(rise, edges[:-1]), np.minimum.reduceat(rise, edges[:-1])
    moving = (highest - lowest > _SAME_RISE * np.abs(highest)) & (power[edges[:-1]] > 0)
    if not moving.any():
        return
    run = int(np.argmax(np.diff(edges) * moving))
    place = rows.place(_warm_role(rows), int(edges[run]))
    fault = f"{place}: the temperature moves while the power stays the same"
    if edges[run + 1] - edges[run] >= FEWEST_ROWS and not all_steady:
        raise InputError(f"{fault}; a raw log needs its time, so give --column time=COLUMN")
    rows.notes.append(f"{fault}, yet each row was taken for a steady step")
