"""Lake Shore inputs as a thermometer. Reading them sets nothing."""

import math
import re
from functools import cached_property

from ..curves import Calibration, Curve
from ..driver import number
from ..errors import AboveCurveError, ReadingError
from ..survey import Limits, Survey, Surveyed
from .alarms import Alarm, Side, alarms_of
from .channels import reading_status
from .controller import Controller
from .curves import falls, kelvin_at
from .excitation import diode_current
from .fields import CELSIUS, KELVIN, SENSOR_UNITS, ZERO_CELSIUS
from .limits import NEAR
from .protections import survey_protections

_INVALID, _ABOVE_CURVE, _OFF_OWN_CURVE = 1, 32, 16 | 32
_FAULTS = {
    _INVALID: "an invalid reading",
    16: "a temperature below its curve",
    32: "a temperature above its curve",
    64: "zero sensor units (is it shorted?)",
    128: "sensor units over range (is it open?)",
}
_KELVIN = re.compile(r"[+-]\d+\.\d*(E[+-]\d+)?")
_SENSOR_UNITS = re.compile(r"[+-]\d+\.?\d*(E[+-]\d+)?")  # five digits of ohms may leave no room for a point
_SLOW_FILTER = 5.0  # seconds


class Sensor(Surveyed):
    """The sensor at the ``end`` named, on one input. A ``curve`` takes the place of the instrument's own."""

    def __init__(self, controller: Controller, name: str, end: str, curve: Curve | None = None) -> None:
        controller.model.check_input(name)
        controller.sensors[end] = name
        # The channel's own properties ask the same, but take longer than a simulated instrument does.
        self.id, self._ask, self._status_query = name, controller.link.query, f"RDGST? {name}"
        self._value_query, self._form = (
            (f"SRDG? {name}", _SENSOR_UNITS) if curve else (f"KRDG? {name}", _KELVIN)
        )
        self.controller, self.end, self.curve = controller, end, curve
        self._harmless = controller.model.harmless_status | (_OFF_OWN_CURVE if curve else 0)
        self._calibration = Calibration(curve, controller.model.digits) if curve else None

    def survey(self, plan: Limits) -> Survey:
        found = survey_protections(self.controller, plan)
        return Survey.joined([found, Survey(warnings=self._alarm_warnings(plan)), self._survey_filter()])

    def read_kelvin(self) -> float:
        value = self._ask(self._value_query, self._reading)
        status = self._ask(self._status_query, reading_status) & ~self._harmless
        if status and not (status == _INVALID and self.curve and self._has_no_own_curve):
            faults = " and ".join(text for bit, text in _FAULTS.items() if status & bit)
            raise self._fault(faults or f"status {status}", too_warm=status & ~_INVALID == _ABOVE_CURVE)
        if self._calibration:
            try:
                return self._calibration.kelvin(value)
            except ValueError as error:
                too_warm = self._calibration.is_too_warm(value)
                raise self._fault(f"no temperature: {error}", too_warm=too_warm) from None
        if value <= 0:
            raise self._fault(f"{value:g} K (has it a curve?)")
        return value

    def read_once(self) -> str:
        return f"input {self.id}: {self.read_kelvin():g} K"

    def resolution(self, kelvin: float) -> float:
        if self._calibration:
            return self._calibration.resolution(kelvin)
        model = self.controller.model
        return max(10.0 ** (math.floor(math.log10(kelvin)) - model.digits + 1), model.finest_kelvin)

    def diode_current(self) -> float | None:
        return diode_current(self.controller, self.id)

    def alarm_when_hot(self, alarm: Alarm) -> tuple[Side, float] | None:
        """The side of its alarm that warming sets off, and at how many K; None if that cannot be told."""
        if (units := alarm.units) in (KELVIN, CELSIUS):
            return "high", alarm.fields["high"] + ZERO_CELSIUS * (units == CELSIUS)
        if units == SENSOR_UNITS and self.curve:
            side = "low" if falls(self.curve) else "high"
            return side, kelvin_at(self.curve, alarm.fields[side])
        return None

    def _reading(self, reply: str) -> float:
        """Another program on the port may have taken some of its bytes."""
        if not self._form.fullmatch(reply):
            raise ValueError("not a reading with its sign and point")
        return number(reply)

    @cached_property
    def _has_no_own_curve(self) -> bool:
        """The instrument may then call every reading invalid, though its ohms or volts are good."""
        return not self.controller.get("INCRV", self.id)[0]

    def _alarm_warnings(self, plan: Limits) -> tuple[str, ...]:
        controller = self.controller
        alarm = next(
            (each for each in alarms_of(controller) if each.input == controller.usual_name(self.id)), None
        )
        if not alarm or alarm.active:
            return ()
        if not (level := self.alarm_when_hot(alarm)):
            return (f"{alarm} is not set as a temperature; see that the run will not set it off",)
        reach = plan.max_temperature if self.end == "hot" else (controller.own_kelvin(self.id) or 0.0) + NEAR
        if level[1] > reach:
            return ()
        return (
            f"{alarm} may go off in mid-run, at {level[1]:.4g} K, since the {self.end} sensor may reach "
            f"{reach:.4g} K. If a run left it there when its PC died, send ALARM {self.id},0",
        )

    def _survey_filter(self) -> Survey:
        name, (on, length, *_) = f"{self.end} sensor filter", self.controller.numbers("FILTER", self.id)
        if not on or length < 2:
            return Survey({name: "off"})
        lag = self.controller.model.reading_period(self.id) / math.log(length / (length - 1))
        warning = (
            f"the filter on input {self.id} of {self.controller.link.name} makes the {self.end} sensor lag "
            f"by up to {lag:.0f} s, which slows a run and may pass for a loose sensor; switch it off"
        )
        setting = f"{length:g} readings, a lag of up to {lag:.2g} s"
        return Survey({name: setting}, warnings=(warning,) if lag > _SLOW_FILTER else ())

    def _fault(self, reading: str, *, too_warm: bool = False) -> ReadingError:
        link = self.controller.link
        return (AboveCurveError if too_warm else ReadingError)(
            f"the {self.end} sensor, input {self.id} of {link.name}, reads {reading}", link.last_contact
        )
