"""When the instruments are read."""

import math
import random

from ....instruments import Clock

_UNEVEN = 0.4  # of the period, either way
_SLOW_PERIOD = 10.0  # seconds


class Pace:
    """Polls come a second apart or less on average, and a row is due once in each ``interval``.

    They are uneven at random. Any fixed beat would meet some ripple of a cold head, or one of its harmonics,
    always in one phase, and that would pass for an offset.
    """

    def __init__(self, clock: Clock, interval: float) -> None:
        self._clock, self._polls_per_row = clock, math.ceil(interval)
        self._period = interval / self._polls_per_row
        self._polls, self._slot, self._random = 0, -math.inf, random.Random(0)
        self._gap = self._draw_gap()

    @property
    def next_poll(self) -> float:
        """When it is due, on the bench's clock."""
        return self._slot + self._gap

    def wait(self) -> bool:
        """Sleep until the next poll. True if it is to be logged."""
        now = self._clock.now()
        if self._slot + self._period * (1 + _UNEVEN) < now:  # slow instruments get a pause too
            self._slot = now - self._period * (1 - _UNEVEN)
        self._slot, self._gap = self.next_poll, self._draw_gap()
        self._clock.sleep(max(self._slot - now, 0.0))
        self._polls += 1
        return (self._polls - 1) % self._polls_per_row == 0

    def wait_long(self) -> None:
        """Sleep until the next poll of a long wait with no power."""
        self._clock.sleep(self._draw_gap() / self._period * _SLOW_PERIOD)

    def _draw_gap(self) -> float:
        return self._period * self._random.uniform(1 - _UNEVEN, 1 + _UNEVEN)
