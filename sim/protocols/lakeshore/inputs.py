"""The sensor inputs: their readings, and how each is set up."""

import math

from ...physics.sensor import sensor_units
from ..place import Place
from .facts import Facts
from .settings import CELSIUS, EXECUTION_ERROR, KELVIN, SENSOR_UNITS, UNITS, Backlog, Refused, parsed, split
from .wiring import Wiring

CURVE_TOP = 325.0
_CURVE_BOTTOM, _ZERO_CELSIUS = 0.3, 273.15
_INVALID, _BELOW_CURVE, _ABOVE_CURVE, _OVER_RANGE = 1, 16, 32, 128
_NEWER = (224, 335, 336, 350)
_HIGH_CURRENT = 1e-4  # A; from here up it is the 1 mA setting, and below it 10 uA
_USER_CURVE = 21

# The reply to INTYPE? for a Cernox, a diode at 10 uA and a diode at 1 mA. It may give the preferred units.
_USUAL_TYPES = ("3,1,4,1,{}", "1,0,0,0,{}", "1,0,0,0,{}")
_TYPES = {
    218: ("5", "0", "0"),
    325: ("5,1", "0,0", "8,0"),
    331: ("5,1", "0,0", "8,0"),
    340: ("8,2,1,11,04", "1,1,1,06,11", "0,1,1,10,11"),
    350: tuple(f"{reply},1" for reply in _USUAL_TYPES),
}
_READ_IN = {"KRDG?": KELVIN, "CRDG?": CELSIUS, "SRDG?": SENSOR_UNITS}


class Inputs:
    """One with no sensor is open. One whose curve is given in the config has none in the instrument, unless a
    loop needs it, or until ``INCRV`` gives it one."""

    queries = (*_READ_IN, "RDGST?", "INTYPE?", "DIOCUR?", "FILTER?", "INCRV?", "CRVHDR?", "CRVPT?")
    commands = ("INTYPE", "INCRV")

    def __init__(self, facts: Facts, wiring: Wiring, place: Place, backlog: Backlog) -> None:
        self._facts, self._model, self._wiring, self._backlog = facts, facts.commands_of, wiring, backlog
        self._cryostat, self._now = place.cryostat, place.timeline.now
        card = next((card for card in facts.cards if wiring.sensors.keys() & card.split()), "").split()
        self.has_card = bool(card)
        self._aliases = {"D": "D1"} if card and self._model != 340 else {}
        self.names = [name for name in facts.inputs.split() + card if name not in self._aliases]
        self._ends = {self._aliases.get(name, name): end for name, end in wiring.sensors.items()}
        self._curves = {self._aliases.get(name, name): curve for name, curve in wiring.curves.items()}
        self._curveless = {
            name for name in self._curves if not (wiring.base_output and self._ends[name] == "cold")
        }
        self.preferred_units = dict.fromkeys(self.names, KELVIN)
        self._latest: dict[str, tuple[int, float, int]] = {}

    def named(self, name: str) -> str:
        """D and D1 are one input on a scanner card."""
        if (name := self._aliases.get(name, name)) not in self.preferred_units:
            raise Refused(EXECUTION_ERROR)
        return name

    def end(self, name: str) -> str | None:
        """Where that input's sensor is, if it has one."""
        return self._ends.get(self._aliases.get(name, name))

    def has_curve(self, name: str) -> bool:
        return self._aliases.get(name, name) not in self._curveless

    def value(self, name: str, units: float, age: float = 0.0) -> float | None:
        """None if it has no valid reading in those units. The reading may be up to ``age`` seconds old."""
        if not (kelvin := self._reading(name, age)[0]):
            return None
        if units == SENSOR_UNITS:
            return sensor_units(kelvin, self._curves.get(name), is_diode=self._diode_amps(name) > 0)
        if name in self._curveless:
            return None
        return kelvin - _ZERO_CELSIUS if units == CELSIUS else kelvin

    def answer(self, query: str, argument: str) -> str:
        if units := _READ_IN.get(query):
            if argument == "0" and self._facts.reads_all:
                return ",".join([self._shown(self.named(name), units) for name in self._facts.inputs.split()])
            return self._shown(self.named(argument), units)
        if query in ("CRVHDR?", "CRVPT?"):
            return self._of_curve(query, argument)
        name = self.named(self._in_group(argument) if query == "INTYPE?" else argument)
        match query:
            case "RDGST?":  # that a missing curve counts as invalid is unconfirmed, and the harder case
                return f"{self._reading(name)[1] or _INVALID * (name in self._curveless):03d}"
            case "INTYPE?":
                amps = self._diode_amps(name)
                reply = _TYPES.get(self._model, _USUAL_TYPES)[(amps > 0) + (amps >= _HIGH_CURRENT)]
                return reply.format(self.preferred_units[name])
            case "DIOCUR?" if self._model in _NEWER:
                return "1" if self._diode_amps(name) >= _HIGH_CURRENT else "0"
            case "FILTER?":  # on or off, its length, and the jump in % of full scale that would restart it
                length = self._cryostat.filter_length if name in self._ends else 1
                return f"1,{length:02d},10" if length > 1 else "0,08,10"
            case "INCRV?":
                return "00" if name in self._curveless else str(_USER_CURVE)
        raise Refused(EXECUTION_ERROR)

    def take(self, command: str, argument: str) -> None:
        """Any curve fits the sensor. Of an input's type, only the preferred units can be changed."""
        name, *texts = split(argument) or [""]
        name = self.named(name)
        if command == "INCRV":
            fitted = parsed(texts, [(0, 0, 60, ".0f")]).get(0)
            self._backlog.add(lambda: (self._curveless.discard if fitted else self._curveless.add)(name))
        elif self._model in _NEWER and (units := parsed(texts[4:], [UNITS]).get(0)):
            self._backlog.add(lambda: self.preferred_units.update({name: int(units)}))
        else:
            raise Refused(EXECUTION_ERROR)

    def _of_curve(self, query: str, argument: str) -> str:
        """Only the hot sensor's file gives it breakpoints. Those past the last read as zeros."""
        curve = next((curve for name, curve in self._curves.items() if self._ends[name] == "hot"), None)
        if query == "CRVHDR?":
            form = 4 if not curve or curve.logarithmic else 2 if curve.breakpoints[-1] < 10 else 3
            return f"SIMULATED      ,SIM0000   ,{form},{CURVE_TOP:+.3f},1"
        if not (index := int(parsed(split(argument)[1:], [(1, 1, 200, ".0f")]).get(0, 0))):
            raise Refused(EXECUTION_ERROR)
        if not curve or index > (count := len(curve.breakpoints)):
            return "+0.00000,+0.00000"
        at = index - 1 if count <= 200 else round((index - 1) * (count - 1) / 199)  # it holds only 200
        return f"{curve.breakpoints[at]:+#.6g},{curve.temperatures[at]:+#.6g}"

    def _shown(self, name: str, units: int) -> str:
        if (value := self.value(name, units)) is None:
            value = -_ZERO_CELSIUS if units == CELSIUS else 0.0
        if self._model == 340:
            return _six_digits(value) if units == SENSOR_UNITS else f"{value:+08.3f}E+0"
        fixed = self._model == 218 and units != SENSOR_UNITS and abs(value) < 100
        return f"{value:+07.3f}" if fixed else _five_digits(value)

    def _reading(self, name: str, age: float = 0.0) -> tuple[float, int]:
        """Kelvin and status. Asking faster than the instrument updates repeats the last one."""
        if not (end := self._ends.get(name)):
            return 0.0, _OVER_RANGE
        rate = self._facts.updates_per_second
        update = math.floor(self._now() * rate)
        if name not in self._latest or update - self._latest[name][0] > age * rate:
            self._latest[name] = (update, *_judged(self._cryostat.sense(end, rate)))
        return self._latest[name][1:]

    def _diode_amps(self, name: str) -> float:
        return self._cryostat.diode_amps[end] if (end := self._ends.get(name)) else 0.0

    def _in_group(self, name: str) -> str:
        """A 218 has one type for each group of four inputs. This is the input that decides it."""
        if self._model != 218:
            return name
        if not (group := {"A": "1234", "B": "5678"}.get(name)):
            raise Refused(EXECUTION_ERROR)
        return max(group, key=self._diode_amps)


def _judged(kelvin: float | None) -> tuple[float, int]:
    if kelvin is None:
        return 0.0, _OVER_RANGE
    if kelvin == 0:
        return 0.0, 0  # an input with no curve reads 0 K, perhaps with a clean status
    if _CURVE_BOTTOM <= kelvin <= CURVE_TOP:
        return kelvin, 0
    return 0.0, _BELOW_CURVE if kelvin < _CURVE_BOTTOM else _ABOVE_CURVE


def _five_digits(value: float) -> str:
    return f"{value:+#.5g}" if abs(value) >= 1 else f"{value:+.4f}"


def _six_digits(value: float) -> str:
    exponent = 3 if abs(value) >= 1000 else 0
    return f"{value / 10**exponent:+#.6g}E+{exponent}"
