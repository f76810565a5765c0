"""How fast a reading is surely moving, for all its noise."""

import math
from collections import deque

_WINDOWS = (1, 2, 4, 8, 16, 32, 64)  # in readings
_SIGMAS = 5.0  # of one reading, between two of them


class Trend:
    """``slope``, in K/s, is the least that the readings allow, so it is 0 for one that only scatters."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=_WINDOWS[-1] + 1)
        self.slope = self.noise = 0.0
        self.scatter = 0.0  # two readings may differ by this many kelvin with no change of temperature

    def add(self, time: float, kelvin: float, resolution: float) -> None:
        recent = self._recent
        if recent and time <= recent[-1][0]:
            return
        recent.append((time, kelvin))
        self._learn_noise(resolution)
        self.scatter = _SIGMAS * self.noise
        # A longer window is less noisy, and is believed for as long as it agrees with the shorter ones.
        low, high = -math.inf, math.inf
        for window in _WINDOWS:
            if window >= len(recent):
                break
            then, was = recent[-1 - window]
            slope, slack = (kelvin - was) / (time - then), self.scatter / (time - then)
            if not low <= slope <= high:
                break
            if slope - slack > low:
                low = slope - slack
            if slope + slack < high:
                high = slope + slack
        self.slope = min(max(low, 0.0), high)

    def _learn_noise(self, resolution: float) -> None:
        noise = max(self.noise, resolution / 3)
        if len(recent := self._recent) >= 3:
            (t0, first), (t1, middle), (t2, last) = recent[-3], recent[-2], recent[-1]
            bend = middle - first - (last - first) * (t1 - t0) / (t2 - t0)
            # A change of power bends the readings too, so no one bend counts for much.
            noise = math.sqrt(0.97 * noise**2 + 0.03 * min(bend**2 / 1.5, 6 * noise**2))
        self.noise = noise
