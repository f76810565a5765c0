"""Time that passes only when someone waits."""

import math
from collections.abc import Callable

from ..analysis.errors import InputError

Now = Callable[[], float]


class VirtualClock:
    def __init__(self, start: float = 0.0) -> None:
        self.time = start

    def now(self) -> float:
        """The lab's time in seconds."""
        return self.time

    def sleep(self, seconds: float) -> None:
        """Move the lab's time on, and return at once."""
        if not seconds < math.inf:
            raise InputError(f"cannot sleep for {seconds} seconds")
        self.time += max(seconds, 0.0)
