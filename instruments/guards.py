"""Checks on what a plug-in returns. A NaN or a 0 K would pass every test for "too hot"."""

import math
from typing import Any

from .errors import InstrumentError, ReadingError
from .roles import HeaterReading, Temperatures


class _Guarded:
    def __init__(self, driver: Any) -> None:
        self._driver = driver

    def __getattr__(self, name: str) -> Any:
        return getattr(self._driver, name)

    def _numbers(self, *values: Any, above: float = -math.inf) -> list[float]:
        """PyMeasure hands back a reply that it cannot convert as text."""
        if all(isinstance(value, int | float) and above < value < math.inf for value in values):
            return [float(value) for value in values]
        link = self._driver.link
        raise ReadingError(f"{link.name} reads {' and '.join(map(repr, values))}", link.last_contact)


class GuardedThermometer(_Guarded):
    def read_temperatures(self) -> Temperatures:
        reading = self._driver.read_temperatures()
        return Temperatures(reading.time, *self._numbers(reading.hot, reading.cold, above=0))

    def diode_current(self) -> float | None:
        """None unless the plug-in has the method, and it gives a current."""
        if not callable(ask := getattr(self._driver, "diode_current", None)):
            return None
        try:
            amps: Any = ask()
        except (InstrumentError, ValueError):  # the second is PyMeasure's word for an odd reply
            return None
        if isinstance(amps, bool) or not isinstance(amps, int | float):
            return None
        return float(amps) if 0 <= amps < math.inf else None


class GuardedHeater(_Guarded):
    def read_power(self) -> HeaterReading:
        reading = self._driver.read_power()
        return HeaterReading(*self._numbers(reading.voltage, reading.current))
