"""Waiting, with no power, until the block is at rest, and then for as long as its readings need."""

import math
from collections import deque

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.fits.settling import drift, slow_noise
from ...analysis.fits.thermal.points import USUAL_OFFSET
from ..station.interlock.reading import Reading
from .regulator.curves import Curves

_USUAL_BLOCK = 0.03  # kg of copper; the fit allows for whatever the real one still gives up
FASTEST_PLATE = 3.0 / 3600  # K/s; a plate that moves faster is still cooling down, or has lost its cooler
_QUICK_KELVIN, _SLOWEST = 8.0, 10.0  # a warmer block is slower, and so needs a longer span, up to this factor
_LONGEST = 4  # spans, for a noisy plate
_FEWEST_ROWS = 12
_FAR = 100.0  # times the drift that is allowed; a block takes several time constants more to come to rest


class Rest:
    """``smallest_heat`` is that of the run's points in W, and ``span`` the least seconds to judge by."""

    def __init__(self, curves: Curves, smallest_heat: float, precision: float, span: float) -> None:
        self._curves, self._smallest_heat = curves, smallest_heat
        self._precision, self._span = precision, span
        self._rows: deque[tuple[float, float, float, float]] = deque()
        self._at_rest, self._judged_at = False, -math.inf
        self.waiting_for = "taking the first readings"
        self.is_far = False

    @property
    def rows(self) -> Floats:
        """Time, hot, cold and power, from when the block was at rest."""
        return np.array(self._rows)

    def is_long_enough(self, reading: Reading) -> bool:
        rows, span = self._rows, self._span * min(max(reading.hot / _QUICK_KELVIN, 1.0), _SLOWEST)
        rows.append((reading.time, reading.hot, reading.cold, reading.power))
        while not self._at_rest and len(rows) > _FEWEST_ROWS and reading.time - rows[1][0] >= span:
            rows.popleft()
        lasted = reading.time - rows[0][0]
        if len(rows) < _FEWEST_ROWS or lasted < span or reading.time < self._judged_at + span / 6:
            return False
        self._judged_at = reading.time
        times, hot, cold, _ = self.rows.T
        block, plate = self._curves.at(reading.hot), self._curves.at(float(cold.mean()))
        allowed = self._precision * max(self._smallest_heat, block.heat - plate.heat)
        if not self._at_rest and (moving := _movement(times, hot, cold, allowed / block.specific_heat)):
            self.waiting_for = moving
            self.is_far = bool(_movement(times, hot, cold, _FAR * allowed / block.specific_heat))
            return False
        self._at_rest, self.is_far, self.waiting_for = True, False, "averaging the plate's ripple"
        noise = math.hypot(slow_noise(hot), slow_noise(cold)) / math.sqrt(len(rows))
        return noise * plate.conductance <= allowed or lasted >= _LONGEST * self._span


def _movement(times: Floats, hot: Floats, cold: Floats, allowed: float) -> str | None:
    """What is not at rest. ``allowed`` is the drift of a kilogram, in K/s. The block may follow the plate."""
    block, plate = drift(times, hot), drift(times, cold)
    if plate > FASTEST_PLATE:
        return f"the cold plate, at {cold.mean():.3f} K, moves {plate * 3600:.3g} K an hour"
    following = plate if abs(hot.mean() - cold.mean()) < USUAL_OFFSET else 0.0
    if block - following > allowed / _USUAL_BLOCK:
        return f"the block, at {hot[-1]:.3f} K, moves {block * 6e4:.3g} mK a minute"
    return None
