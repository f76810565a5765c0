"""The control outputs of a Lake Shore 331, 335, 336, 340 or 350.

They are found as a lab might leave them: off, in closed loop, and displaying power. The 331 and 340
take the first number after ``RANGE`` for the range, so the 336's "off", ``RANGE 1,0``, switches them on.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ....analysis.readers.sensor_curve import SensorCurve, read_sensor_curve
from ..place import Place
from .loop import PERIOD, Loop

EXECUTION_ERROR, COMMAND_ERROR = 16, 32
_OPEN_LOOP, _CLOSED_LOOP, _IN_POWER = 3, 1, 2
_COMPLIANCE = 50.0
_CURRENT_ERROR = 0.005  # unless the config states one
_COUNTS = 2**16
_INPUT_NUMBERS = ("", "A", "B", "C", "D", "D2", "D3", "D4", "D5")

# For each field of a setting: its first value, its limits, and its form in a reply.
_Field = tuple[float | str, float, float, str]
_FLAG: _Field = (0, 0, 1, ".0f")
_DISPLAY: _Field = (_IN_POWER, 1, 2, ".0f")
_GAIN: _Field = (50, 0, 1000, "+07.1f")
_HTRSET: list[_Field] = [(1, 1, 2, ".0f"), (2, 0, 4, ".0f"), (0, 0, 2, "+.3f"), _DISPLAY]
_SHARED: dict[str, list[_Field]] = {
    "SETP": [(0, 0, 2000, "+.3f")],
    "MOUT": [(0, 0, 100, "+.2f")],
    "PID": [_GAIN, _GAIN, (0, 0, 1000, "+06.1f")],
    "RAMP": [_FLAG, (10, 0, 100, "+.1f")],
}
_NEWER = _SHARED | {"OUTMODE": [(1, 0, 5, ".0f"), (1, 0, 8, ".0f"), _FLAG], "HTRSET": _HTRSET}
_OLDER = _SHARED | {"CMODE": [(1, 1, 6, ".0f")]}
_SLOPE: _Field = (0, 0, 100, "05.1f")
_SETTINGS: Mapping[int, Mapping[str, Sequence[_Field]]] = {
    331: _OLDER | {"RANGE": [(0, 0, 3, ".0f")], "CSET": [("A", 0, 0, ""), (1, 1, 3, ".0f"), _FLAG, _DISPLAY]},
    335: _NEWER | {"RANGE": [(0, 0, 3, ".0f")], "HTRSET": [_FLAG, *_HTRSET]},
    336: _NEWER | {"RANGE": [(0, 0, 3, ".0f")]},
    340: _OLDER
    | {
        "RANGE": [(0, 0, 5, ".0f")],
        "CSET": [("A", 0, 0, ""), (1, 1, 3, ".0f"), _FLAG, _FLAG],
        "CLIMIT": [(325, 0, 2000, "+08.3f"), _SLOPE, _SLOPE, (3, 1, 4, ".0f"), (5, 0, 5, ".0f")],
        "CDISP": [(1, 0, 3, ".0f"), (25, 0, 1000, "04.0f"), _DISPLAY, _FLAG],
    },
    350: _NEWER | {"RANGE": [(0, 0, 5, ".0f")]},
}


class Refused(Exception):
    """Its argument is the bit to set in the event register."""


@dataclass(frozen=True)
class Wiring:
    """``sensors`` maps inputs to ``hot`` or ``cold``, and ``curves`` says how some of those respond.

    One output may heat the block, and one the cold plate. The first's current is off by up to the
    fraction ``current_error``.
    """

    sensors: Mapping[str, str]
    curves: Mapping[str, SensorCurve]
    heater_output: int | None
    base_output: int | None
    current_error: float

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Self:
        sensors = {keys[end]: end for end in ("hot", "cold") if keys.get(end)}
        files = {name: keys[f"{end}_curve"] for name, end in sensors.items()}
        curves = {name: read_sensor_curve(file) for name, file in files.items() if file}
        error = _CURRENT_ERROR if (stated := keys.get("current_tolerance")) is None else stated
        return cls(sensors, curves, keys.get("output"), keys.get("base_output"), error)


class Outputs:
    def __init__(self, model: int, wiring: Wiring, place: Place) -> None:
        self._model, self._wiring, self._place = model, wiring, place
        self._older = model in (331, 340)
        self._forms = _SETTINGS.get(model, {})
        self.settings: dict[int, dict[str, list]] = {
            output: {name: [first for first, *_ in fields] for name, fields in self._forms.items()}
            for output in ((1, 2, 3, 4) if model in (336, 350) else (1, 2))
        }
        self._loop: Loop | None = None
        self._gain = 1 + place.error("controller current", wiring.current_error)

    @property
    def heater_on(self) -> bool:
        output = self._wiring.heater_output
        return output is not None and self.settings[output]["RANGE"][0] > 0

    def switch_off(self) -> None:
        for output in self.settings if self._forms else ():
            self._set(output, "RANGE", ["0"])

    def carry_out(self, mnemonic: str, argument: str) -> str | None:
        name = mnemonic.removesuffix("?")
        if name not in self._forms and not (self._forms and mnemonic in ("HTR?", "HTRST?")):
            raise Refused(COMMAND_ERROR)
        values = [text.strip() for text in argument.split(",")] if argument else []
        implied = self._older and name in ("RANGE", "HTR", "HTRST")
        number = "1" if implied else "" if not values else values.pop(0)
        if not (number.isdigit() and (output := int(number)) in self.settings):
            raise Refused(EXECUTION_ERROR)
        if output > 2 and name.startswith("HTR"):  # those are analog outputs
            raise Refused(EXECUTION_ERROR)
        match mnemonic:
            case "HTR?":
                return f"{self._percent(output):+06.1f}"
            case "HTRST?":
                return self._status(output)
            case _ if mnemonic.endswith("?"):
                pairs = zip(self.settings[output][name], self._forms[name], strict=True)
                return ",".join(format(value, form) for value, (*_, form) in pairs)
        self._set(output, name, values)
        return None

    def _set(self, output: int, name: str, values: list[str]) -> None:
        forms, settings = self._forms[name], self.settings[output]
        if not values or (len(values) != len(forms) and not self._older):
            raise Refused(COMMAND_ERROR)
        parsed = [_parse(text, form) for text, form in zip(values, forms, strict=False)]
        heater_off = (name, parsed, output) == ("RANGE", [0], self._wiring.heater_output)
        if heater_off and self._place.suffers("stuck-on", "heater"):
            return
        settings[name][: len(parsed)] = parsed
        if self._model == 340:
            settings["RANGE"] = [min(settings["RANGE"][0], settings["CLIMIT"][4])]
        if output == self._wiring.heater_output:
            self._drive_heater(output)
            if self._loop is None and self._controls(output, "hot") and self.heater_on:
                self._loop = Loop()
                self._regulate_block(output, self._loop)
        if output == self._wiring.base_output:
            self._regulate_plate(output)

    def _mode(self, output: int) -> tuple[float, str]:
        """With the control input; a setpoint in other units than kelvin counts as no input."""
        settings = self.settings[output]
        if not self._older:
            return settings["OUTMODE"][0], _INPUT_NUMBERS[int(settings["OUTMODE"][1])]
        name, units, enabled, _ = settings["CSET"]
        return settings["CMODE"][0] if enabled or self._model == 331 else 0, name if units == 1 else ""

    def _scale(self, output: int) -> tuple[float, bool]:
        """Full scale in A, and whether percentages are of power."""
        settings = self.settings[output]
        if self._model == 331:
            amps, display = 1.0, settings["CSET"][3]
        elif self._model == 340:
            amps, display = 2 ** (settings["CLIMIT"][3] - 3), settings["CDISP"][2]
        else:
            code, user, display = settings["HTRSET"][-3:]
            amps = 0.1 if (self._model, output) == (350, 2) else (user, 0.707, 1.0, 1.414, 2.0)[int(code)]
        heater_range, top = settings["RANGE"][0], self._forms["RANGE"][0][2]
        return amps / math.sqrt(10) ** (top - heater_range) if heater_range else 0.0, display == _IN_POWER

    def _controls(self, output: int, end: str) -> bool:
        """Whether it is in closed loop on the sensor at that end."""
        mode, name = self._mode(output)
        sensors = {key.replace("D1", "D"): end for key, end in self._wiring.sensors.items()}
        return mode == _CLOSED_LOOP and sensors.get(name) == end

    def _percent(self, output: int) -> float:
        settings = self.settings[output]
        if not settings["RANGE"][0]:
            return 0.0
        if self._mode(output)[0] == _OPEN_LOOP:
            return settings["MOUT"][0]
        return self._loop.percent if self._loop and output == self._wiring.heater_output else 0.0

    def _drive_heater(self, output: int) -> None:
        full_scale, in_power = self._scale(output)
        share = (self._percent(output) / 100) ** (0.5 if in_power else 1)
        amps = full_scale * round(share * _COUNTS) / _COUNTS * self._gain
        compliance = 10.0 if (self._model, output) == (350, 2) else _COMPLIANCE
        self._place.cryostat.drive(amps, compliance, sensed_at_heater=False)

    def _regulate_block(self, output: int, loop: Loop) -> None:
        settings, timeline = self.settings[output], self._place.timeline
        running = self.heater_on and self._controls(output, "hot")
        if running and (kelvin := self._place.cryostat.sense("hot")):
            loop.update(settings["SETP"][0] - kelvin, settings["PID"], settings["MOUT"][0])
            timeline.at(timeline.now() + PERIOD, lambda: self._regulate_block(output, loop))
        else:
            self._loop = None
            if running:  # its sensor has failed
                settings["RANGE"] = [0]
        self._drive_heater(output)

    def _regulate_plate(self, output: int) -> None:
        amps = self._scale(output)[0] if self._controls(output, "cold") else 0.0
        self._place.cryostat.regulate_plate(self.settings[output]["SETP"][0], amps)

    def _status(self, output: int) -> str:
        code = 0
        if output == self._wiring.heater_output and self._percent(output):
            circuit = self._place.cryostat.circuit()
            code = 1 if circuit.limited else 2 if circuit.heater_volts < circuit.amps else 0
        return f"{code and code + 4:02d}" if self._model == 340 else str(code)


def _parse(text: str, form: _Field) -> float | str:
    first, low, high, style = form
    if isinstance(first, str):
        if text not in ("A", "B", "C", "D"):
            raise Refused(EXECUTION_ERROR)
        return text
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text):  # no exponents
        raise Refused(COMMAND_ERROR)
    if not low <= float(text) <= high:
        raise Refused(EXECUTION_ERROR)
    return float(format(float(text), style))
