"""The Keithley 2400 SourceMeter, as a four-wire heater supply.

PyMeasure's own driver is not used: reading its ``voltage`` or ``current`` switches the output on, and its
``shutdown`` makes two queries before it switches off.
"""

import math
from typing import Any, Literal

from pymeasure.adapters import Adapter

from ..driver import Driver, number
from ..errors import InstrumentError
from ..link import Manners
from ..roles import HeaterReading
from ..scpi import ScpiDriver, switch
from .accuracy import Range, error_limit, tolerance
from .load import Load

_MOST_VOLTS, _MOST_AMPS = 21.0, 1.05  # the low-voltage corner of its output
_HEADROOM = 0.99  # of the compliance voltage
_NOT_MEASURED = 9e37
_IN_COMPLIANCE = 1 << 3 | 1 << 16  # status bits for the set limit and for the limit of the range
# Measurement accuracy over one year, from SPEC-2400. Each range reads to 105 % of its name.
_VOLTS = (Range(2.1, 1.2e-4, 300e-6), Range(21.0, 1.5e-4, 1.5e-3))
_AMPS = (
    Range(1.05e-5, 2.9e-4, 700e-12),
    Range(1.05e-4, 2.5e-4, 6e-9),
    Range(1.05e-3, 2.7e-4, 60e-9),
    Range(1.05e-2, 3.5e-4, 600e-9),
    Range(0.105, 5.5e-4, 6e-6),
    Range(1.05, 2.2e-3, 570e-6),
)


def _reading(reply: str) -> tuple[HeaterReading, int]:
    voltage, current, _resistance, _time, status = map(number, reply.split(","))
    return HeaterReading(voltage, current), int(status)


class Keithley2400(ScpiDriver):
    """Sources current into a heater of about ``resistance`` ohms.

    The current never passes ``sqrt(max_power / resistance)`` and the compliance is
    ``sqrt(max_power * resistance)``, so no load can draw more than ``max_power``.
    """

    manners = Manners("Keithley 2400", "*IDN?", r"(?i)^KEITHLEY.*MODEL 2400")

    output: Any = Driver.control("OUTPUT?", "OUTPUT %d", "Control the output: 1 is on.", cast=switch)
    four_wire: Any = Driver.control(
        ":SYSTEM:RSENSE?", ":SYSTEM:RSENSE %d", "Control remote sense.", cast=switch
    )
    source_current: Any = Driver.control(
        ":SOURCE:CURRENT?", ":SOURCE:CURRENT %.6g", "Control the current in A."
    )
    compliance_voltage: Any = Driver.control(
        ":SENSE:VOLTAGE:PROTECTION?", ":SENSE:VOLTAGE:PROTECTION %.6g", "Control the voltage limit in V."
    )
    # Not :MEASURE?, which would switch the output on.
    reading: Any = Driver.measurement(":READ?", "Get voltage, current and the status word.", cast=_reading)

    def __init__(
        self,
        adapter: str | Adapter,
        *,
        resistance: float,
        terminals: Literal["front", "rear"] = "front",
        **kwargs: Any,
    ) -> None:
        super().__init__(adapter, **kwargs)
        self._load = Load(resistance, _VOLTS, _AMPS)
        self._rear = terminals == "rear"
        self._most_volts = self._most_amps = self._amps = 0.0
        self._on = False

    @staticmethod
    def power_tolerance(watts: float, resistance: float) -> float:
        volts, amps = math.sqrt(watts * resistance), math.sqrt(watts / resistance)
        return tolerance(error_limit(_VOLTS, volts) / volts, error_limit(_AMPS, amps) / amps)

    @staticmethod
    def most_power(resistance: float) -> float:
        return min((_HEADROOM * _MOST_VOLTS) ** 2 / resistance, _MOST_AMPS**2 * resistance)

    def read_once(self) -> str:
        return f"the output is {'ON' if self.output else 'off'}"

    def prepare(self, max_power: float) -> None:
        self.switch_off()
        self.write_all(
            "*RST",  # clears whatever sweep, null or trigger count the last user left
            "*CLS",
            *([":ROUTE:TERMINALS REAR"] if self._rear else []),
            ":FORMAT:ELEMENTS VOLTAGE, CURRENT, RESISTANCE, TIME, STATUS",
            ":SOURCE:FUNCTION CURR",
            ":SENSE:RESISTANCE:MODE MAN",
            ":SENSE:FUNCTION:ALL",  # or the current would come back as its setpoint
        )
        self.confirm("four_wire", 1)
        volts = min(math.sqrt(max_power * self._load.nominal), _MOST_VOLTS)
        self._most_volts = self.confirm("compliance_voltage", volts, tolerance=1e-3 * volts)
        self.check_set_up()
        self._most_amps = min(max_power / max(volts, self._most_volts), _MOST_AMPS)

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
        reading, status = self.reading
        if fault := self._fault(reading, status):
            raise InstrumentError(
                f"the heater on {self.link.name} {fault}: {reading.voltage:.4g} V, {reading.current:.4g} A"
            )
        self._load.learn(reading)
        if abs(reading.current - self._amps) > 0.01 * self._amps + _AMPS[1].offset:
            self.confirm("source_current", self._amps, tolerance=1e-3 * self._amps)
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
        self.confirm("output", 0)
        self._on = False

    def _source(self, amps: float) -> None:
        """Once on, one message is enough: the next reading shows whether it was taken."""
        self._amps = amps = min(amps, self._most_amps)
        if self._on:
            self.source_current = amps
        else:
            self.confirm("source_current", amps, tolerance=1e-3 * amps)
            self.confirm("output", 1)
            self._on = True

    def _fault(self, reading: HeaterReading, status: int) -> str | None:
        if max(abs(reading.voltage), abs(reading.current)) > _NOT_MEASURED:
            return "cannot be measured"
        limited = "has reached the compliance voltage" if status & _IN_COMPLIANCE else None
        return self._load.fault(reading) or limited
