"""What the hot sensor's readings tell of its lag, in the half minute after the heater goes off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

COASTING_SECONDS = 30.0
_EARLY, _LATE = (4.0, 8.0), (12.0, 24.0)  # a heater's own lag and a reading filter are over before these
_STEEPER = 0.1  # of the whole change of slope


@dataclass(frozen=True)
class Coasting:
    """The lag lies between ``least_lag`` and ``most_lag``, in seconds.

    It is ``sluggish`` if the slope took many seconds to change, which loosely joined parts never cause.
    """

    least_lag: float
    most_lag: float
    sluggish: bool


def judge_coasting(times: Sequence[float], rises: Sequence[float], slope: float, scatter: float) -> Coasting:
    """``rises`` are kelvin above the cold plate, from the last reading with power, when it had ``slope``."""

    def slopes(start: float, end: float) -> tuple[float, float]:
        """The least and the most that the mean slope can have been."""
        first, last = np.interp([times[0] + start, times[0] + end], times, rises).tolist()
        return (last - first - scatter) / (end - start), (last - first + scatter) / (end - start)

    # With no power the block cannot warm, so the reading's rise dies away at least as fast as its lag.
    half = COASTING_SECONDS / 2
    before, after = slopes(0, half)[1], slopes(half, COASTING_SECONDS)[0]
    least = 0.0 if after <= 0 else half / math.log(before / after) if before > after else math.inf
    # Nor can the block be colder than the plate, so a reading that falls fast lags little.
    early, late = slopes(*_EARLY), slopes(*_LATE)
    fall = -min(early[1], late[1])
    most = max(rises) / fall if fall > 0 else math.inf
    return Coasting(least, most, early[0] - late[1] > _STEEPER * abs(max(slope, 0.0) - late[1]))
