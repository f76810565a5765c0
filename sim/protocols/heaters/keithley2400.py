"""The Keithley 2400 SourceMeter, with its traps: ``:MEASure?`` switches the output on, ``:READ?`` needs it
on, and a quantity that is sourced but not measured comes back as its setpoint."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..place import Place
from ..scpi import Handler, ScpiError, ScpiInstrument, boolean, bounded, choice

_NOT_MEASURED = 9.91e37
_ELEMENTS = ("VOLT", "CURR", "RES", "TIME", "STAT")
_FUNCTIONS = ("VOLTage[:DC]", "CURRent[:DC]", "RESistance")
_VOLT_RANGES = (0.2, 2.0, 20.0, 200.0)
_AMP_RANGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
_GAIN_ERROR, _VOLT_OFFSET = 5e-5, 10e-6  # typical bounds, well inside the one-year specification
_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"


@dataclass
class _Settings:
    """As after ``*RST``."""

    output: bool = False
    source: str = "VOLT"
    volts: float = 0.0
    amps: float = 0.0
    volt_limit: float = 21.0
    amp_limit: float = 105e-6
    remote_sense: bool = False
    terminals: str = "FRON"
    ohms_mode: str = "MAN"
    functions: frozenset[str] = frozenset({"CURR"})
    elements: tuple[str, ...] = _ELEMENTS


class Keithley2400(ScpiInstrument):
    models = ("keithley-2400",)
    latency = 0.04
    framing = ((300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600), 8, "none")

    def __init__(self, place: Place) -> None:
        self._cryostat, self._wired_to = place.cryostat, place.keys["terminals"][:4].upper()
        self._set = _Settings()
        scale = place.meter_error
        self._random = draw = place.noise("supply")
        self._volt_gain, self._amp_gain = (1 + scale * _GAIN_ERROR * draw.uniform(-1, 1) for _ in range(2))
        self._volt_offset = scale * _VOLT_OFFSET * draw.uniform(-1, 1)
        setting = self._setting
        super().__init__(
            place,
            {
                "*IDN?": lambda _: (
                    f"KEITHLEY INSTRUMENTS INC.,MODEL 2400,{self.serial_number},C32   Oct  4 2010"
                ),
                "*RST": self._reset,
                ":ABORt": lambda _: None,
                ":READ?": self._read,
                ":MEASure?": self._measure(None),
                **{f":MEASure:{name}?": self._measure(re.sub(r"[a-z].*", "", name)) for name in _FUNCTIONS},
                **setting(":OUTPut[1][:STATe]", "output", boolean),
                **setting(":SOURce[1]:FUNCtion[:MODE]", "source", lambda a: choice(a, "VOLTage", "CURRent")),
                **setting(f":SOURce[1]:VOLTage{_LEVEL}", "volts", lambda a: bounded(a, -210, 210)),
                **setting(f":SOURce[1]:CURRent{_LEVEL}", "amps", lambda a: bounded(a, -1.05, 1.05)),
                **setting("[:SENSe[1]]:VOLTage[:DC]:PROTection[:LEVel]", "volt_limit", _volt_limit),
                **setting("[:SENSe[1]]:CURRent[:DC]:PROTection[:LEVel]", "amp_limit", _amp_limit),
                **setting("[:SENSe[1]]:RESistance:MODE", "ohms_mode", lambda a: choice(a, "MANual")),
                **setting(":SYSTem:RSENse", "remote_sense", boolean),
                **setting(":ROUTe:TERMinals", "terminals", lambda a: choice(a, "FRONt", "REAR")),
                **setting(":FORMat:ELEMents[:SENSe[1]]", "elements", _elements),
                "[:SENSe[1]]:FUNCtion[:ON]:ALL": lambda _: self._enable("'VOLT','CURR','RES'"),
                "[:SENSe[1]]:FUNCtion[:ON]": self._enable,
            },
        )

    @property
    def output_on(self) -> bool:
        return self._set.output

    def _setting(self, header: str, name: str, parse: Callable[[str], Any]) -> dict[str, Handler]:
        return {
            header: lambda argument: self._change(name, parse(argument)),
            f"{header}?": lambda _: _text(getattr(self._set, name)),
        }

    def _change(self, name: str, value: Any) -> None:
        settings = self._set
        if name == "output" and not value and self._place.suffers("stuck-on"):
            return
        if name in ("source", "remote_sense", "terminals") and getattr(settings, name) != value:
            settings.output = False
        setattr(settings, name, value)
        limits = (0.0, 0.0)
        if settings.output and settings.terminals == self._wired_to:
            by_current = settings.source == "CURR"
            limits = (
                (settings.amps, settings.volt_limit) if by_current else (settings.amp_limit, settings.volts)
            )
        self._cryostat.drive(abs(limits[0]), abs(limits[1]), sensed_at_heater=settings.remote_sense)

    def _reset(self, _: str) -> None:
        self._set = _Settings()
        self._cryostat.drive(0.0, 0.0, sensed_at_heater=False)

    def _enable(self, argument: str) -> None:
        self._set.functions |= {choice(name.strip(" '\""), *_FUNCTIONS) for name in argument.split(",")}

    def _measure(self, function: str | None) -> Handler:
        def handler(argument: str) -> str:
            if function:
                self._set.functions = frozenset({function})
            self._change("output", True)
            return self._read(argument)

        return handler

    def _read(self, _: str) -> str:
        settings = self._set
        if not settings.output:
            raise ScpiError(803, "Not permitted with OUTPUT off")
        by_current = settings.source == "CURR"
        circuit = self._cryostat.circuit()
        volts, limited = (
            circuit.heater_volts if settings.remote_sense else circuit.terminal_volts,
            circuit.limited,
        )
        if settings.terminals != self._wired_to:
            volts, limited = settings.volt_limit if by_current else settings.volts, True
        sign = math.copysign(1, settings.amps if by_current else settings.volts)
        volts = self._digitised(sign * volts * self._volt_gain + self._volt_offset, _VOLT_RANGES)
        amps = self._digitised(sign * circuit.amps * self._amp_gain, _AMP_RANGES)

        sensed = settings.functions
        bits = {
            2: settings.terminals == "FRON",
            3: limited == by_current,
            11: "VOLT" in sensed,
            12: "CURR" in sensed,
            13: "RES" in sensed,
            15 if by_current else 14: True,
            22: settings.remote_sense,
        }
        values = {
            "VOLT": volts if "VOLT" in sensed else _NOT_MEASURED if by_current else settings.volts,
            "CURR": amps if "CURR" in sensed else settings.amps if by_current else _NOT_MEASURED,
            "RES": volts / amps if "RES" in sensed and amps else _NOT_MEASURED,
            "TIME": self.now() % 100_000,
            "STAT": sum([1 << bit for bit, is_set in bits.items() if is_set]),
        }
        return ",".join([f"{values[element]:+.6E}" for element in settings.elements])

    def _digitised(self, value: float, ranges: tuple[float, ...]) -> float:
        """On the lowest range that holds it, with 200,000 or 100,000 counts and one count of noise."""
        full_scale = next((limit for limit in ranges if abs(value) <= 1.05 * limit), ranges[-1])
        count = full_scale / (2e5 if ranges is _VOLT_RANGES else 1e5)
        return round(value / count + self._random.gauss(0, 1)) * count


def _volt_limit(argument: str) -> float:
    return bounded(argument, -210, 210)


def _amp_limit(argument: str) -> float:
    return bounded(argument, -1.05, 1.05)


def _elements(argument: str) -> tuple[str, ...]:
    notations = ("VOLTage", "CURRent", "RESistance", "TIME", "STATus")
    chosen = {choice(name.strip(), *notations) for name in argument.split(",")}
    return tuple(element for element in _ELEMENTS if element in chosen)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return f"{value:+.6E}"
    return value if isinstance(value, str) else ",".join(value)
