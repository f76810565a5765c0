"""A temperature sensor: its errors, its noise, the averaging of its readings, and its ohms or volts."""

import math
import random
from collections.abc import Callable

import numpy as np

from ...analysis import SensorCurve
from . import diode
from .settings import CryostatSettings

_PLAIN_NOISE = 1e-3  # K
_DIODE_NOISE = 10e-6  # V
_COLD, _WARM = 4.0, 77.0  # K, at which these are stated:
_CERNOX_NOISE = (0.1e-3, 2e-3)
_ERRORS = {"plain": (3e-3, 12e-3), "cernox": (3e-3, 12e-3), "diode": (6e-3, 18e-3)}
_NOISE_EXPONENT = math.log(_CERNOX_NOISE[1] / _CERNOX_NOISE[0]) / math.log(_WARM / _COLD)
_MEMORY = 12  # filter lengths, after which a reading is forgotten


class Sensor:
    """That at the ``hot`` or ``cold`` end. ``truth`` gives its temperature at a recent time."""

    def __init__(
        self, end: str, truth: Callable[[float], float], settings: CryostatSettings, noise: random.Random
    ) -> None:
        self._truth, self._settings, self._random = truth, settings, noise
        drawn = random.Random(f"{end} calibration {settings.seed}").uniform(-0.5, 0.5)
        size = settings.sensor_error * (drawn + math.copysign(0.5, drawn))
        cold, warm = _ERRORS[settings.sensors]
        slope = (warm - cold) / (_WARM - _COLD)
        hot = end == "hot"
        self._offset = (settings.hot_offset if hot else settings.cold_offset) + size * (cold - slope * _COLD)
        self._scale = (settings.hot_scale if hot else settings.cold_scale) + size * slope
        self._tick: int | None = None
        self._filtered = 0.0

    def read(self, time: float) -> float:
        """One conversion."""
        kelvin = self._truth(time)
        return kelvin + (self._offset + self._scale * kelvin + self._random.gauss(0, self._noise(kelvin)))

    def read_tick(self, tick: int, rate: float) -> float:
        """After conversion number ``tick``, of ``rate`` a second. The filter moves 1/N of the way to each."""
        length = self._settings.sensor_filter
        if length == 1:
            return self.read(tick / rate)
        if self._tick is None or tick - self._tick > _MEMORY * length:
            self._tick = tick - _MEMORY * length
            self._filtered = self._truth(self._tick / rate)
        kelvin = self._filtered
        for each in range(self._tick + 1, tick + 1):
            kelvin += (self._truth(each / rate) - kelvin) / length
        # The noise of all those conversions, in one draw.
        variance = (1 - (1 - 1 / length) ** (2 * (tick - self._tick))) / (2 * length - 1)
        kelvin += self._random.gauss(0, self._noise(kelvin) * math.sqrt(variance))
        self._tick, self._filtered = tick, kelvin
        return kelvin + self._offset + self._scale * kelvin

    def _noise(self, kelvin: float) -> float:
        settings = self._settings
        if settings.sensor_noise is not None:
            return settings.sensor_noise
        if settings.sensors == "cernox":
            return _CERNOX_NOISE[0] * (abs(kelvin) / _COLD) ** _NOISE_EXPONENT
        return _DIODE_NOISE / diode.sensitivity(kelvin) if settings.sensors == "diode" else _PLAIN_NOISE


def sensor_units(kelvin: float, curve: SensorCurve | None, *, is_diode: bool = False) -> float:
    """In ohms or volts. With no curve it is a standard diode, or roughly a Cernox."""
    if curve is None:
        return diode.volts(kelvin) if is_diode else 12e3 / kelvin**0.9
    order = np.argsort(curve.temperatures)
    temperatures, points = curve.temperatures[order], curve.breakpoints[order]
    # The sensor goes on responding beyond the ends of its calibration.
    upper = min(max(int(np.searchsorted(temperatures, kelvin)), 1), len(order) - 1)
    share = (kelvin - temperatures[upper - 1]) / (temperatures[upper] - temperatures[upper - 1])
    position = float(points[upper - 1] + share * (points[upper] - points[upper - 1]))
    return 10**position if curve.logarithmic else position
