"""Keysight bench supplies, through PyMeasure's channels. They are driven in volts: their current
settings are as coarse as the whole current."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from pymeasure.adapters import Adapter
from pymeasure.instruments.keysight import keysightE3631A, keysightE36312A
from pyvisa.constants import StopBits

from ..driver import Driver, DriverChannel
from ..errors import InstrumentError
from ..link import Manners
from ..scpi import ScpiDriver, switch
from .accuracy import Range, Ranges

_STEP = 2e-3  # volts or amps: no setting is rounded by more


@dataclass(frozen=True)
class Rating:
    """One output: what it can give, and the limits of error of its read-back."""

    volts: float
    amps: float
    volt_errors: Ranges
    amp_errors: Ranges


def _anywhere(gain: float, offset: float) -> Ranges:
    return (Range(math.inf, gain, offset),)


class _E36312AChannel(DriverChannel, keysightE36312A.VoltageChannel):
    pass


class _E3631AChannel(DriverChannel, keysightE3631A.VoltageChannel):
    pass


class Supply(ScpiDriver):
    """It is not reset, since its other outputs may be in use."""

    ratings: ClassVar[dict[int, Rating]]
    channel_type: ClassVar[type[DriverChannel]]
    settling = 0.1

    def __init__(self, adapter: str | Adapter, *, output: int, **kwargs: Any) -> None:
        super().__init__(adapter, **kwargs)
        self._output, self._rating = output, self.ratings[output]
        self._channel: Any = self.channel_type(self, output)
        self._channel.current_limit_values = [0, self._rating.amps]
        self._ohms = self._volts = 0.0
        self._on = False

    @property
    def off_command(self) -> str:
        raise NotImplementedError

    @property
    def enabled(self) -> int:
        raise NotImplementedError

    @enabled.setter
    def enabled(self, on: int) -> None:
        raise NotImplementedError

    def read_once(self) -> str:
        state = "ON" if self.enabled else "off"
        return f"output {self._output} is {state}: {self.read_volts():.3f} V, {self.read_amps():.4f} A"

    def prepare(self, most_amps: float, ohms: float) -> None:
        self.switch_off()
        self.write("*CLS")
        self._ohms, self._volts = ohms, 0.0
        self.confirm_level()
        # Wide by its own error, or the limit could cut in below the current that is wanted.
        limit = min(round(1.1 * most_amps + self._rating.amp_errors[-1].offset, 3), self._rating.amps)
        self.confirm("current_limit", limit, tolerance=_STEP, of=self._channel)
        self.check_set_up()

    def assume_prepared(self, most_amps: float) -> None:
        """No reading depends on the limits."""

    def follow(self, command: str) -> None:
        """Nor on the settings: both are measured."""

    def drive(self, amps: float) -> None:
        self._volts = round(min(amps * self._ohms, self._rating.volts), 4)
        if self._on:
            self._channel.voltage_setpoint = self._volts
        else:
            self.confirm_level()
            self.confirm("enabled", 1)
            self._on = True

    def confirm_level(self) -> None:
        self.confirm("voltage_setpoint", self._volts, tolerance=_STEP, of=self._channel)

    def check_on(self) -> None:
        if not self.enabled:
            raise InstrumentError(
                f"output {self._output} of {self.link.name} has gone off: "
                "the supply has tripped, or was changed at its panel"
            )

    def read_volts(self) -> float:
        return self._channel.voltage

    def read_amps(self) -> float:
        return self._channel.current

    def send_off(self) -> None:
        self.link.write_now(self.off_command)

    def switch_off(self) -> None:
        self.confirm("enabled", 0)
        self._on = False


class KeysightE36312A(Supply):
    manners = Manners("Keysight E36312A", "*IDN?", r"^[^,]*, *E36312A,")
    channel_type = _E36312AChannel
    ratings: ClassVar[dict[int, Rating]] = {
        1: Rating(6, 5, _anywhere(4e-4, 2e-3), (Range(0.02, 2.5e-3, 80e-6), *_anywhere(5e-4, 3e-3))),
        **dict.fromkeys(
            (2, 3),
            Rating(25, 1, _anywhere(4e-4, 5e-3), (Range(0.01, 2.5e-3, 80e-6), *_anywhere(4e-4, 3e-3))),
        ),
    }

    @property
    def off_command(self) -> str:
        return f"OUTPut 0, (@{self._output})"

    @property
    def enabled(self) -> int:
        return int(self._channel.output_enabled)

    @enabled.setter
    def enabled(self, on: int) -> None:
        self._channel.output_enabled = bool(on)


class KeysightE3631A(Supply):
    """One switch serves all three outputs; it does not know PyMeasure's command for a single one."""

    manners = Manners("Keysight E3631A", "*IDN?", r"^[^,]*, *E3631A,", serial_greeting="SYST:REM")
    connection: ClassVar[dict[str, Any]] = {
        **Driver.connection,
        "asrl": {"baud_rate": 9600, "stop_bits": StopBits.two},
    }
    channel_type = _E3631AChannel
    ratings: ClassVar[dict[int, Rating]] = {
        1: Rating(6, 5, _anywhere(1e-3, 5e-3), _anywhere(2e-3, 10e-3)),
        2: Rating(25, 1, _anywhere(5e-4, 10e-3), _anywhere(1.5e-3, 4e-3)),
    }
    enabled: Any = Driver.control("OUTPut?", "OUTPut %d", "Control all three outputs: 1 is on.", cast=switch)

    @property
    def off_command(self) -> str:
        return "OUTPut 0"

    def identify(self) -> str:
        """Refused here, before even "off" is sent, which would cut whatever the other outputs feed."""
        identity = super().identify()
        for other in sorted({1, 2, 3} - {self._output}):
            if volts := _E3631AChannel(self, other).voltage_setpoint:
                raise InstrumentError(
                    f"output {other} of {self.link.name} is set to {volts:g} V, "
                    "and would be switched on and off with the heater"
                )
        return identity


SUPPLIES: dict[str, type[Supply]] = {"keysight-e36312a": KeysightE36312A, "keysight-e3631a": KeysightE3631A}
