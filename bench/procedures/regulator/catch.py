"""Checking a block's fall at one temperature, for long enough to measure there.

A fall and a hold alone cannot teach the regulator's model the block, and nothing here needs one. The rate of
the fall says how fast the block answers, so plain proportional feedback can be tuned by it.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial

from ....analysis.arrays import Floats
from ....analysis.fits.settling import drift
from ...station.interlock.reading import Reading
from .point import FEWEST_ROWS, seconds_for_noise

RESPONSE = 30.0  # seconds; so gentle that the slowest sound sensor cannot make it swing
_QUIET = 10.0  # times the noise: the least error that doubles the power
_CHECKED = 0.4  # of the free fall's rate; the fit takes out what the block still stores
_SHORT_WINDOW = 60.0  # seconds; each one more makes the cool-down a second longer
_PATIENCE = 10.0  # response times, beyond the window
_JUDGED_EVERY = 2.0  # seconds
_PROMPT, _SIGMAS = 0.48, 4.0  # the first is a share of the free fall
_LAST_ROWS = 24  # of the fall, which show the noise
_LEAST = 1e-3  # of the expected power; the supply stays on, so that the heater is still watched


class Catch:
    """``fall`` has the last rows of time and temperature. ``expected`` watts should hold it.

    It gives no more than is ``bearable`` for good, or twice that once the sensor has answered the heater.
    """

    def __init__(
        self,
        target: float,
        fall: Floats,
        expected: float,
        bearable: float,
        *,
        wait: float,
        resolution: float,
        precision: float,
        window: float,
    ) -> None:
        times, kelvin = fall.T
        self.target, self._expected, self._bearable = target, expected, bearable
        self._began, self._wait = float(times[-1]), wait
        self._rate = max(-_slope(times, kelvin), resolution / float(np.ptp(times)))
        last, hot = fall[-_LAST_ROWS:].T
        noise = max(
            float(np.std(hot - Polynomial.fit(last, hot, 2)(last), ddof=3)), resolution / math.sqrt(12)
        )
        self._noise = noise
        self._band = max(RESPONSE * self._rate, _QUIET * noise)
        period = float(np.median(np.diff(last)))
        self._length = max(window, seconds_for_noise(noise / self._rate, period, precision, _SHORT_WINDOW))
        self._rows: list[tuple[float, float, float, float]] = []
        self._hot, self._judged_at, self._answered = float(kelvin[-1]), self._began, False
        self.elapsed, self.is_held = 0.0, False

    @property
    def has_failed(self) -> bool:
        return self.elapsed > self._wait + self._length + _PATIENCE * self._band / self._rate

    @property
    def window(self) -> Floats:
        """Rows of time, hot, cold and power."""
        return np.array(self._rows)

    @property
    def heat(self) -> float:
        """The heater's power in the window, less what the block stored."""
        times, hot, _, power = self.window.T
        return float(power.mean()) / (1 + _slope(times, hot) / self._rate)

    def seconds_left(self) -> float:
        return max(self._wait + self._length - self.elapsed, 1.0)

    def lags_behind(self, fallen: float) -> bool:
        """Whether a sensor that fell so far, in ``RESPONSE`` seconds with no power, is over 20 s slow."""
        return fallen + _SIGMAS * self._noise < _PROMPT * RESPONSE * self._rate

    def power(self) -> float:
        share = max(1 + (self.target - self._hot) / self._band, _LEAST)
        return min(share * self._expected, self._bearable * (2 if self._answered else 1))

    def observe(self, reading: Reading, disturbed_at: float) -> None:
        self._hot, self.elapsed, self.is_held = reading.hot, reading.time - self._began, False
        if self.elapsed > self._wait:
            self._rows.append((reading.time, reading.hot, reading.cold, reading.power))
        if self._rows and self._rows[0][0] <= disturbed_at:
            self._rows.clear()
        if len(self._rows) >= FEWEST_ROWS and reading.time >= self._judged_at + _JUDGED_EVERY:
            self._judged_at = reading.time
            self._judge()

    def _judge(self) -> None:
        times, hot = self.window.T[:2]
        half = len(times) // 2
        early, late = drift(times[:half], hot[:half]), drift(times[half:], hot[half:])
        self._answered = _slope(times[half:], hot[half:]) > -self._rate / 2
        if max(early, late) > _CHECKED * self._rate:
            del self._rows[: max(len(times) - FEWEST_ROWS, 0) // 4 + 1]
        else:
            self.is_held = bool(times[-1] - times[0] >= self._length)


def _slope(times: Floats, kelvin: Floats) -> float:
    return float(np.polyfit(times - times[0], kelvin, 1)[0])
