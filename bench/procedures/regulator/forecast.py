"""How long a block takes to cool, to climb and to settle. No result rests on this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...station.interlock.reading import Reading
from .curves import Curves

USUAL_MASS = 0.02  # kg of copper
_HELIUM, _NITROGEN = 4.0, 77.0  # K
USUAL_COOLER = 3.5 / 60  # K/s, by which a small two-stage cooler takes its plate down
_NEARLY_COLD = 0.1  # kelvin above the plate
_LAST_KELVINS = 300.0  # seconds; near the base, screws and wires hold more heat than the copper does
_PLATE_STEPS = 40
_TUBE_TIMES = 3.0  # time constants, for a block to arrive and the tube to follow
_NOISY, _USUAL_MOST = 1.7, 100.0  # seconds of a window for each kelvin, and at most
_SETTLING_TIMES = 9.0  # time constants, for a set power
_TOLD_APART = 0.003  # one less the squared correlation of what is stored and what is conducted


def likely_base(coldest_point: float) -> float:
    """Of a cryostat that has yet to cool."""
    return _NITROGEN if coldest_point > _NITROGEN else _HELIUM


@dataclass(frozen=True)
class Forecast:
    """For ``mass`` kg of copper, on a sample of that ``factor``, above a plate at ``base`` K."""

    curves: Curves
    base: float
    mass: float = USUAL_MASS
    factor: float = 1.0

    def heat(self, kelvin: float) -> float:
        return self.factor * (self.curves.at(kelvin).heat - self.curves.at(self.base).heat)

    def seconds_between(self, start: float, end: float, most_power: float = 0.0) -> float:
        """With the heater full on or off, as far as that takes the block."""
        drive, at_base = most_power if end > start else 0.0, self.curves.at(self.base).heat
        seconds = 0.0
        for heat, enthalpy in self.curves.way(start, end):
            net = drive - self.factor * (heat - at_base)
            if net * enthalpy <= 0:
                break
            seconds += self.mass * enthalpy / net
        return seconds

    def seconds_through(self, stops: Sequence[float], most_power: float) -> float:
        return sum(self.seconds_between(start, end, most_power) for start, end in pairwise(stops))

    def seconds_to_rest(self, hot: float) -> float:
        rise = max(hot - self.base, _NEARLY_COLD)
        last = _LAST_KELVINS * min(math.log10(rise / _NEARLY_COLD), 1.0)
        return self.seconds_between(hot, min(hot, 1.1 * self.base)) + last

    def plate_cooling(self, hot: float, cold: float, rate: float) -> tuple[float, float]:
        """The seconds until a plate that falls at ``rate`` K/s is cold, and the block's temperature then."""
        if cold <= self.base:
            return 0.0, hot
        step = (cold - self.base) / rate / _PLATE_STEPS
        for number in range(_PLATE_STEPS):
            plate, block = cold - rate * step * (number + 0.5), self.curves.at(hot)
            capacity = self.mass * block.specific_heat
            conductance = replace(self, base=plate).heat(hot) / (hot - plate) if hot != plate else 0.0
            hot = plate + (hot - plate) * math.exp(-step * conductance / capacity)
        return step * _PLATE_STEPS, hot

    def seconds_to_hold(self, target: float, window: float) -> float:
        """Until the feedback has learnt the block. A warmer point has more noise to average."""
        return _TUBE_TIMES * self.curves.at(target).tube_time + max(window, min(_NOISY * target, _USUAL_MOST))

    def kelvin_at(self, power: float) -> float:
        """Where that power would keep the block."""
        return self.curves.kelvin_at(self.curves.at(self.base).heat + power / self.factor)

    def seconds_to_settle(self, power: float) -> float:
        block = self.curves.at(self.kelvin_at(power))
        own = self.mass * block.specific_heat / (self.factor * block.conductance)
        return _SETTLING_TIMES * (own + block.tube_time)


class Weighing:
    """The block's mass and the sample's factor, from the heat that has gone in since the ``start``."""

    def __init__(self, guess: Forecast, start: Reading) -> None:
        self._guess, self._start, self._last = guess, start, start
        self._joules = self._conducted = 0.0
        self._normal, self._pull = np.zeros((2, 2)), np.zeros(2)

    def add(self, reading: Reading) -> None:
        at, seconds = self._guess.curves.at, reading.time - self._last.time
        self._joules += reading.power * seconds
        self._conducted += (at(reading.hot).heat - at(self._guess.base).heat) * seconds
        self._last = reading

    def forecast(self) -> Forecast:
        """Each call adds one equation. Until those tell the two apart, it is the guess."""
        at = self._guess.curves.at
        row = np.array([at(self._last.hot).enthalpy - at(self._start.hot).enthalpy, self._conducted])
        self._normal += np.outer(row, row)
        self._pull += row * self._joules
        if np.linalg.det(self._normal) > _TOLD_APART * self._normal.diagonal().prod():
            mass, factor = np.linalg.solve(self._normal, self._pull).tolist()
            if mass > 0 and factor > 0:
                return replace(self._guess, mass=mass, factor=factor)
        return self._guess
