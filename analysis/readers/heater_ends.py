"""The temperatures at a sample's two ends, from whichever columns a heater log has."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .heater_roles import ANY_THERMOMETER, COLD, HOT, MEAN, RISE, STAGE
from .sensor_curve import SensorCurve, sparse_warning
from .tables.columns import Column, Columns, Rows
from .tables.headings import Role

Curves = Mapping[str, SensorCurve | None]
_SAME_RISE = 0.05
_LEAST_RISE = 0.1  # of hot less cold; a smaller "dT" is an uncertainty


def thermometers(columns: Columns, curves: Curves, cold: float | None, notes: list[str]) -> list[Column]:
    """Two of the hot end, the cold end, the rise and the mean; or one, if ``cold`` is given."""
    hot_role, cold_role = (_for_curve(end, curves[end.name]) for end in (HOT, COLD))
    base = columns.find(cold_role)
    by_rise = columns.is_named("rise") and not columns.is_named("hot") and (base or cold is not None)
    hot = None if by_rise and not curves["hot"] else _hot(columns, hot_role, has_curve=bool(curves["hot"]))
    if cold is not None:
        if base:
            notes.append(f"--cold was used in place of {columns.table.describe(base.index)}")
        return [hot or _rise(columns, curves)]
    if base is None and hot and not curves["cold"]:
        base = columns.find(STAGE)
    if base:
        return [hot or _rise(columns, curves), base]
    # Beside a rise, a plain "T" or "Sample" may be either end, or the middle.
    fit = hot and hot_role.match(columns.table.headings[hot.index])
    known = hot if hot and (hot.named or (fit and fit[0][0] == 0)) else None
    if not curves["cold"] and columns.has(RISE):
        if known is None and not curves["hot"]:
            known = columns.find(MEAN) or (hot and _as_stage(columns, hot))
        if known:
            return [known, columns.require(RISE)]
    if hot is None and not columns.has(RISE):
        raise _no_hot_end(columns, curves)
    raise columns.missing(
        "cold", _for_its_curve(curves["cold"]) or ", or give its temperature with --cold 4K"
    )


def _for_curve(end: Role, curve: SensorCurve | None) -> Role:
    if curve is None:
        return end
    return dataclasses.replace(end, kinds=("voltage" if curve.unit == "V" else "resistance",), usual=None)


def _hot(columns: Columns, role: Role, *, has_curve: bool) -> Column | None:
    if hot := columns.find(role):
        return hot
    if not has_curve and columns.has(RISE) and columns.has(MEAN):
        return None
    # Any voltage might be the heater's, and without a curve so might any resistance.
    other = Role("hot", tuple(kind for kind in role.kinds[:1] if kind != "voltage"), (), ANY_THERMOMETER)
    sure_rise = any(each.reading.name != "dt" for each in columns.matching(RISE))  # dT may be an uncertainty
    if not has_curve and sure_rise and len(columns.matching(other)) > 1:
        return None
    return columns.find(other)


def _as_stage(columns: Columns, column: Column) -> Column | None:
    """The only thermometer beside a rise is the cold end, if it is named for a stage."""
    return (
        dataclasses.replace(column, role=STAGE) if STAGE.match(columns.table.headings[column.index]) else None
    )


def _rise(columns: Columns, curves: Curves) -> Column:
    if curves["hot"] or (column := columns.find(RISE) or columns.find(_surely_mean(columns))) is None:
        raise _no_hot_end(columns, curves)
    return column


def _surely_mean(columns: Columns) -> Role:
    return MEAN if columns.is_named("mean") else dataclasses.replace(MEAN, names=("tbar",))


def _no_hot_end(columns: Columns, curves: Curves) -> InputError:
    otherwise = ", or that of its rise above the cold end with --column rise=COLUMN"
    return columns.missing("hot", _for_its_curve(curves["hot"]) or otherwise)


def _for_its_curve(curve: SensorCurve | None) -> str:
    return f" (one in {curve.unit}, for its curve)" if curve else ""


def end_temperatures(rows: Rows, curves: Curves, cold: float | None, *, raw: bool) -> tuple[Floats, Floats]:
    """The cold end and the hot one. In a ``raw`` log, a reading that is no temperature becomes NaN."""
    read = {
        role: _kelvin(rows, role, curves.get(role), raw=raw)
        for role in ("hot", "cold", "mean")
        if role in rows.values
    }
    if cold is not None:
        read["cold"] = np.full(len(rows.index), cold)
    if "rise" not in rows.values:
        if "mean" in read:
            return read["cold"], 2 * read["mean"] - read["cold"]
        _warn_of_other_rise(rows, read["hot"] - read["cold"])
        return read["cold"], read["hot"]
    rise = rows["rise"]
    if "cold" in read:
        base = read["cold"]
    else:
        base = read["hot"] - rise if "hot" in read else read["mean"] - rise / 2
    rows.require("rise", ~((base <= 0) | (base + rise <= 0)), "puts an end below 0 K")
    return base, base + rise


def _kelvin(rows: Rows, end: str, curve: SensorCurve | None, *, raw: bool) -> Floats:
    readings, unit = rows[end], rows.units[end]
    if curve is None and unit.kind != "temperature":
        raise InputError(
            f"{rows.table.label}: {rows.table.describe(rows.columns[end])} is in {unit.symbol}; "
            f"give the sensor's calibration with --{end}-curve FILE"
        )
    usable = curve.covers(readings) if curve else readings > 0
    if not raw or not usable.any():
        rows.require(end, usable, f"is outside the curve {curve.name}" if curve else "is not above 0 K")
    kelvin = np.full(len(readings), np.nan)
    kelvin[usable] = curve.kelvin(readings[usable]) if curve else readings[usable]
    rows.notes.extend(curve.notes if curve else ())
    if curve and (warning := sparse_warning(curve, kelvin[usable].min(), kelvin[usable].max())):
        rows.notes.append(warning)
    return kelvin


def _warn_of_other_rise(rows: Rows, rise: Floats) -> None:
    """A thermometer that was taken for the hot end may be somewhere else in the cryostat."""
    table = rows.table
    for at, heading in enumerate(table.headings):
        if at in rows.columns.values() or not ((fit := RISE.match(heading)) and fit[1].unit):
            continue
        listed = np.abs(table.numbers(at)[rows.index]) * fit[1].unit.scale
        if (both := np.isfinite(listed) & np.isfinite(rise)).any():
            theirs, ours = listed[both].mean(), np.abs(rise[both]).mean()
            if theirs > _LEAST_RISE * ours and abs(theirs - ours) > _SAME_RISE * ours:
                rows.notes.append(
                    f"{table.label}: {table.describe(rows.columns['hot'])} was taken for the hot end, but "
                    f"{table.describe(at)} differs from its rise; to use that, give --column rise={at + 1}"
                )
        return
