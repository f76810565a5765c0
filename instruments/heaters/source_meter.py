"""The heater role, on a source-meter that is wired to the heater with four wires."""

import math
from typing import Literal

from ..driver import number
from ..errors import InstrumentError
from ..roles import HeaterReading
from ..scpi import check_set_up
from .accuracy import Rating, error_limit, tolerance
from .keithley2400 import NOT_MEASURED, Keithley2400, read_output
from .load import Load

_HEADROOM = 0.99  # of the compliance voltage
_IN_COMPLIANCE = 1 << 3 | 1 << 16  # status bits for the set limit and for the limit of the range


def power_tolerance(rating: Rating, watts: float, resistance: float) -> float:
    volts, amps = math.sqrt(watts * resistance), math.sqrt(watts / resistance)
    return tolerance(
        error_limit(rating.volt_errors, volts) / volts, error_limit(rating.amp_errors, amps) / amps
    )


def most_power(rating: Rating, resistance: float) -> float:
    return min((_HEADROOM * rating.volts) ** 2 / resistance, rating.amps**2 * resistance)


class SourceMeterHeater:
    """Sources current into a heater of about ``resistance`` ohms.

    The current never passes ``sqrt(max_power / resistance)`` and the compliance is
    ``sqrt(max_power * resistance)``, so no load can draw more than ``max_power``.
    """

    def __init__(
        self, meter: Keithley2400, resistance: float, terminals: Literal["front", "rear"] = "front"
    ) -> None:
        self._meter, self.link, self._rating = meter, meter.link, meter.rating
        self._load = Load(resistance, meter.rating.volt_errors, meter.rating.amp_errors)
        self._rear = terminals == "rear"
        self._most_volts = self._most_amps = self._amps = 0.0
        self._on = False

    def identify(self) -> str:
        return self._meter.identify()

    def prepare(self, max_power: float) -> None:
        self.switch_off()
        self.link.write_all(
            "*RST",  # clears whatever sweep, null or trigger count the last user left
            "*CLS",
            *([":ROUTE:TERMINALS REAR"] if self._rear else []),
            ":FORMAT:ELEMENTS VOLTAGE, CURRENT, RESISTANCE, TIME, STATUS",
            ":SOURCE:FUNCTION CURR",
            ":SENSE:RESISTANCE:MODE MAN",
            ":SENSE:FUNCTION:ALL",  # or the current would come back as its setpoint
        )
        self._meter.confirm("wires", 4)
        volts = min(math.sqrt(max_power * self._load.nominal), self._rating.volts)
        self._most_volts = self._meter.confirm("compliance_voltage", volts, tolerance=1e-3 * volts)
        check_set_up(self.link)
        self._most_amps = min(max_power / max(volts, self._most_volts), self._rating.amps)

    def set_power(self, watts: float) -> None:
        if not self._most_amps:
            raise InstrumentError(f"{self.link.name} has no power limit yet: prepare it first")
        if watts == 0:
            self.switch_off()
            return
        load = self._load
        if load.measured is None:  # learn the true resistance at a current that cannot reach compliance
            probe = min(math.sqrt(watts / load.nominal), self._most_volts / load.nominal / 3)
            if load.measurable_at(probe):
                self._source(probe)
                self.read_power()
        self._source(min(math.sqrt(watts / load.ohms), _HEADROOM * self._most_volts / load.ohms))

    def read_power(self) -> HeaterReading:
        if not self._on:
            return HeaterReading(0.0, 0.0)  # it cannot measure with its output off
        reading, status = read_output(self.link)
        if fault := self._fault(reading, status):
            raise InstrumentError(
                f"the heater on {self.link.name} {fault}: {reading.voltage:.4g} V, {reading.current:.4g} A"
            )
        self._load.learn(reading)
        if abs(reading.current - self._amps) > 0.01 * self._amps + self._rating.amp_errors[1].offset:
            self._meter.confirm("source_current", self._amps, tolerance=1e-3 * self._amps)
        return reading

    def assume_prepared(self, max_power: float) -> None:
        """No reading depends on the limits."""

    def follow(self, command: str) -> None:
        match command.split():
            case ["OUTPUT", state]:
                self._on = state == "1"
            case [":SOURCE:CURRENT", amps]:
                self._amps = number(amps)

    def send_off(self) -> None:
        self.link.write_now("OUTPUT 0")

    def switch_off(self) -> None:
        self._meter.confirm("source_enabled", False)
        self._on = False

    def _source(self, amps: float) -> None:
        """Once on, one message is enough: the next reading shows whether it was taken."""
        self._amps = amps = min(amps, self._most_amps)
        if self._on:
            self._meter.source_current = amps
        else:
            self._meter.confirm("source_current", amps, tolerance=1e-3 * amps)
            self._meter.confirm("source_enabled", True)
            self._on = True

    def _fault(self, reading: HeaterReading, status: int) -> str | None:
        if max(abs(reading.voltage), abs(reading.current)) > NOT_MEASURED:
            return "cannot be measured"
        limited = "has reached the compliance voltage" if status & _IN_COMPLIANCE else None
        return self._load.fault(reading) or limited
