"""One output of a bench supply, as a heater's source. It is driven in volts: its current settings are as
coarse as the whole current."""

from ..errors import InstrumentError
from ..scpi import check_set_up
from .supplies import Supply

_STEP = 2e-3  # volts or amps: no setting is rounded by more


class SupplyOutput:
    """The supply is not reset, since its other outputs may be in use."""

    settling = 0.1

    def __init__(self, supply: Supply, output: int) -> None:
        self._supply, self.link = supply, supply.link
        self._output, self._rating = output, supply.ratings[output]
        self._channel = supply.channels[output]
        self._switch = self._channel._switch()
        self._ohms = self._volts = 0.0
        self._on = False

    def identify(self) -> str:
        """A shared switch is refused here, before even "off" would cut whatever the other outputs feed."""
        identity = self._supply.identify()
        self._channel._check_switched_alone("the heater")
        return identity

    def read_once(self) -> str:
        self._channel._check_switched_alone("the heater")
        state = "ON" if self._switch.output_enabled else "off"
        return f"output {self._output} is {state}: {self.read_volts():.3f} V, {self.read_amps():.4f} A"

    def prepare(self, most_amps: float, ohms: float) -> None:
        self.switch_off()
        self._supply.clear()
        self._ohms, self._volts = ohms, 0.0
        self.confirm_level()
        # Wide by its own error, or the limit could cut in below the current that is wanted.
        limit = min(round(1.1 * most_amps + self._rating.amp_errors[-1].offset, 3), self._rating.amps)
        self._supply.confirm("current_limit", limit, tolerance=_STEP, of=self._channel)
        check_set_up(self.link)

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
            self._supply.confirm("output_enabled", True, of=self._switch)
            self._on = True

    def confirm_level(self) -> None:
        self._supply.confirm("voltage_setpoint", self._volts, tolerance=_STEP, of=self._channel)

    def check_on(self) -> None:
        if not self._switch.output_enabled:
            raise InstrumentError(
                f"output {self._output} of {self.link.name} has gone off: "
                "the supply has tripped, or was changed at its panel"
            )

    def read_volts(self) -> float:
        return self._channel.voltage

    def read_amps(self) -> float:
        return self._channel.current

    def send_off(self) -> None:
        self.link.write_now(self._channel.insert_id(self._channel._off_command))

    def switch_off(self) -> None:
        self._supply.confirm("output_enabled", False, of=self._switch)
        self._on = False
