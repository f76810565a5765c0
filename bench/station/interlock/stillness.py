"""Noticing that a sensor has stopped changing."""

import math
from collections import deque
from itertools import pairwise

_MEMORY = 0.99  # per reading
_BRISK_COUNTS = 10
_NOISY_SHARE = 0.03  # of its changes; the heater turns a reading round far less often


class Stillness:
    """Counts repeats of one reading, and learns how often this sensor repeats itself by chance."""

    def __init__(self) -> None:
        self.value = math.nan
        self.repeats = 0
        self._changes: deque[float] = deque(maxlen=3)
        self._repeated = self._seen = self._widest = self._turns = 0.0

    def add(self, value: float, resolution: float) -> None:
        if value == self.value:
            self.repeats += 1
            return
        kept = _MEMORY ** (self.repeats + 1)
        self._repeated = kept * self._repeated + self.repeats
        self._seen = kept * self._seen + self.repeats + 1
        changes = self._changes
        changes.append(value - self.value)
        self._widest = max(_MEMORY * self._widest, abs(changes[-1]))
        turned = len(changes) > 1 and changes[-1] * changes[-2] < -1.5 * resolution**2
        self._turns = _MEMORY * self._turns + (1 - _MEMORY) * turned
        self.value, self.repeats = value, 0

    @property
    def surprise(self) -> float:
        """Minus log10 of the chance of so many repeats. It is 0 until the sensor has shown its habits."""
        if not self.repeats or self._seen < 10:
            return 0.0
        return -self.repeats * math.log10((self._repeated + 1) / (self._seen + 2))

    def was_noisy(self, resolution: float) -> bool:
        """Whether it often turned round by more than a count, as no change of temperature makes it do.

        A sensor that only flickers between two counts may come to rest on one.
        """
        return self._turns > _NOISY_SHARE and self._widest > 1.5 * resolution

    def was_climbing(self, resolution: float) -> bool:
        """Whether two changes running were large and upward. A live reading slows before it stops.

        The very last may be small, since a sensor can stick just after it was read.
        """
        return any(min(pair) > _BRISK_COUNTS * resolution for pair in pairwise(self._changes))
