"""Whether a logged temperature has come to rest. These end a wait; the fit accounts for what was left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_HOUR = 3600.0
_MOST_BINS = 120
_FEWEST_BINS_IN_WINDOW = 4
_DECAYED = 0.01  # a change this small beside the whole step shows that several time constants have passed


class History:
    """A log of any length in bounded memory: equal bins of rows, merged in pairs as it grows.

    A row starts with its time in seconds. The log's tail is three equal windows, each a fifth of
    the log; together they span at least ``shortest_span`` seconds.
    """

    def __init__(self, shortest_span: float) -> None:
        self._shortest_span = shortest_span
        self._bins: list[Floats] = []
        self._rows_per_bin = 1
        self._filling: list[float] = []
        self._filled = 0
        self._width = 0

    def add(self, row: Sequence[float]) -> bool:
        """Log a row. True if there is now a new tail to judge."""
        self._filling = [a + b for a, b in zip(self._filling, row, strict=True)] if self._filled else [*row]
        self._filled += 1
        if self._filled < self._rows_per_bin:
            return False
        self._bins.append(np.array(self._filling) / self._filled)
        self._filled = 0
        if len(self._bins) == _MOST_BINS:
            self._bins = [(a + b) / 2 for a, b in zip(self._bins[::2], self._bins[1::2], strict=True)]
            self._rows_per_bin *= 2
        count, elapsed = len(self._bins), self._bins[-1][0] - self._bins[0][0]
        share = self._shortest_span / elapsed if elapsed > 0 else 1.0
        self._width = max(count // 5, math.ceil(count * share / 3), _FEWEST_BINS_IN_WINDOW)
        return 3 * self._width <= count

    def tail(self) -> Floats:
        """The bins of the last three windows, one to a row."""
        return np.array(self._bins[-3 * self._width :])


def standard_error(values: Floats) -> float:
    """The noise of the mean, from second differences so that a trend does not count as noise."""
    if len(values) < 3:
        return float(np.ptp(values))
    return math.sqrt(float(np.mean(np.diff(values, 2) ** 2)) / 6 / len(values))


def slow_noise(values: Floats) -> float:
    """The noise of one value as it affects a mean, from the slow part of the spectrum, above any drift.

    Unlike a standard deviation, it leaves out as much of a cold head's ripple as averages away.
    """
    count = len(values)
    along = (np.arange(count) + 0.5) / count
    centred = along - 0.5
    level = values - values.mean() - centred * (centred @ values) / (centred @ centred)
    orders = np.arange(3, 3 + min(max(count // 8, 4), 40))
    return math.sqrt(2 / count * float(np.mean((np.sin(np.pi * np.outer(orders, along)) @ level) ** 2)))


def drift(times: Floats, values: Floats) -> float:
    """The size of their slope, less the two standard errors of it that noise could make."""
    centred = times - times.mean()
    squares = float(centred @ centred)
    return max(abs(float(centred @ values)) / squares - 2 * slow_noise(values) / math.sqrt(squares), 0.0)


@dataclass(frozen=True)
class Steadiness:
    """The rows of a step's last ``window``, and a bound in kelvin on what the hot end has ``to_go``."""

    window: Floats
    to_go: float


def judge(history: History, follows: float, resolution: float, stepped_from: float) -> Steadiness:
    """Judge rows of time, hot and cold, logged since the power changed with the block at ``stepped_from``.

    ``follows`` is how far the hot end moves for each kelvin that the plate does: that much of its movement is
    not settling. Any other change that shows is projected over an hour, since a slow drift may hide under a
    quick approach. Until that approach has visibly died away, even the noise is.
    """
    tail = history.tail()
    times, hot, cold = tail[:, :3].T.reshape(3, 3, -1).mean(axis=2)
    earlier, later = np.abs(np.diff(hot)).tolist()
    noise = 4 * standard_error(tail[len(tail) // 3 :, 1])  # two sigma of the change between two windows
    # Two drifts of opposite sign cancel for a moment, but not in both pairs of windows.
    change, margin = max(later, earlier / 4), max(noise, resolution)
    slowest = max(_HOUR / (times[2] - times[1]), 1.0)
    if change + margin > _DECAYED * abs(hot[2] - stepped_from):
        to_go = (change + margin) * slowest
    else:
        own = max(change - follows * float(np.ptp(cold)), 0.0)
        to_go = own * (slowest if own > margin else 1.0) + margin
    return Steadiness(tail[-len(tail) // 3 :], float(to_go))
