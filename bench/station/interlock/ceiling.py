"""The most power that the block may have, given that its sensor may be slow.

A sensor that lags by ``tau`` reads ``tau * slope`` too low. Its lag cannot be told from the readings, for a
light block with a slow sensor answers the heater just as a heavy block with a quick one does. So the slowest
sensor that is allowed is always assumed. With a quick one that costs a little time near the limit.
"""

import math
from collections import deque

import numpy as np

from ....analysis import Section

SLOWEST_LAG = 45.0  # seconds
_LOWEST_FACTOR = 0.2  # any sample is trusted to conduct this share of what theory says
_CUTTING, _RECOVERING = 1.5, 30.0  # seconds for each e-fold of the ceiling
_EASING = 1.33  # lags; any quicker, and the ceiling's own rise would look like danger
_SMALL = 0.002  # of the heat at the limit: any less may be a sensor's offset
_LATELY, _LONG = 120.0, 400.0  # seconds in which a slow sensor shows what a power does, and a mean power
_SHAPE_MARGIN = 1.25  # a power of the ratio of two heats, for a k(T) unlike the reference


class Ceiling:
    """``watts`` starts at a power that no likely sample could overheat with, and follows the evidence."""

    def __init__(self, section: Section, limit: float, base: float) -> None:
        low, high = section.material.valid_range("thermal_conductivity")
        self._kelvin = np.linspace(min(base, 0.999 * limit), limit, 200)
        k = section.material.thermal_conductivity(np.clip(self._kelvin, low, high))
        k = k * np.minimum(self._kelvin / low, 1.0)
        heat = np.cumsum([0.0, *(np.diff(self._kelvin) * (k[1:] + k[:-1]) / 2)])
        self._shares = heat / heat[-1]
        self._conductances = k * section.area / section.length
        self._limit = limit
        self._floor = self.watts = _LOWEST_FACTOR * float(heat[-1]) * section.area / section.length
        self._past: deque[tuple[float, float, float]] = deque()

    def follow(self, time: float, hot: float, slope: float, watts: float, lag: float) -> None:
        """``watts`` has flowed since the last call, and the reading is now ``hot``, rising at ``slope``."""
        seconds = min(time - self._past[-1][0], 2.0) if self._past else 0.0
        self._past.append((time, hot, watts))
        while time - self._past[0][0] > _LONG:
            self._past.popleft()
        hottest = hot + lag * max(slope, 0.0)
        if hottest > self._limit:
            self.watts = min(self.watts, watts) * math.exp(-seconds / _CUTTING)
        elif slope < 0 and watts >= self.watts:
            self.watts *= math.exp(seconds / _RECOVERING)
        elif slope >= 0 and watts:
            # A quick block is already at rest with this power, so this much would take it to the limit.
            # A slow one may be given too much, but then the slope gives warning in time.
            bearable = watts / max(self._share(hottest), _SMALL)
            self.watts += (bearable - self.watts) * seconds / (_EASING * lag)
        self.watts = max(self.watts, self._floor)

    def rules_out(self, watts: float) -> bool:
        """Whether a smaller power has brought the block so far that this one would pass the limit."""
        if not self._past:
            return False
        now, hot, _ = self._past[-1]
        if self._share(hot) < 0.5:
            return False
        times, readings, powers = np.array(self._past).T
        shares = np.interp(readings, self._kelvin, self._shares)
        lately = times > now - _LATELY
        if hot >= readings[lately][0] and watts * shares[-1] ** _SHAPE_MARGIN > powers[lately].max():
            return True
        # A ceiling that hunts about the limit has high peaks, but its mean tells.
        return bool(
            now - times[0] > 0.9 * _LONG
            and hot >= readings[0]
            and watts * shares.mean() ** _SHAPE_MARGIN > powers.mean()
        )

    def conductance(self, kelvin: float) -> float:
        """The sample's, by theory, in W/K."""
        return float(np.interp(kelvin, self._kelvin, self._conductances))

    def _share(self, kelvin: float) -> float:
        """By theory, the heat conducted from there over that conducted from the limit."""
        return float(np.interp(kelvin, self._kelvin, self._shares))
