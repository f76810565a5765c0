"""Lake Shore instruments. They are not SCPI: a bad message gets no reply, and sets a bit in ``*ESR?``."""

import math
from functools import lru_cache
from typing import NamedTuple

from ...physics.sensor import sensor_units
from ..base import Twin
from ..place import Place
from .inputs import CHOOSE_DIODE_CURRENT, diode_current, input_type, reading_filter
from .outputs import COMMAND_ERROR, EXECUTION_ERROR, Outputs, Refused, Wiring

_POWER_ON = 128
_BELOW_CURVE, _ABOVE_CURVE, _OVER_RANGE = 16, 32, 128
_CURVE = (0.3, 325.0)


class _Facts(NamedTuple):
    """It takes the ``commands_of`` a model, which is another's number if it differs only in these facts.

    ``inputs`` are those that input 0 stands for, if ``reads_all``.
    """

    commands_of: int
    identity: str
    inputs: str
    baud_rates: tuple[int, ...]
    updates_per_second: int = 10
    chains_queries: bool = True
    reads_all: bool = True


_SLOW = (300, 1200, 9600)
_218 = _Facts(218, "MODEL218S,{},031604", "1 2 3 4 5 6 7 8", _SLOW, 2, chains_queries=False)
_331 = _Facts(331, "MODEL331S,{},061404", "A B", _SLOW, chains_queries=False, reads_all=False)
_340 = _Facts(340, "MODEL340,{},061407", "A B", (*_SLOW, 19200), 20, chains_queries=False, reads_all=False)
_224_INPUTS = "A B C1 C2 C3 C4 C5 D1 D2 D3 D4 D5"
_MODELS = {
    "lakeshore-218": _218,
    "lakeshore-224": _Facts(224, "MODEL224,{}/#######/#######,1.1", _224_INPUTS, (57600,)),
    "lakeshore-331": _331,
    "lakeshore-332": _331._replace(identity="MODEL332S,{},020301"),
    "lakeshore-335": _Facts(335, "MODEL335,{}/#######,2.1", "A B", (57600,), reads_all=False),
    "lakeshore-336": _Facts(336, "MODEL336,{}/#######,2.9", "A B C D", (57600,)),
    "lakeshore-340": _340,
    "lakeshore-350": _Facts(350, "MODEL350,{}/#######,1.0", "A B C D", (57600,)),
}


class LakeShore(Twin):
    """Inputs with no sensor are open. One whose curve is given has none in the instrument, unless a loop
    needs it."""

    models = tuple(_MODELS)
    terminator = "\r\n"
    quiet_time = 0.05

    def __init__(self, place: Place) -> None:
        super().__init__(place)
        self._facts, self._wiring = _MODELS[place.model], Wiring.of(place.keys)
        self._model, self._cryostat = self._facts.commands_of, place.cryostat
        self.framing = (self._facts.baud_rates, 7, "odd")
        self.outputs = Outputs(self._model, self._wiring, place)
        self._events = _POWER_ON
        self._latest: dict[str, tuple[int, float, int]] = {}

    @property
    def output_on(self) -> bool:
        return self.outputs.heater_on

    def respond(self, message: str) -> str | None:
        chains = self._facts.chains_queries
        if len(message) > (255 if chains else 64):
            self._events |= COMMAND_ERROR
            return None
        replies = []
        for mnemonic, argument in _commands(message):
            try:
                replies.append(self._carry_out(mnemonic, argument))
            except Refused as refusal:
                self._events |= refusal.args[0]
        return ";".join(filter(None, replies if chains else replies[-1:])) or None

    def _carry_out(self, mnemonic: str, argument: str) -> str | None:
        match mnemonic, argument:
            case "KRDG?" | "CRDG?" | "SRDG?", "0" if self._facts.reads_all:
                return ",".join([self._value(mnemonic, name) for name in self._facts.inputs.split()])
            case "KRDG?" | "CRDG?" | "SRDG?", _:
                return self._value(mnemonic, argument)
            case "RDGST?", _:
                return f"{self._reading(argument)[1]:03d}"
            case "INTYPE?", _:
                return input_type(self._model, self._diode_amps(self._in_group(argument)))
            case "DIOCUR?", _ if self._model in CHOOSE_DIODE_CURRENT:
                return diode_current(self._diode_amps(argument))
            case "FILTER?", _:
                return reading_filter(self._cryostat.filter_length if self._end(argument) else 1)
            case "*IDN?", "":
                return f"LSCI,{self._facts.identity.format(self.serial_number)}"
            case "*ESR?", "":
                events, self._events = self._events, 0
                return f"{events:03d}"
            case "*OPC?", "":
                return "1"
            case "*STB?" | "*TST?", "":
                return "0"
            case "*RST", "":
                return self.outputs.switch_off()
            case "*CLS", "":
                self._events = 0
                return None
            case "" | "*WAI", "":
                return None
        return self.outputs.carry_out(mnemonic, argument)

    def _value(self, query: str, name: str) -> str:
        kelvin = self._reading(name)[0]
        if query == "SRDG?":
            is_diode = self._diode_amps(name) > 0
            units = sensor_units(kelvin, self._wiring.curves.get(name), is_diode=is_diode) if kelvin else 0.0
            return _six_digits(units) if self._model == 340 else _five_digits(units)
        if name in self._wiring.curves and not (
            self._wiring.base_output and self._wiring.sensors[name] == "cold"
        ):
            kelvin = 0.0
        value = kelvin - (273.15 if query == "CRDG?" else 0.0)
        if self._model == 340:
            return f"{value:+08.3f}E+0"
        return f"{value:+07.3f}" if self._model == 218 and abs(value) < 100 else _five_digits(value)

    def _reading(self, name: str) -> tuple[float, int]:
        """Kelvin and status. Asking faster than the instrument updates repeats the last one."""
        if not (end := self._end(name)):
            return 0.0, _OVER_RANGE
        rate = self._facts.updates_per_second
        update = math.floor(self.now() * rate)
        if name not in self._latest or self._latest[name][0] != update:
            self._latest[name] = (update, *_judged(self._cryostat.sense(end, rate)))
        return self._latest[name][1:]

    def _end(self, name: str) -> str | None:
        """Where that input's sensor is, if it has one."""
        if name not in self._wiring.sensors and name not in self._facts.inputs.split():
            raise Refused(EXECUTION_ERROR)
        return self._wiring.sensors.get(name)

    def _diode_amps(self, name: str) -> float:
        return self._cryostat.diode_amps[end] if (end := self._end(name)) else 0.0

    def _in_group(self, name: str) -> str:
        """A 218 has one type for each group of four inputs. This is the input that decides it."""
        if self._model != 218:
            return name
        if not (group := {"A": "1234", "B": "5678"}.get(name)):
            raise Refused(EXECUTION_ERROR)
        return max(group, key=self._diode_amps)


@lru_cache(maxsize=64)  # a run asks the same few things over and over
def _commands(message: str) -> list[tuple[str, str]]:
    parts = [part.strip().removeprefix(":").partition(" ") for part in message.upper().split(";")]
    return [(mnemonic, argument.strip()) for mnemonic, _, argument in parts]


def _judged(kelvin: float | None) -> tuple[float, int]:
    if kelvin is None:
        return 0.0, _OVER_RANGE
    if kelvin == 0:
        return 0.0, 0  # an input with no curve reads 0 K, perhaps with a clean status
    if _CURVE[0] <= kelvin <= _CURVE[1]:
        return kelvin, 0
    return 0.0, _BELOW_CURVE if kelvin < _CURVE[0] else _ABOVE_CURVE


def _five_digits(value: float) -> str:
    return f"{value:+#.5g}" if abs(value) >= 1 else f"{value:+.4f}"


def _six_digits(value: float) -> str:
    exponent = 3 if abs(value) >= 1000 else 0
    return f"{value / 10**exponent:+#.6g}E+{exponent}"
