"""Two Keysight triple supplies. The E3631A acts on the output last selected, has one switch for all
three, and knows no channel lists."""

import re
from dataclasses import dataclass
from typing import ClassVar

from ..place import Place
from ..scpi import (
    Handler,
    ScpiError,
    ScpiInstrument,
    Setting,
    boolean,
    bounded,
    choice,
    ignored,
    only_off,
    whole,
)

_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_GAIN_ERROR = 2e-4
_OVER_RATING = 1.03
_SETTINGS = {
    "display": Setting(":DISPlay[:WINDow][:STATe]", True, boolean),
    "tracking": Setting(":OUTPut:TRACk[:STATe]", False, only_off),
}


@dataclass(eq=False)
class _Output:
    most_volts: float
    most_amps: float
    volts: float = 0.0
    amps: float = 1.0
    on: bool = False

    def level(self, name: str, argument: str) -> float:
        """The ``volts`` or ``amps`` that are asked for. On a negative output, MAX is the most negative."""
        most = getattr(self, f"most_{name}")
        if argument.upper().startswith("M"):
            return most if choice(argument, "MINimum", "MAXimum") == "MAX" else 0.0
        return bounded(argument, *sorted([0, most]))


class _Supply(ScpiInstrument):
    """The heater is on the config's ``output``; the others are open."""

    latency = 0.08
    identity: ClassVar[str]
    output_names: ClassVar[dict[str, int]]
    limits: ClassVar[tuple[tuple[float, float], ...]]
    # Typical offsets and steps: of the voltage setting and read-back, and of the current read-back.
    volt_offset: ClassVar[float]
    volt_step: ClassVar[float]
    amp_offset: ClassVar[float]
    amp_step: ClassVar[float]

    def __init__(self, place: Place) -> None:
        self._random = place.noise("supply noise")
        self._outputs = [_Output(volts, amps, amps=amps / _OVER_RATING) for volts, amps in self.limits]
        self._wired, self._selected = self._outputs[place.keys["output"] - 1], self._outputs[0]
        self._setting_error = place.error("supply setting", self.volt_offset)
        self._errors_of = {
            name: (
                1 + place.error(f"{name} gain", _GAIN_ERROR),
                place.error(f"{name} offset", offset),
                step,
            )
            for name, offset, step in [
                ("volts", self.volt_offset, self.volt_step),
                ("amps", self.amp_offset, self.amp_step),
            ]
        }
        super().__init__(
            place,
            {
                "*IDN?": lambda _: self.identity.format(self.serial_number),
                "*RST": self.reset,
                **dict.fromkeys([":SYSTem:REMote", ":SYSTem:LOCal", ":SYSTem:BEEPer[:IMMediate]"], ignored),
                ":INSTrument:NSELect": lambda argument: self._select(
                    self._outputs[whole(1, 3)(argument) - 1]
                ),
                ":INSTrument:NSELect?": lambda _: str(self._outputs.index(self._selected) + 1),
                ":INSTrument[:SELect]": lambda argument: self._select(self._named(argument)),
                ":APPLy": self._apply,
                **self._level(f"[:SOURce]:VOLTage{_LEVEL}", "volts"),
                **self._level(f"[:SOURce]:CURRent{_LEVEL}", "amps"),
                ":OUTPut[:STATe]": self._switch,
                ":OUTPut[:STATe]?": lambda argument: str(int(self._addressed(argument)[1].on)),
                ":MEASure[:SCALar][:VOLTage][:DC]?": lambda argument: self._measure("volts", argument),
                ":MEASure[:SCALar]:CURRent[:DC]?": lambda argument: self._measure("amps", argument),
            },
            _SETTINGS,
        )

    @property
    def output_on(self) -> bool:
        return self._wired.on

    def reset(self, _: str = "") -> None:
        super().reset()
        for output in self._outputs:
            output.volts, output.amps, output.on = 0.0, output.most_amps / _OVER_RATING, False
        self._selected = self._outputs[0]
        self._drive()

    def _addressed(self, argument: str) -> tuple[str, _Output]:
        return argument, self._selected

    def _switched_with(self, output: _Output) -> list[_Output]:
        return [output]

    def _select(self, output: _Output) -> None:
        self._selected = output

    def _named(self, name: str) -> _Output:
        return self._outputs[self.output_names[choice(name, *self.output_names)] - 1]

    def _apply(self, argument: str) -> None:
        name, *values = map(str.strip, argument.split(","))
        output = self._named(name)
        levels = {
            each: output.level(each, value) for each, value in zip(("volts", "amps"), values, strict=False)
        }
        vars(output).update(levels)
        self._select(output)
        self._drive()

    def _level(self, header: str, name: str) -> dict[str, Handler]:
        def set_level(argument: str) -> None:
            value, output = self._addressed(argument)
            setattr(output, name, output.level(name, value))
            self._drive()

        return {header: set_level, f"{header}?": lambda a: f"{getattr(self._addressed(a)[1], name):+.8E}"}

    def _switch(self, argument: str) -> None:
        value, output = self._addressed(argument)
        if (on := boolean(value)) or not self._place.suffers("stuck-on"):
            for each in self._switched_with(output):
                each.on = on
            self._drive()

    def _true_volts(self, output: _Output) -> float:
        volts = round(abs(output.volts) / self.volt_step) * self.volt_step + self._setting_error
        return max(volts, 0.0) if output.on else 0.0

    def _drive(self) -> None:
        self._place.cryostat.drive(self._wired.amps, self._true_volts(self._wired), sensed_at_heater=False)

    def _measure(self, name: str, argument: str) -> str:
        output_name, output = self._addressed(argument)
        if output_name:
            output = self._named(output_name)
        true = {"volts": self._true_volts(output), "amps": 0.0}
        if output is self._wired:
            circuit = self._place.cryostat.circuit()
            true = {"volts": circuit.terminal_volts, "amps": circuit.amps}
        gain, offset, step = self._errors_of[name]
        return f"{round(self._random.gauss((true[name] * gain + offset) / step, 0.5)) * step:+.8E}"


class E36312A(_Supply):
    models = ("keysight-e36312a",)
    identity = "Keysight Technologies,E36312A,{},2.1.0-1.0.4-1.12"
    output_names: ClassVar = {"P6V": 1, "P25V": 2, "N25V": 3, "CH1": 1, "CH2": 2, "CH3": 3}
    limits = ((6.18, 5.15), (25.75, 1.03), (25.75, 1.03))
    volt_offset, volt_step, amp_offset, amp_step = 1e-3, 0.25e-3, 20e-6, 1e-6

    def _addressed(self, argument: str) -> tuple[str, _Output]:
        if not (listed := re.fullmatch(r"(?:(.*?) *, *)?\(@(\d)\)", argument)):
            return argument, self._selected
        if listed[2] not in "123":
            raise ScpiError(-222, "Data out of range")
        return listed[1] or "", self._outputs[int(listed[2]) - 1]


class E3631A(_Supply):
    models = ("keysight-e3631a",)
    identity = "HEWLETT-PACKARD,E3631A,{},2.1-5.0-1.0"
    framing = ((300, 600, 1200, 2400, 4800, 9600), 8, "none")
    output_names: ClassVar = {"P6V": 1, "P25V": 2, "N25V": 3}
    limits = ((6.18, 5.15), (25.75, 1.03), (-25.75, 1.03))
    volt_offset, volt_step, amp_offset, amp_step = 2e-3, 0.5e-3, 0.5e-3, 0.1e-3

    def _addressed(self, argument: str) -> tuple[str, _Output]:
        if "@" in argument:
            raise ScpiError(-108, "Parameter not allowed")
        return argument, self._selected

    def _switched_with(self, output: _Output) -> list[_Output]:
        return self._outputs
