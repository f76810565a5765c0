"""The rows of all a record's logs, end to end, and the errors that its sensors make in them."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Flags, Floats
from ...errors import InputError
from ...theory.carried_on import at
from .noise import Source
from .record import NO_POWER, Log, Means, Record, Window

_NEARLY_AT_REST, _LONGEST_LEAD_IN = 1.25, 600.0  # times the baseline's temperature, and seconds
_AFTER_A_POINT = 60.0  # seconds


def _after_cooling(log: Log, windows: Sequence[Window], baselines: Sequence[Window]) -> Log:
    """What led up to a first baseline is mostly left out, since nobody knows how warm the stores began."""
    first = min(windows, key=lambda window: window.start)
    if first not in baselines:
        return log
    begins = int(np.searchsorted(log.time, first.start))
    early = (log.hot > _NEARLY_AT_REST * log.hot[begins]) | (log.time < first.start - _LONGEST_LEAD_IN)
    start = int(np.flatnonzero(early[:begins]).max(initial=-1)) + 1
    return Log(log.time[start:], log.power[start:], log.cold[start:], log.hot[start:])


def _unheeded(log: Means, windows: Sequence[Window], baselines: Sequence[Window]) -> Flags:
    """The bins of a cool-down that only show how warm the stores are, and are no evidence themselves.

    Gas and warm shields upset those before its first point. After its last, a large store gives up its heat
    more abruptly than any model follows; so those count only if no climb comes to show the stores instead.
    """
    if not (descent := [window for window in windows if window.descending]):
        return np.zeros(len(log.first), dtype=bool)
    early = log.last < min(window.start for window in descent) - _LONGEST_LEAD_IN
    ended = max(window.end for window in descent)
    later = [window for window in windows if window.start > ended]
    if all(window in baselines for window in later):
        return early
    return early | ((log.first > ended + _AFTER_A_POINT) & (log.last < min(each.start for each in later)))


class Rows:
    """Means of the readings, as in ``Means``. Wherever a ``capacity`` is asked for, it is the block's.

    A row is ``coasting`` if the block falls freely in it, on a way down through the points.
    """

    def __init__(self, record: Record) -> None:
        windows = [window for point in (record.baselines, *record.points) for window in point]
        self.logs: list[Means] = []
        unheeded: list[Flags] = []
        for index, log in enumerate(record.logs):
            own = [each for each in windows if each.log == index]
            self.logs.append(means := Means(_after_cooling(log, own, record.baselines), own))
            unheeded.append(_unheeded(means, own, record.baselines))
        self._starts = np.cumsum([0] + [len(log.seconds) for log in self.logs])
        self.seconds, self.power, self.cold, self.hot, self.switching, self.cold_variance = (
            np.concatenate([getattr(log, name) for log in self.logs])
            for name in ("seconds", "power", "cold", "hot", "switching", "cold_variance")
        )
        numbers = np.arange(len(self.hot))
        self._has_next = ~np.isin(numbers + 1, self._starts)
        descents = {window.log for window in windows if window.descending}
        in_descent = np.repeat([index in descents for index in range(len(self.logs))], np.diff(self._starts))
        self.coasting = in_descent & (np.abs(self.power) + self.switching < NO_POWER * self.power.max())
        self.unheeded = np.concatenate([bins[:-1] for bins in unheeded])
        kelvin = np.log(np.concatenate([log.bin_hot for log in self.logs])[~np.concatenate(unheeded)])
        self.log_range = (float(kelvin.min()), float(kelvin.max()))
        self.in_window = np.isin(numbers, np.concatenate([self.of(window) for window in windows]))

    def of(self, window: Window) -> np.ndarray:
        rows = np.flatnonzero(self.logs[window.log].within(window))
        if not len(rows):
            raise InputError(f"there are too few readings from {window.start:g} s to {window.end:g} s")
        return rows + self._starts[window.log]

    def by_log(self, values: Floats) -> list[Floats]:
        return np.split(values, self._starts[1:-1])

    def white(self, variance: Floats) -> Source:
        """Noise that is independent from reading to reading. Neighbouring rows' triangles overlap."""
        return Source(2 / 3 * variance, self._has_next * np.sqrt(variance * np.roll(variance, -1)) / 6)

    def hot_noise(self, capacity: Floats, conductance: Floats) -> Source:
        """A bin that reads high seems to have taken heat in one row, and to give it back in the next."""
        energy = [at(log.bin_hot, capacity) ** 2 * log.bin_variance for log in self.logs]
        before, after = (np.concatenate([each[part] for each in energy]) for part in (np.s_[:-1], np.s_[1:]))
        level = self.white(conductance**2 * np.concatenate([log.bin_variance[1:] for log in self.logs]))
        return Source(
            (before + after) / self.seconds**2 + level.variance,
            level.with_next - self._has_next * after / (self.seconds * np.roll(self.seconds, -1)),
        )

    def misread(self, capacity: Floats, pulls: Floats) -> list[Floats]:
        """The hot sensor's likeliest error in each bin, given the residuals over their covariance."""
        return [
            log.bin_variance * at(log.bin_hot, capacity) * np.diff(pull / log.seconds, prepend=0, append=0)
            for log, pull in zip(self.logs, self.by_log(pulls), strict=True)
        ]

    def seeming_storage(self, capacity: Floats, misread: Sequence[Floats]) -> Floats:
        """The power that those errors make the block seem to store."""
        pairs = zip(self.logs, misread, strict=True)
        return np.concatenate(
            [np.diff(at(log.bin_hot, capacity) * error) / log.seconds for log, error in pairs]
        )
