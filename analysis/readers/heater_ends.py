"""The temperatures at a sample's two ends, from whichever columns a heater log has."""

import dataclasses
import re
from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .heater_roles import ANY_THERMOMETER, COLD, HOT, MEAN, RISE, STAGE
from .sensor_curve import SensorCurve, sparse_warning
from .tables.columns import Column, Columns, Rows
from .tables.headings import Role

Curves = Mapping[str, SensorCurve | None]
_SAME_RISE, _WORTH_A_WARNING = 0.05, 0.01  # of the rise
_LEAST_RISE = 0.1  # of hot less cold; a smaller "dT" is an uncertainty
_LEAST_LONE_RISE = 0.01  # of the temperature, where there is no cold end to compare with
_INPUT_D = re.compile(r"D[\s_:-]+[Tt]")
_MINUS = re.compile(r"\S\s+[-\u2212\u2013]\s+[^\s(\[]")


def thermometers(columns: Columns, curves: Curves, cold: float | None, notes: list[str]) -> list[Column]:
    """Two of the hot end, the cold end, the rise and the mean; or one, if ``cold`` stands in for another."""
    hot_role, cold_role = (_for_curve(end, curves[end.name]) for end in (HOT, COLD))
    base = columns.find(cold_role)
    has_cold = base is not None or cold is not None
    by_others = columns.is_named("mean") or (columns.is_named("rise") and has_cold)
    by_others = by_others and not columns.is_named("hot") and not curves["hot"]
    hot = None if by_others else _hot(columns, hot_role, has_curve=bool(curves["hot"]))
    if not has_cold and hot and not curves["cold"]:
        base = columns.find(STAGE)
    if base is None and cold is None:
        return _without_cold_end(columns, curves, hot, notes)

    if hot and (curves["hot"] or _is_surely_hot(columns, hot)):
        found = [hot]
    elif curves["hot"]:
        raise _no_hot_end(columns, curves)
    else:
        floor = _listed(columns, base) if base and cold is None else cold
        is_chosen = bool(curves["cold"]) or columns.is_named("cold")
        found = _above_cold_end(columns, hot, floor, notes, cold_is_chosen=is_chosen)
    if len(found) == 2:
        if cold is not None:
            notes.append(f"--cold was not used, since {columns.table.label} gives the mean and the rise")
        return found
    if base and cold is not None:
        notes.append(f"--cold was used in place of {columns.table.describe(base.index)}")
    return [*found, base] if base and cold is None else found


def _without_cold_end(columns: Columns, curves: Curves, hot: Column | None, notes: list[str]) -> list[Column]:
    # Beside a rise, a plain "T" or "Sample" may be either end, or the middle.
    known = hot if hot and _is_surely_hot(columns, hot) else None
    otherwise = _for_its_curve(curves["cold"]) or ", or give its temperature with --cold 4K"
    if not curves["cold"] and columns.has(RISE):
        if known is None and not curves["hot"]:
            known = columns.find(MEAN) or (hot and _as_stage(columns, hot))
        if known:
            rise = _rise(columns, notes)
            listed = _listed(columns, rise)
            is_flat = np.isfinite(listed).sum() > 1 and _span(listed) == 0
            is_tiny = _size(listed) < _LEAST_LONE_RISE * _size(_listed(columns, known))
            if not (_is_bare(rise) and (is_flat or is_tiny)):
                return [known, rise]
            otherwise += (
                f". {columns.table.describe(rise.index)} looks like an uncertainty; "
                f"if it is the rise, give --column rise={rise.index + 1}"
            )
    if hot is None and not columns.has(RISE) and not columns.has(MEAN):
        raise _no_hot_end(columns, curves)
    raise columns.missing("cold", otherwise)


def _above_cold_end(
    columns: Columns,
    guess: Column | None,
    floor: Floats | float | None,
    notes: list[str],
    *,
    cold_is_chosen: bool,
) -> list[Column]:
    """With no sure hot end: the rise, the mean, both, or the thermometer that is the ``guess`` for it."""
    table = columns.table
    if columns.is_named("mean"):
        mean = columns.require(MEAN)
        if cold_is_chosen:
            return [columns.require(RISE) if columns.is_named("rise") else mean]
        has_rise = columns.has(RISE) and (columns.is_named("rise") or _rise_wins(columns, mean, floor))
        return [mean, _rise(columns, notes)] if has_rise else [mean]
    means = columns.matching(MEAN) if columns.has(MEAN) else []
    rival = guess or next(iter(means), None)
    if columns.has(RISE) and (columns.is_named("rise") or not rival or _rise_wins(columns, rival, floor)):
        rise = _rise(columns, notes)
        if guess:
            notes.append(
                f"{table.label}: the rise is {table.describe(rise.index)}, and {table.describe(guess.index)} "
                f"was not used; if that is the hot end, give --column hot={guess.index + 1}"
            )
        if cold_is_chosen or not means or _agree(_listed(columns, rise), _above(columns, means[0], floor)):
            return [rise]
        return [columns.require(MEAN), rise]
    if guess:
        heading = table.headings[guess.index]
        if _MINUS.search(heading) and not HOT.match(heading):
            notes.append(_taken_for(columns, guess, "the hot end", "rise"))
        return [guess]
    if not means:
        raise _no_hot_end(columns, {"hot": None})
    # T_avg is as often one thermometer's average over time, and T mid a stage between two others.
    mean = columns.require(MEAN)
    is_hot = not re.search("bar|mean", mean.reading.name) or any(
        _agree(_listed(columns, rise), _above(columns, mean, floor)) for rise in columns.matching(RISE)
    )
    if is_hot and not columns.is_refused("hot"):
        notes.append(_taken_for(columns, mean, "the hot end", "mean"))
        return [dataclasses.replace(mean, role=HOT)]
    notes.append(_taken_for(columns, mean, "the mean of the two ends", "hot"))
    return [mean]


def _rise_wins(columns: Columns, thermometer: Column, floor: Floats | float | None) -> bool:
    """It does unless it bears the thermometer out as the hot end, or is only that one's uncertainty."""
    above = _above(columns, thermometer, floor)
    rises = [rise for rise in columns.matching(RISE) if not rise.reading.stray]
    if not np.isfinite(above).any():
        return any(not _is_bare(rise) for rise in rises)
    if not thermometer.named and any(_agree(_listed(columns, rise), above) for rise in rises):
        return False
    for rise in rises:
        listed = _listed(columns, rise)
        # A stage far away is well above the rise too, but it does not move with the heater.
        if _is_bare(rise):
            moves_less = _span(listed) <= _span(above)
        else:
            moves_less = thermometer.role is not MEAN and _span(listed) == 0 < _span(above)
        if np.isfinite(listed).any() and not (_size(listed) < _LEAST_RISE * _size(above) and moves_less):
            return True
    return False


def _rise(columns: Columns, notes: list[str]) -> Column:
    rise = columns.require(RISE)
    if _is_bare(rise):
        table, number = columns.table, rise.index + 1
        if _INPUT_D.match(table.headings[rise.index]):
            raise InputError(
                f"{table.label}: {table.describe(rise.index)} may be a controller's input D, or the rise; "
                f"give --column hot={number}, cold={number} or rise={number}"
            )
        notes.append(
            f"{table.label}: {table.describe(rise.index)} was taken for the rise, though it may be an "
            f"uncertainty; settle it with --column rise={number}"
        )
    return rise


def _taken_for(columns: Columns, column: Column, what: str, other: str) -> str:
    table, number = columns.table, column.index + 1
    taken = "mean" if other == "hot" else "hot"
    return (
        f"{table.label}: {table.describe(column.index)} was taken for {what}; "
        f"settle it with --column {taken}={number} or {other}={number}"
    )


def _is_bare(rise: Column) -> bool:
    """Whether it is only headed dT."""
    return not rise.named and bool(re.fullmatch(RISE.names[-1], rise.reading.name))


def _is_surely_hot(columns: Columns, hot: Column) -> bool:
    fit = hot.role.match(columns.table.headings[hot.index])
    return hot.named or bool(fit and hot.role.names and re.fullmatch(HOT.names[0], fit[1].name))


def _listed(columns: Columns, column: Column) -> Floats:
    """A column in kelvin, only to compare it with others. What is no temperature is NaN."""
    values, unit = columns.table.numbers(column.index), columns.stated_unit(column)
    if unit.kind != "temperature" if unit else column.reading.stray:
        return np.full(len(values), np.nan)
    if unit:
        values = values * unit.scale + (0 if column.role.is_difference else unit.offset)
    return np.where(np.isfinite(values), values, np.nan)


def _above(columns: Columns, column: Column, floor: Floats | float | None) -> Floats:
    return _listed(columns, column) - (np.nan if floor is None else floor)


def _size(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.abs(known).mean()) if len(known) else np.nan


def _span(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.ptp(known)) if len(known) else np.nan


def _agree(listed: Floats, rise: Floats) -> bool:
    return _size(np.abs(listed) - np.abs(rise)) <= _SAME_RISE * _size(rise)


def _for_curve(end: Role, curve: SensorCurve | None) -> Role:
    if curve is None:
        return end
    return dataclasses.replace(end, kinds=("voltage" if curve.unit == "V" else "resistance",), usual=None)


def _hot(columns: Columns, role: Role, *, has_curve: bool) -> Column | None:
    if hot := columns.find(role):
        return hot
    # Any voltage might be the heater's, and without a curve so might any resistance.
    kinds = tuple(kind for kind in role.kinds[:1] if kind != "voltage")
    no_mean = f"(?!({MEAN.names[0]})$)" if columns.has(MEAN) and not has_curve else ""
    other = Role("hot", kinds, (), no_mean + ANY_THERMOMETER)
    sure_rise = columns.has(RISE) and not all(map(_is_bare, columns.matching(RISE)))
    if not has_curve and sure_rise and len(columns.matching(other)) > 1:
        return None
    return columns.find(other)


def _as_stage(columns: Columns, column: Column) -> Column | None:
    """The only thermometer beside a rise is the cold end, if it is named for a stage."""
    return (
        dataclasses.replace(column, role=STAGE) if STAGE.match(columns.table.headings[column.index]) else None
    )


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
        base, hot = read["cold"], 2 * read["mean"] - read["cold"] if "mean" in read else read["hot"]
    else:
        rise = rows["rise"]
        if "mean" in read:
            base = read["mean"] - rise / 2
        else:
            base = read["cold"] if "cold" in read else read["hot"] - rise
        hot = base + rise
        rows.require("rise", ~((base <= 0) | (hot <= 0)), "puts an end below 0 K")
    _warn_of_unused(rows, base, hot, has_cold="cold" in read and not {"mean", "rise"} <= rows.values.keys())
    return base, hot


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


def _warn_of_unused(rows: Rows, cold: Floats, hot: Floats, *, has_cold: bool) -> None:
    """A thermometer may be somewhere else in the cryostat, so say if a spare column tells another story."""
    table, rise = rows.table, hot - cold
    used = " and ".join(
        table.describe(at) for role, at in rows.columns.items() if role in ("hot", "cold", "mean", "rise")
    )
    for role, ours in [(RISE, np.abs(rise)), (MEAN, cold + rise / 2), (COLD, cold)]:
        if role.name in rows.values or (role is COLD and has_cold):
            continue
        for at, heading in enumerate(table.headings):
            fit = None if at in rows.columns.values() else role.match(heading)
            if not fit or fit[1].stray or ((unit := fit[1].unit) and unit.kind != "temperature"):
                continue
            theirs = table.numbers(at)[rows.index] * (unit.scale if unit else 1)
            theirs = np.abs(theirs) if role is RISE else theirs + (unit.offset if unit else 0)
            column = Column(role, at, fit[1])
            if role is RISE and _is_bare(column) and _size(theirs) < _LEAST_RISE * _size(rise):
                continue
            if (gap := _size(theirs - ours)) > _WORTH_A_WARNING * _size(rise):
                rows.notes.append(
                    f"{table.label}: {table.describe(at)} was not used, and is {gap:.3g} K from the "
                    f"{'cold end' if role is COLD else role.name} according to {used}; "
                    f"to use it, give --column {role.name}={at + 1}"
                )
            break
