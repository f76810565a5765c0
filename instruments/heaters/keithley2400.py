"""The Keithley 2400 SourceMeter.

PyMeasure's own driver is not used: reading its ``voltage`` or ``current`` switches the output on, and its
``shutdown`` makes two queries before it switches off.
"""

from typing import ClassVar

from pymeasure.instruments.validators import strict_discrete_set, strict_range

from ..builtin import control
from ..driver import number
from ..errors import InstrumentError
from ..link import Link, LinkSettings
from ..roles import HeaterReading
from ..scpi import ScpiDriver, switch, zero_or_one
from .accuracy import Range, Rating

NOT_MEASURED = 9e37
_MODES = {"current": "CURR", "voltage": "VOLT"}


def _level(header: str, limit: float, docs: str) -> float:
    return control(f"{header}?", f"{header} %.6g", docs, validator=strict_range, values=(-limit, limit))


def _mode(reply: str) -> str:
    return strict_discrete_set(reply, _MODES.values())


def _reading(reply: str) -> tuple[HeaterReading, int]:
    voltage, current, _resistance, _time, status = map(number, reply.split(","))
    return HeaterReading(voltage, current), int(status)


def read_output(link: Link) -> tuple[HeaterReading, int]:
    """With the status word. Not ``:MEASURE?``, which would switch the output on."""
    return link.query(":READ?", _reading)


class Keithley2400(ScpiDriver):
    """The Keithley 2400 SourceMeter. No reading ever switches its output on."""

    link_settings = LinkSettings("Keithley 2400", "*IDN?", r"(?i)^KEITHLEY.*MODEL 2400")
    # The low-voltage corner of its output, and its accuracy over one year from SPEC-2400.
    # Each range reads to 105 % of its name.
    rating: ClassVar[Rating] = Rating(
        21.0,
        1.05,
        (Range(2.1, 1.2e-4, 300e-6), Range(21.0, 1.5e-4, 1.5e-3)),
        (
            Range(1.05e-5, 2.9e-4, 700e-12),
            Range(1.05e-4, 2.5e-4, 6e-9),
            Range(1.05e-3, 2.7e-4, 60e-9),
            Range(1.05e-2, 3.5e-4, 600e-9),
            Range(0.105, 5.5e-4, 6e-6),
            Range(1.05, 2.2e-3, 570e-6),
        ),
    )

    source_enabled = switch("OUTPUT", "Control whether the output is on (bool).")
    source_mode = control(
        ":SOURCE:FUNCTION?",
        ":SOURCE:FUNCTION %s",
        'Control what is sourced: "current" or "voltage".',
        cast=_mode,
        validator=strict_discrete_set,
        values=_MODES,
        map_values=True,
    )
    source_current = _level(":SOURCE:CURRENT", 1.05, "Control the sourced current in A, up to 1.05.")
    source_voltage = _level(":SOURCE:VOLTAGE", 210, "Control the sourced voltage in V, up to 210.")
    compliance_current = _level(":SENSE:CURRENT:PROTECTION", 1.05, "Control the current limit in A.")
    compliance_voltage = _level(":SENSE:VOLTAGE:PROTECTION", 210, "Control the voltage limit in V.")
    wires = control(
        ":SYSTEM:RSENSE?",
        ":SYSTEM:RSENSE %d",
        "Control whether the voltage is sensed on 2 wires or on 4.",
        cast=zero_or_one,
        validator=strict_discrete_set,
        values={2: 0, 4: 1},
        map_values=True,
    )

    @property
    def reading(self) -> HeaterReading:
        """Measure ``voltage`` in V, ``current`` in A and ``power`` in W together. The output must be on."""
        if not self.source_enabled:
            raise InstrumentError(f"{self.link.name} cannot measure with its output off")
        # Or what is sourced would come back as its setting.
        self.link.write_all(":SENSE:RESISTANCE:MODE MAN", ":SENSE:FUNCTION:ALL")
        reading, _ = read_output(self.link)
        if max(abs(reading.voltage), abs(reading.current)) > NOT_MEASURED:
            raise InstrumentError(f"{self.link.name} is overloaded")
        return reading

    @property
    def voltage(self) -> float:
        """Measure the voltage in V. The output must be on."""
        return self.reading.voltage

    @property
    def current(self) -> float:
        """Measure the current in A. The output must be on."""
        return self.reading.current

    def enable_source(self) -> None:
        """Switch the output on."""
        self.source_enabled = True

    def disable_source(self) -> None:
        """Switch the output off."""
        self.source_enabled = False

    def read_once(self) -> str:
        """Whether the output is on, in a few words."""
        return f"the output is {'ON' if self.source_enabled else 'off'}"

    def shutdown(self) -> None:
        """Switch the output off at once. Raises ``InstrumentError`` unless it then reads as off."""
        self.confirm("source_enabled", False)
        super().shutdown()
