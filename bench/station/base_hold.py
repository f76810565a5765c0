"""Bringing the cold plate to its setpoint before a run begins to measure."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ...instruments import Clock, ReadingError, Thermometer
from ...instruments.lakeshore.base_loop import BaseLoop
from ..errors import MeasurementError, PlanError
from .interlock.pace import Pace

_NEAR = 0.05  # kelvin; the baseline waits for the rest
_READINGS, _MEANS = 8, 2  # a mean sees through the ripple, and two in a row through a passing swing
_PATIENCE, _BLIND = 1800.0, 5.0  # seconds to reach the setpoint, and to do without readings
_POLL = 1.0
_WARMING = 0.2  # kelvin; a block that starts above max_temperature may only cool
_TOO_COLD = "if base.output is the plate's heater and the cold sensor is sound, raise base.range"


def hold_base(
    loop: BaseLoop,
    thermometer: Thermometer,
    clock: Clock,
    max_temperature: float,
    note: Callable[[str], None],
) -> None:
    """The block is watched too, in case the loop's output turns out to be wired to it."""
    reading = thermometer.read_temperatures()
    if reading.cold > max_temperature:
        raise MeasurementError(
            f"the cold sensor reads {reading.cold:g} K, above max_temperature; let the cryostat cool"
        )
    coolest = reading.hot
    began = last_good = reading.time
    note(f"Base: bringing the cold plate to {loop.setpoint:g} K")
    loop.engage()
    pace, plates = Pace(clock, _POLL), deque[float](maxlen=_READINGS * _MEANS)
    while True:
        pace.wait()
        try:
            plate, reading = loop.read_kelvin(), thermometer.read_temperatures()
        except ReadingError as error:
            if error.time - last_good > _BLIND:
                raise
            continue
        last_good = reading.time
        coolest = min(coolest, reading.hot)
        if reading.cold > max_temperature or reading.hot > max(max_temperature, coolest + _WARMING):
            raise MeasurementError(
                f"a sensor reads {max(reading.hot, reading.cold):g} K, above max_temperature, "
                "with the base loop on; "
                "is base.output the cold plate's heater?"
            )
        plates.append(plate)
        if len(plates) < _READINGS * _MEANS:
            continue
        means = np.reshape(plates, (_MEANS, _READINGS)).mean(axis=1)
        if np.abs(means - loop.setpoint).max() <= _NEAR:
            return
        if reading.time - began > _PATIENCE:
            plate = float(means.mean())
            remedy = _TOO_COLD if plate < loop.setpoint else "raise base.setpoint, or let it cool"
            raise (PlanError if remedy == _TOO_COLD else MeasurementError)(
                f"the cold plate is at {plate:.4g} K after {_PATIENCE / 60:g} min, "
                f"not {loop.setpoint:g} K; {remedy}"
            )
