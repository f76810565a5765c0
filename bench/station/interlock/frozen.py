"""When a hot sensor that repeats itself is worth a test, and how long that test must last."""

import functools
import math
from collections.abc import Callable

from ....analysis import get_material
from .stillness import Stillness

HEAVIEST_BLOCK = 1.0  # kg of copper
_COUNTS = 6  # of the display: a change that no live sensor could hide
_WEIGHING_COUNTS, _WEIGHING_MARGIN = 20, 5.0
_MOST_CAUTION = 4  # where the power has been raised
_STILL_SECONDS, _STILL_REPEATS, _SURPRISE = 2.5, 3, 15
_SHORTEST_TEST, _LONGEST_NOISY_TEST, _SLOW_TO_TURN = 10.0, 300.0, 120.0  # seconds


@functools.cache
def _copper(kelvin: int) -> float:
    return float(get_material("copper").specific_heat(min(max(kelvin, 4), 300)))


class FrozenWatch:
    """``caution`` multiplies the stillness that is put up with. ``has_moved`` counts from the first power."""

    def __init__(self) -> None:
        self._stillness = Stillness()
        self.caution = 1
        self.has_moved = False
        self._time = self._moved_at = self._heated_from = math.nan
        self._resolution = self._watts = self._watts_when_moving = self._lowest = 0.0
        self._heat = self._extra_heat = 0.0  # since it last moved: all, and that of a rise in the power
        self._mass = HEAVIEST_BLOCK  # no less than the block's
        self._spent = 0.0  # all the heat so far, in kg K of copper

    @property
    def reading(self) -> float:
        return self._stillness.value

    def add(self, time: float, kelvin: float, resolution: float, watts: float) -> None:
        """``watts`` has flowed since the last reading."""
        self._stillness.add(kelvin, resolution)
        if math.isnan(self._heated_from):
            self._lowest = kelvin
            if watts:
                self._heated_from = time
        self._lowest = min(self._lowest, kelvin)
        if watts and not math.isnan(self._time):
            self._weigh(kelvin, resolution, watts * (time - self._time))
        if self._stillness.repeats:
            self._heat += watts * (time - self._time)
            self._extra_heat += max(watts - self._watts_when_moving, 0.0) * (time - self._time)
        else:
            self._heat = self._extra_heat = 0.0
            self._moved_at, self._watts_when_moving = time, watts
            self.has_moved = not math.isnan(self._heated_from)
        self._time, self._resolution, self._watts = time, resolution, watts

    def looks_frozen(self, is_faint: Callable[[], bool]) -> bool:
        stillness = self._stillness
        if stillness.repeats < _STILL_REPEATS or self._time - self._moved_at < _STILL_SECONDS * self.caution:
            return False
        surprising = stillness.surprise > _SURPRISE * self.caution
        if surprising and stillness.was_noisy(self._resolution):
            return True
        telling = self._telling_heat(self._mass)
        return (
            self._stopped_short()
            or self._extra_heat > telling * min(self.caution, _MOST_CAUTION)
            or (surprising and self._heat > telling * self.caution)
        ) and not is_faint()

    def is_worth_testing(self) -> bool:
        """A power too small to have moved the reading cannot move it back."""
        return self._stillness.repeats >= _STILL_REPEATS and (
            self.reading - self._lowest > _COUNTS / 2 * self._resolution
            or self._heat > self._telling_heat(HEAVIEST_BLOCK)
        )

    def seconds_to_answer(self) -> float:
        """A live sensor moves within this time of the heater's going off."""
        telling = self._telling_heat(HEAVIEST_BLOCK) / self._watts
        if self._stillness.was_noisy(self._resolution):
            return _SHORTEST_TEST + min(telling, _LONGEST_NOISY_TEST)
        # However heavy the block, a steady one falls no more slowly than it rose.
        return _SHORTEST_TEST + min(telling, _SLOW_TO_TURN + 2 * (self._time - self._heated_from))

    def _weigh(self, kelvin: float, resolution: float, joules: float) -> None:
        """A block that has shown itself light would go far on the heat that barely moves the heaviest."""
        self._spent += joules / _copper(math.ceil(kelvin))
        if (rise := kelvin - self._lowest) > _WEIGHING_COUNTS * resolution:
            self._mass = min(self._mass, _WEIGHING_MARGIN * self._spent / rise)

    def _telling_heat(self, mass: float) -> float:
        """The joules that would move that much copper by several counts."""
        return _COUNTS * self._resolution * mass * _copper(math.ceil(self.reading))

    def _stopped_short(self) -> bool:
        return self._watts >= self._watts_when_moving / 2 and self._stillness.was_climbing(self._resolution)
