"""Curves that share one set of headings, as the runs of an Ansys sweep or a script's repeats do."""

import dataclasses

import numpy as np

from ...arrays import Floats
from ..tables.columns import Rows
from .blocks import MOST_BLOCKS
from .choice import named, several

_FEWEST_POINTS = 2

Family = list[tuple[str, np.ndarray]]  # each curve's title, and which rows are its own


def find_family(rows: Rows) -> Family:
    """Empty where the rows are one curve."""
    frequency = rows["frequency"]
    steps = np.diff(frequency)
    if (steps > 0).all() or (steps < 0).all():
        return []
    return _by_parameters(rows) or _by_restarts(rows, steps)


def choose_member(rows: Rows, family: Family, wanted: str | None, *, by_number: bool) -> Rows:
    choices = [(number, f"block {number}", title) for number, (title, _) in enumerate(family, start=1)]
    found = range(len(family)) if wanted is None else named(choices, wanted, rows.table.label)
    own = family[found[0]][1]
    for at in found[1:]:
        if not all(np.array_equal(each[own], each[family[at][1]]) for each in rows.values.values()):
            raise several([choices[each] for each in found], rows.table.label, by_number=by_number)
    _, name, title = choices[found[0]]
    return dataclasses.replace(
        rows,
        index=rows.index[own],
        values={role: values[own] for role, values in rows.values.items()},
        origin=f"{rows.origin}; of them, the {len(own)} of {name} ({title})",
    )


def _by_parameters(rows: Rows) -> Family:
    """Other columns may hold what was varied, and each of their few values then has the same frequencies."""
    table, frequency = rows.table, rows["frequency"]
    repeats = int(np.unique(frequency, return_counts=True)[1].max())
    varied: dict[int, Floats] = {}
    for at in range(len(table.headings)) if repeats > 1 else ():
        if at not in rows.columns.values():
            values = table.numbers(at)[rows.index]
            if np.isfinite(values).all() and 1 < len(np.unique(values)) <= repeats:
                varied[at] = values
    if not varied:
        return []
    _, firsts, member = np.unique(
        np.column_stack([*varied.values()]), axis=0, return_index=True, return_inverse=True
    )
    if len(firsts) > min(MOST_BLOCKS, len(frequency) / _FEWEST_POINTS):
        return []
    family = []
    for group in np.argsort(firsts):
        own = np.flatnonzero(member.ravel() == group)
        family.append(
            (", ".join(_setting(table.headings[at], float(each[own[0]])) for at, each in varied.items()), own)
        )
    return family if _cover_one_band(frequency, family) else []


def _by_restarts(rows: Rows, steps: Floats) -> Family:
    """The frequencies jump back, and go over the same band again."""
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    starts = np.flatnonzero(direction * steps < -np.ptp(rows["frequency"]) / 2) + 1
    # Rows in no order jump about too, but they step back as often by a little.
    if not len(starts) or np.count_nonzero(direction * steps < 0) > len(starts):
        return []
    members = np.split(np.arange(len(steps) + 1), starts)
    if len(members) > MOST_BLOCKS or not _cover_one_band(rows["frequency"], [("", own) for own in members]):
        return []
    return [(f"from {rows.table.line(int(rows.index[own[0]]))}", own) for own in members]


def _cover_one_band(frequency: Floats, family: Family) -> bool:
    """Unlike the segments of one sweep, which at most overlap at their ends."""
    wide = sum(bool(np.ptp(frequency[own]) > np.ptp(frequency) / 2) for _, own in family)
    shared = len(np.unique(frequency)) < len(frequency) or min(len(own) for _, own in family) > 5
    return wide > 1 and shared


def _setting(heading: str, value: float) -> str:
    """Such as ``len=100 mm``, for the heading ``len [mm]``."""
    name, _, unit = heading.replace("(", "[").partition("[")
    return f"{name.strip()[:40]}={value:.10g} {unit.strip(')] ')[:10]}".strip()
