"""Curves that share one set of headings, as the runs of an Ansys sweep or a script's repeats do."""

import dataclasses

import numpy as np

from ...arrays import Floats
from ..tables.columns import Rows
from .agreement import agree, level_u
from .blocks import MOST_BLOCKS
from .choice import named, several, taken_together
from .traces import Settings, TraceTable

_FEWEST_POINTS = 2
_FEW_VALUES = 20

Family = list[tuple[str, np.ndarray]]  # each curve's title, and which rows are its own


def find_family(table: TraceTable, rows: Rows) -> Family:
    """Empty where the rows are one curve."""
    frequency = rows["frequency"]
    steps = np.diff(frequency)
    one_way = (steps > 0).all() or (steps < 0).all()
    repeats = 1 if one_way else int(np.unique(frequency, return_counts=True)[1].max())
    # A solver puts what it varied left of the frequency. Elsewhere, only repeated frequencies suggest it.
    left = _varied(table, rows, range(rows.columns["frequency"]), MOST_BLOCKS)
    few = max(repeats, min(_FEW_VALUES, len(frequency) // 3))
    swept = {at: each for at, each in left.items() if len(each.values) <= few}
    others = _varied(table, rows, range(rows.columns["frequency"], len(table.headings)), repeats)
    family = _by_parameters(rows, swept | others) if others else []
    if not (family and _cover_one_band(frequency, family)):
        family = _by_parameters(rows, swept)
    if not one_way:
        whole = family or [("", np.arange(len(frequency)))]
        parted = [member for title, own in whole for member in _by_restarts(rows, title, own)]
        family = parted if 1 < len(parted) <= MOST_BLOCKS else family
    if not family and (doubtful := swept or (left if repeats > 1 else {})):
        columns = " and ".join(map(table.describe, list(doubtful)[:3]))
        rows.notes.append(
            f"{table.label}: the rows differ in {columns}, but all were used as one curve; "
            "if that was swept, save each value's rows alone"
        )
    return family


def choose_members(
    rows: Rows, family: Family, level: Floats, wanted: str | None, *, by_number: bool
) -> tuple[Rows, float | None]:
    """Those that are ``wanted``, or else all, provided that their ``level`` in dB agrees.

    Where several are taken together, the uncertainty of their level comes with them.
    """
    label = rows.table.label
    choices = [(number, f"block {number}", title) for number, (title, _) in enumerate(family, start=1)]
    found = range(len(family)) if wanted is None else named(choices, wanted, label)
    chosen, members = [choices[at] for at in found], [family[at][1] for at in found]
    own, notes, spread = members[0], rows.notes, None
    if all(np.array_equal(each[own], each[other]) for other in members[1:] for each in rows.values.values()):
        which = f"{chosen[0][1]} ({chosen[0][2]})"
    elif agree(points := [(rows["frequency"][each], level[each]) for each in members]):
        own, which = np.sort(np.concatenate(members)), f"{len(members)} blocks"
        notes, spread = [*notes, taken_together(chosen, label)], level_u(points)
    else:
        raise several(chosen, label, by_number=by_number)
    kept = dataclasses.replace(
        rows,
        index=rows.index[own],
        values={role: values[own] for role, values in rows.values.items()},
        origin=f"{rows.origin}; of them, the {len(own)} of {which}",
        notes=notes,
    )
    return kept, spread


def _varied(table: TraceTable, rows: Rows, columns: range, most: int) -> dict[int, Settings]:
    free = (at for at in columns if most > 1 and at not in rows.columns.values())
    return {at: each for at in free if (each := table.settings(at, rows.index, most))}


def _by_parameters(rows: Rows, varied: dict[int, Settings]) -> Family:
    if not varied:
        return []
    codes = np.column_stack([each.codes for each in varied.values()])
    _, firsts, member = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    # At a single frequency, each value of a parameter has one row.
    most = len(codes) / _FEWEST_POINTS if np.ptp(rows["frequency"]) else _FEW_VALUES
    if len(firsts) > min(MOST_BLOCKS, most):
        return []
    family = []
    for group in np.argsort(firsts):
        own = np.flatnonzero(member.ravel() == group)
        values = ((rows.table.headings[at], each.values[each.codes[own[0]]]) for at, each in varied.items())
        family.append((", ".join(_setting(*each) for each in values), own))
    return family


def _by_restarts(rows: Rows, title: str, own: np.ndarray) -> Family:
    """These rows, parted where the frequencies jump back and go over the same band again."""
    frequency = rows["frequency"][own]
    steps = np.diff(frequency)
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    starts = np.flatnonzero(direction * steps < -np.ptp(frequency) / 2) + 1
    # Rows in no order jump about too, but they step back as often by a little.
    if not 0 < len(starts) < MOST_BLOCKS or np.count_nonzero(direction * steps < 0) > len(starts):
        return [(title, own)]
    members = np.split(np.arange(len(own)), starts)
    if not _cover_one_band(frequency, [("", each) for each in members]):
        return [(title, own)]
    start = f"{title}, from" if title else "from"
    return [(f"{start} {rows.table.line(int(rows.index[own[each[0]]]))}", own[each]) for each in members]


def _cover_one_band(frequency: Floats, family: Family) -> bool:
    """Unlike the segments of one sweep, which at most overlap at their ends."""
    wide = sum(bool(np.ptp(frequency[own]) > np.ptp(frequency) / 2) for _, own in family)
    shared = len(np.unique(frequency)) < len(frequency) or min(len(own) for _, own in family) > 5
    return wide > 1 and shared


def _setting(heading: str, value: object) -> str:
    """Such as ``len=100 mm``, for the heading ``len [mm]``."""
    name, _, unit = heading.replace("(", "[").partition("[")
    shown = f"{value:.10g}" if isinstance(value, float) else str(value).strip()[:40]
    return f"{name.strip()[:40]}={shown} {unit.strip(')] ')[:10]}".strip()
