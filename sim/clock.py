"""Time that passes only when someone waits."""

import heapq
import itertools
import math
from collections.abc import Callable
from numbers import Real

from ..analysis.errors import InputError

Now = Callable[[], float]
_NUMBERS = (float, Real)  # the first is much quicker to check


class VirtualClock:
    def __init__(self, start: float = 0.0) -> None:
        self.time = start

    def now(self) -> float:
        """The lab's time in seconds."""
        return self.time

    def sleep(self, seconds: float) -> None:
        """Move the lab's time on, and return at once."""
        if not (isinstance(seconds, _NUMBERS) and seconds < math.inf):
            raise InputError(f"cannot sleep for {seconds!r:.60} seconds")
        self.time += max(seconds, 0.0)


class Timeline:
    """The time as the simulated lab sees it, and what its instruments will do by themselves.

    Nothing runs in the background. What fell due during a wait is done at the next look, each thing at
    its own time, so one long wait ends where many short ones would.
    """

    def __init__(self, clock: Now) -> None:
        self._clock = clock
        self._due: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._held: float | None = None

    def now(self) -> float:
        if self._held is None:
            return self._clock()
        return self._held

    def at(self, time: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._due, (time, next(self._order), action))

    def catch_up(self, until: float = -math.inf) -> None:
        """To the clock, or on ``until`` a later time. The lab then waits there for the clock."""
        if not self._due and self._held is None and until == -math.inf:
            return
        clock = self._clock()
        end = max(clock, until, self.now())
        while self._due and self._due[0][0] <= end:
            self._held, _, action = heapq.heappop(self._due)
            action()
        self._held = end if end > clock else None
