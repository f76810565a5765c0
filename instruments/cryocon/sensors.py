"""Cryo-con inputs as a thermometer. Reading them sets nothing."""

import math
import re

from ..curves import Calibration, Curve
from ..errors import AboveCurveError, InstrumentError, ReadingError
from ..survey import Limits, Survey, Surveyed
from . import replies
from .channels import IN_KELVIN, kelvin_fault, reading_query
from .controller import Controller

_DIGITS = 6  # a reply may have more, but the instrument works in single precision
_SLOW_FILTER = 5.0  # seconds
_DIODE_AMPS = 10e-6
_OTHER_SENSORS = re.compile(r"ACR|[PN]TC|TC\d|R\d")


class Sensor(Surveyed):
    """The sensor at the ``end`` named, on one input. A ``curve`` takes the place of the instrument's own."""

    def __init__(self, controller: Controller, name: str, end: str, curve: Curve | None = None) -> None:
        controller.model.check_input(name)
        self.controller, self.id, self.end = controller, name, end
        self.calibration = Calibration(curve, _DIGITS) if curve else None
        self._query = reading_query(name, in_sensor_units=bool(curve))

    def survey(self, plan: Limits) -> Survey:
        name = f"{self.end} sensor filter"
        if self.calibration:
            return Survey({name: "none, as its ohms or volts are read"})
        self.require_kelvin()
        seconds = self.controller.number("SYSTEM:DISTC")
        slow = (
            f"the display filter of {self.controller.link.name} delays every reading by {seconds:g} s; "
            "set its Display TC to 2 s or less"
        )
        return Survey({name: f"{seconds:g} s"}, warnings=(slow,) if seconds > _SLOW_FILTER else ())

    def require_kelvin(self) -> None:
        if (units := self.controller.displayed(self.id).units) != "kelvin":
            raise InstrumentError(f"{self._name} reads in {units}, not in kelvin", remedy=IN_KELVIN)

    def read_kelvin(self) -> float:
        reading = self.controller.link.query(self._query, replies.reading)
        if not self.calibration:
            if reading.units == "kelvin" and reading.fault == replies.OFF_CURVE:
                raise self._too_warm(reading.fault)
            if fault := kelvin_fault(reading):
                raise self._fault(fault, None if reading.units == "kelvin" else IN_KELVIN)
            return reading.value
        if reading.fault:
            raise self._fault(reading.fault)
        try:
            return self.calibration.kelvin(reading.value)
        except ValueError as error:
            fault = self._too_warm if self.calibration.is_too_warm(reading.value) else self._fault
            raise fault(f"no temperature: {error}") from None

    def read_once(self) -> str:
        return f"input {self.id}: {self.read_kelvin():g} K"

    def resolution(self, kelvin: float) -> float:
        if self.calibration:
            return self.calibration.resolution(kelvin)
        return 10.0 ** (math.floor(math.log10(max(kelvin, 1.0))) - _DIGITS + 1)

    def diode_current(self) -> float | None:
        """In A. It is 0.0 for another kind of sensor, and None if the instrument does not say."""
        model, ask = self.controller.model, self.controller.ask_if_known
        index = ask(model.sensor_index.format(self.id), int)
        kind = ask(model.sensor_type.format(index), replies.word) if index else None
        if kind and "DIODE" in kind:
            return _DIODE_AMPS
        return 0.0 if kind and _OTHER_SENSORS.match(kind) else None

    @property
    def _name(self) -> str:
        return f"the {self.end} sensor, input {self.id} of {self.controller.link.name},"

    def _fault(self, reading: str, remedy: str | None = None) -> ReadingError:
        remedy = remedy or "Check the sensor's wiring, and which sensor the input is set up for."
        return ReadingError(f"{self._name} reads {reading}", self.controller.link.last_contact, remedy=remedy)

    def _too_warm(self, reading: str) -> ReadingError:
        return AboveCurveError(f"{self._name} reads {reading}", self.controller.link.last_contact)
