"""The time of a raw heater log, as seconds that ascend."""

import dataclasses
import re

import numpy as np

from ..arrays import Floats
from .tables.columns import CLOCK, Column, Columns, Rows

_DAY = 86400.0
_RECORDER = re.compile(
    r"chart\s*recorder|lake\s*shore|\bmodel\s*[23]\d\d\b|\binput [A-D1-8]\d?\b", re.IGNORECASE
)
_RECORDERS_SHORTEST = 100  # ms between rows; as seconds, that is too seldom for a raw log
_UNIX_MILLISECONDS = 1e11  # as seconds, this is some 3000 years away


def with_usual_unit(columns: Columns, time: Column) -> Column:
    """Lake Shore's chart recorder counts milliseconds, under the bare heading ``Time``."""
    table = columns.table
    if columns.stated_unit(time) or table.clock(time.index) is not None:
        return time
    values = table.numbers(time.index)
    if len(values := values[np.isfinite(values)]) < 2:
        return time
    recorder = _RECORDER.search(table.preamble) and abs(np.median(np.diff(values))) >= _RECORDERS_SHORTEST
    if recorder or values.min() > _UNIX_MILLISECONDS:
        return dataclasses.replace(time, role=dataclasses.replace(time.role, usual="ms"))
    return time


def elapsed(rows: Rows) -> tuple[Floats, int, list[float]]:
    """Each row's seconds; 1, or -1 if the newest row is first; and when the logger was started again."""
    time, restarts = rows["time"], []
    gaps = np.diff(time)
    usual = float(np.median(gaps)) if len(gaps) else 0.0
    direction = -1 if usual < 0 else 1
    if rows.units["time"] is CLOCK:
        time = direction * np.concatenate([[0.0], np.cumsum(direction * gaps % _DAY)])
        time -= time.min()
    elif direction > 0:
        after_headings = np.searchsorted(rows.index, rows.table.repeated_headings)
        if len(resets := np.intersect1d(np.flatnonzero(gaps < 0) + 1, after_headings)):
            shifts = np.zeros(len(time))
            shifts[resets] = usual - gaps[resets - 1]
            time = time + np.cumsum(shifts)
            restarts = time[resets].tolist()
            rows.notes.append(
                f"{rows.place('time', int(resets[0]))}: the time starts again, and was counted on; "
                "how long the logger stopped is not known"
            )
    rows.require("time", np.insert(direction * np.diff(time) >= 0, 0, True), "is out of order")
    return time, direction, restarts
