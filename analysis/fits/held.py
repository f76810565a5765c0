"""The stretches of a raw log in which a control loop held the block at one temperature."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..arrays import Floats

_BAND, _BAND_NOISES = 0.01, 10  # a band is this share of the rise above the plate, and this much noise
_DWELLING = 0.2  # of a band, for the closest half of a hold's readings; those of a ramp span 0.5
_FEWEST_ROWS, _SHORTEST = 8, 12.0  # rows, and seconds
_APPROACH = 25  # bands: the last part of the way
_LONGEST_APPROACH = 30  # times the hold
_DRIVEN = 0.1  # on the way, the power goes beyond that of the hold by this share


def held_stretches(time: Floats, power: Floats, cold: Floats, hot: Floats, noise: float) -> list[slice]:
    """The rows of each hold's later part. ``power`` and ``hot`` are smoothed, and ``noise`` is in kelvin."""
    level = np.log(np.abs(hot - np.median(cold)) + _BAND_NOISES * noise / _BAND + 1e-9) / _BAND
    # Of two sets of bands, half a band apart, one has a hold well inside.
    found = [rows for shift in (0.0, 0.5) for rows in _dwellings(time, level + shift)]
    holds: list[slice] = []
    for rows in sorted(found, key=lambda rows: rows.start):
        if holds and _is_one_hold(level, holds[-1], rows):
            holds[-1] = max(holds[-1], rows, key=lambda each: (each.stop, -each.start))
        elif _was_driven(power, level, rows):
            holds.append(rows)
    return [slice(rows.start + (rows.stop - rows.start) // 3, rows.stop) for rows in holds]


def _is_one_hold(level: Floats, one: slice, other: slice) -> bool:
    """A hold that was disturbed falls into pieces, and so may one that paused just short of its level."""
    brief = one.stop - one.start < (other.stop - other.start) / 2
    alike = abs(float(np.median(level[one]) - np.median(level[other]))) < (5 if brief else 2)
    return alike and float(np.ptp(level[one.start : other.stop])) < _APPROACH / 3


def _dwellings(time: Floats, level: Floats) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(np.floor(level), prepend=-np.inf, append=np.inf))
    for start, end in pairwise(edges.tolist()):
        if end - start < _FEWEST_ROWS or time[end - 1] - time[start] < _SHORTEST:
            continue
        ordered, half = np.sort(level[start:end]), (end - start) // 2
        spans = ordered[-half:] - ordered[:half]
        if spans.min() < _DWELLING:
            middle = ordered[spans.argmin() + half // 2]
            # It ends a little before the block is seen to leave, since the sensor lags.
            stop = start + int(np.flatnonzero(np.abs(level[start:end] - middle) <= _DWELLING)[-1])
            yield slice(start, stop - (stop - start) // 8)


def _was_driven(power: Floats, level: Floats, rows: slice) -> bool:
    """A loop shows itself by overdriving: a block that is left at one power only creeps up on its level."""
    here, watts = float(np.median(level[rows])), float(np.median(power[rows]))
    earliest = max(rows.start - _LONGEST_APPROACH * (rows.stop - rows.start), 0)
    away = np.abs(level[earliest : rows.start + 1] - here)
    left = earliest + int(np.flatnonzero(away >= min(_APPROACH, 0.9 * away.max()))[-1])
    beyond = np.sign(here - level[left]) * (power[left : rows.start + 1] - watts)
    return watts > 0 and away.max() > 2 and beyond.max() > _DRIVEN * watts
