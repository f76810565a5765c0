"""A thermal run's readings, as the fit takes them."""

from collections.abc import Iterable

import numpy as np

from ...analysis import InputError
from ...analysis.errors import GREATEST, LEAST
from ...analysis.fits.thermal.record import Log
from . import records
from .records import ThermalStep
from .stored import StoredRun

_LATE = 2.0  # seconds, beyond two sample intervals
_LONGEST_GAP = 15.0  # the same


def logs_of(stored: StoredRun, steps: Iterable[ThermalStep]) -> dict[int, Log]:
    """By segment, up to the last of those steps. What came after may be the fault that ended the segment."""
    ends: dict[int, float] = {}
    for step in steps:
        ends[step.segment] = max(step.to_s, ends.get(step.segment, step.to_s))
    return {segment: _log(stored, segment, end) for segment, end in sorted(ends.items())}


def require_readings(stored: StoredRun) -> None:
    """Raise if those of a finished step are lost."""
    logs_of(stored, (step for step in stored.steps if isinstance(step, ThermalStep) and step.settled))


def gaps(stored: StoredRun, logs: dict[int, Log]) -> list[str]:
    """A warning for the longest in each segment, since the heat that went in meanwhile is not known."""
    found = []
    for segment, log in logs.items():
        waits = np.diff(log.time, append=log.time[-1]) * (np.roll(log.power, -1) + log.power > 0)
        if waits.max() > 2 * _interval(stored) + _LONGEST_GAP:
            name, since = records.readings_name(segment), log.time[waits.argmax()]
            found.append(f"{name} has no reading for {waits.max():.0f} s, from {since:.0f} s")
    return found


def _log(stored: StoredRun, segment: int, end: float) -> Log:
    path = stored.folder / records.readings_name(segment)
    rows = stored.readings(segment)[["Time (s)", "Power (W)", "Cold (K)", "Hot (K)"]].to_numpy(dtype=float)
    rows = rows[: np.searchsorted(rows[:, 0], end + 1e-3)]
    if not len(rows) or rows[-1, 0] < end - 2 * _interval(stored) - _LATE:
        remedy = "; without that file, `coldguide replay` makes it again in a new folder"
        raise InputError(
            f"{path} is missing or cut short{remedy * stored.manifest.segments[segment - 1].marked}"
        )
    possible = (abs(rows) <= GREATEST).all() and (rows[:, 2:] >= LEAST).all()
    if not (possible and (np.diff(rows[:, 0]) >= 0).all()):
        raise InputError(f"{path} is damaged: it has a row that is no reading, or is out of order")
    return Log(*rows.T)


def _interval(stored: StoredRun) -> float:
    assert stored.config.thermal
    return stored.config.thermal.sample_interval
