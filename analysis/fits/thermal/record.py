"""A thermal measurement as it was read, and the same in means of a few seconds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats
from ...theory.carried_on import KELVIN, at, carried_on, integrated
from ...theory.materials import get_material
from .ripple import calm_plate

LAGS = np.array(
    [0.1, 0.7, 1.8, 3.2, 5.0, 7.5, 11.0, 16.0, 23.0, 33.0, 48.0]
)  # seconds; the first stands for any plain delay
_SHORTEST_BIN = 2.5  # seconds
_BINS_IN_AGE = 20  # a bin may last this part of the time since the power last jumped
_WIDEST_BIN = 0.02  # of the temperature
_JUMP = 0.2
NO_POWER = 1e-6  # of the most
_ROOM = 290.0  # K
_FIRST_SECONDS, _LONGEST_HISTORY, _HISTORY_STEPS = 60.0, 20_000.0, 40
_SPARSE = 5.0  # times the interval of the readings in the windows
_ROUNDING = 1e-3  # seconds, of a logged time
_NOISE_ROWS = 61
_UPPER_QUARTILE = 1.323  # of the square of a standard normal


@dataclass(frozen=True)
class Log:
    """Readings with no break, in SI. A row's ``power`` is that which flowed since the row before."""

    time: Floats
    power: Floats
    cold: Floats
    hot: Floats


@dataclass(frozen=True)
class Window:
    """A stretch of the log with that index, in which the block was held or had settled.

    It is ``descending`` if the block came to it in one long fall, with no power, on its way to the baseline.
    """

    log: int
    start: float
    end: float
    descending: bool = False


@dataclass(frozen=True)
class Record:
    """Each of the ``points`` is its first window, then any in which the block came back to it.

    Stray heat and the sensors' offset can be found only if it has ``baselines``: rests with no power.
    """

    logs: Sequence[Log]
    points: Sequence[Sequence[Window]]
    baselines: Sequence[Window]
    heater_resistance: float = 0.0


class Means:
    """A log cut into bins. A row spans two neighbouring bins, and weights them as a triangle does.

    That is the energy balance between the two bins' means, so every reading counts, however unevenly they
    came. ``first``, ``last``, ``count`` and the ``bin_`` arrays are by bin, and all the others by row.
    ``history`` is what the stores are taken to have been through before it.
    """

    def __init__(self, log: Log, windows: Sequence[Window]) -> None:
        time = log.time - log.time[0]
        self._steps = steps = np.diff(time, prepend=0.0)
        edges = np.sort(
            [np.linspace(each.start - _ROUNDING, each.end + _ROUNDING, 3) for each in windows], None
        )
        self._starts = starts = _changes(_bin_numbers(time, log) + np.searchsorted(edges, log.time))
        self.count = np.diff(starts, append=len(time))
        self.first, self.last = log.time[starts], log.time[starts + self.count - 1]
        self.bin_time = self._mean(time)
        self.seconds = np.diff(self.bin_time)

        enthalpy = integrated(carried_on(get_material("copper"), "specific_heat"))
        self.bin_hot = np.interp(self._mean(at(log.hot, enthalpy)), enthalpy, KELVIN)
        self.bin_variance = self._mean(_reading_variance(time, log.hot)) / self.count
        self.power = self._of(log.power)
        sparse = _sparse(log.time, steps, windows)
        cold, ripple = calm_plate(time, log.cold, sparse)
        self.hot, self.cold = self._of(_between(log.hot)), self._of(_between(cold))
        density = _noise_density(self.cold, self.seconds) + ripple * self._of(sparse * steps)
        self.cold_variance = density / self.seconds
        self.bin_lagged = np.column_stack([self._mean(_lagged(log.power, steps, lag)) for lag in LAGS])
        descends = any(window.descending for window in windows)
        self.history = _history(time, log) if descends else (np.empty(0), np.empty(0))
        # When in its interval the power changed is not known.
        self.switching = self._of(np.abs(np.diff(log.power, prepend=log.power[0])))

    def within(self, window: Window) -> Flags:
        return (self.first[:-1] >= window.start - _ROUNDING) & (self.last[1:] <= window.end + _ROUNDING)

    def _mean(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts) / self.count

    def _slope(self, values: Floats) -> Floats:
        return np.diff(self._mean(values)) / self.seconds

    def _of(self, values: Floats) -> Floats:
        return self._slope(np.cumsum(values * self._steps))


def _sparse(time: Floats, steps: Floats, windows: Sequence[Window]) -> Flags:
    """The readings of a long wait, which a run takes far more seldom than those of its windows."""
    measuring = np.any([(time >= each.start) & (time <= each.end) for each in windows], axis=0)
    return (
        steps > max(_SPARSE * float(np.median(steps[measuring])), _SHORTEST_BIN)
        if measuring.any()
        else measuring
    )


def _history(time: Floats, log: Log) -> tuple[Floats, Floats]:
    """The seconds and starting temperatures of the steps of a fall that was going on when the log began.

    It is guessed to have had its first rate, from as far up as room temperature.
    """
    free = (np.cumsum(np.abs(log.power) > NO_POWER * log.power.max()) == 0) & (time < _FIRST_SECONDS)
    if free.sum() < 3 or log.hot[0] >= _ROOM or (rate := -np.polyfit(time[free], log.hot[free], 1)[0]) <= 0:
        return np.empty(0), np.empty(0)
    ago = np.geomspace(max(min((_ROOM - log.hot[0]) / rate, _LONGEST_HISTORY), 2.0), 1.0, _HISTORY_STEPS)
    return -np.diff(ago, append=0.0), log.hot[0] + rate * ago


def _between(values: Floats) -> Floats:
    return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2])


def _changes(numbers: Floats) -> np.ndarray:
    return np.flatnonzero(np.diff(numbers, prepend=-1))


def _bin_numbers(time: Floats, log: Log) -> Floats:
    """Short bins wherever something happens, and ever longer ones after, so that a long wait costs little."""
    starts = _changes(time // _SHORTEST_BIN)
    counts = np.diff(starts, append=len(time))
    power, hot = (np.add.reduceat(values, starts) / counts for values in (log.power, log.hot))
    least = 1e-4 * np.abs(power).max()
    jumps = np.abs(np.diff(power, prepend=np.inf)) > _JUMP * np.abs(power) + least
    jumps[:-1] |= jumps[1:]
    age = time[starts] - np.maximum.accumulate(np.where(jumps, time[starts], 0.0))
    lasts = np.diff(time[starts], prepend=0.0)
    moves = np.abs(np.diff(np.log(hot), prepend=np.log(hot[0])))
    shares = np.maximum(lasts * _BINS_IN_AGE / np.maximum(age, 1e-9), moves / _WIDEST_BIN)
    return np.repeat(np.floor(np.cumsum(np.minimum(shares, 1.0)) + 1e-9), counts)


def _lagged(values: Floats, steps: Floats, lag: float) -> Floats:
    """What something that follows ``values`` with that time constant shows at each row."""
    from scipy.linalg import solve_banded

    kept = np.exp(-steps / lag)
    kept[0] = 0.0
    return solve_banded((1, 0), [np.ones_like(kept), -np.roll(kept, -1)], (1 - kept) * values)


def _reading_variance(time: Floats, kelvin: Floats) -> Floats:
    """Of each reading, from how far its neighbours lie off straight lines. A few real bends do not count."""
    from scipy.ndimage import percentile_filter

    spans = time[2:] - time[:-2]
    share = np.divide(time[1:-1] - time[:-2], spans, out=np.full_like(spans, 0.5), where=spans > 0)
    off = kelvin[1:-1] - kelvin[:-2] - share * (kelvin[2:] - kelvin[:-2])
    squares = np.pad(off**2 / (1 + share**2 + (1 - share) ** 2), 1, mode="edge")
    resolution = np.diff(np.unique(kelvin)).min(initial=1e-3 * kelvin.max())
    variance = percentile_filter(squares, 75, size=_NOISE_ROWS, mode="reflect") / _UPPER_QUARTILE
    return np.maximum(variance, resolution**2 / 12)


def _noise_density(means: Floats, seconds: Floats) -> float:
    """In K^2 s, from the rows' means, in which what is left of any ripple has mostly averaged away."""
    squares = np.diff(means, 2) ** 2 * seconds[1:-1]
    return float(np.percentile(squares, 75)) / _UPPER_QUARTILE * 3 / 8 if len(squares) else 0.0
