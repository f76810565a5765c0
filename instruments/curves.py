"""A sensor's calibration that takes the place of its instrument's own, and how finely it can be read."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class Curve(Protocol):
    """A calibration from ohms or volts to kelvin."""

    @property
    def logarithmic(self) -> bool: ...

    @property
    def breakpoints(self) -> NDArray[np.float64]: ...

    @property
    def temperatures(self) -> NDArray[np.float64]: ...

    def kelvin(self, sensor_units: Any) -> Any:
        """Raises ``ValueError`` off the curve."""
        ...


class Calibration:
    """A ``curve``, for an instrument that gives ohms or volts to so many ``digits``."""

    def __init__(self, curve: Curve, digits: int) -> None:
        self._curve = curve
        units = 10**curve.breakpoints if curve.logarithmic else curve.breakpoints
        last_digit = 10.0 ** (np.floor(np.log10(np.maximum(units, 1.0))) - digits + 1)
        order = np.argsort(curve.temperatures)
        self._kelvins = curve.temperatures[order]
        self._steps = (last_digit * abs(np.gradient(curve.temperatures, units)))[order]
        self._coldest, self._warmest = units[order[[0, -1]]].tolist()

    def is_too_warm(self, sensor_units: float) -> bool:
        return sensor_units > 0 and (sensor_units - self._warmest) * (self._warmest - self._coldest) > 0

    def kelvin(self, sensor_units: float) -> float:
        """Raises ``ValueError`` off the curve."""
        return round(float(self._curve.kelvin(sensor_units)), 6)

    def resolution(self, kelvin: float) -> float:
        """What the last digit of the ohms or volts is worth there, in K."""
        return float(np.interp(kelvin, self._kelvins, self._steps))
