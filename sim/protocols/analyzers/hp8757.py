"""The HP 8757 analyzer."""

import math
import re

import numpy as np

from ....analysis.arrays import Floats
from ..base import Twin
from ..place import Place
from .sweeping import SLOW_SWEEP, Sweeping

_RETRACE = 0.06
_SYNTAX_ERROR = 32
_CODE = re.compile(
    r"[ ;,]*(?:(?P<bare>OPSP|O[IDS]|I[ABR]|[AB]R|ME|RS|CS|A0|C[12]|DS0|FD[02]|SW[012])"
    r"|(?P<name>SP|AF|TS|PT) *(?P<count>\d+)"
    r"|(?:FA|FB|ST) *[\d.E+-]*(?:[GMKH]Z)?)[ ;,]*"  # labels and scale here, though sweeper codes too
)


class HP8757(Twin):
    """The signal through the sample arrives on the input, A or B, that the config's ``detector`` names."""

    models = ("hp-8757",)
    latency = 0.05

    def __init__(self, place: Place) -> None:
        super().__init__(place)
        self._path, self._detector = place.path, place.keys["detector"][0]
        self.passthrough: int | None = None
        self._status = 0
        self._measurement, self._format, self._points = "IA", "FD0", 401
        self._averaging, self._factor = False, 16
        self._sweeps = Sweeping(self._one_sweep, self.now())
        self._path.before_change = self._restart_sweep

    def respond(self, message: str) -> str | None:
        self.passthrough = None
        self._catch_up()
        message, position, reply = message.upper(), 0, None
        while position < len(message):
            if not (code := _CODE.match(message, position)):
                self._status |= _SYNTAX_ERROR
                break
            position = code.end()
            if code["bare"]:
                reply = self._carry_out(code["bare"]) or reply
            elif code["name"]:
                self._set(code["name"], int(code["count"]))
        return reply

    def _carry_out(self, code: str) -> str | None:
        match code:
            case "OI":
                return "8757D REV06.1 SIM0000"
            case "OD":
                width = 7 if self._format == "FD0" else 8
                return ",".join([f"{level:+0{width}.3f}" for level in self._sweeps.trace])
            case "OPSP":
                return f"{self._points:+.5E}"
            case "OS":
                status, self._status = self._status, 0
                return f"{status:c}\0"
            case "CS":
                self._status = 0
            case "IA" | "IB" | "IR" | "AR" | "BR":
                self._measurement = code
                self._restart_sweep()
            case "FD0" | "FD2":
                self._format = code
            case "A0":
                self._averaging = False
            case "RS":
                self._sweeps.averaged = 0
            case "SW0" | "SW1" | "SW2":
                self._restart_sweep()
                self._sweeps.left = math.inf if code == "SW1" else 0
        return None

    def _set(self, name: str, count: int) -> None:
        if name == "PT":
            self.passthrough = count
        elif name == "TS" and count:
            self._restart_sweep()
            self._sweeps.left = count
        elif name == "SP" and count in (101, 201, 401, 801, 1601):
            new, old = np.linspace(0, 1, count), np.linspace(0, 1, self._points)
            self._sweeps.trace = np.interp(new, old, self._sweeps.trace)
            self._points = count
        elif name == "AF" and count.bit_count() == 1 and count <= 256:
            self._averaging, self._factor, self._sweeps.averaged = True, count, 0
        else:
            self._status |= _SYNTAX_ERROR

    def _restart_sweep(self) -> None:
        self._catch_up()
        self._sweeps.began = self.now()

    def _catch_up(self) -> None:
        now = self.now()
        period = self._path.source.sweep_time + _RETRACE
        if self._place.suffers("slow-sweep") and self._sweeps.left < math.inf:
            period *= SLOW_SWEEP
        self._sweeps.catch_up(now, period, self._factor if self._averaging else 1)

    def _one_sweep(self) -> Floats:
        through, reference, unconnected = self._path.detect(self._points)
        inputs = {"A": unconnected, "B": unconnected, "R": reference, self._detector: through}
        first, second = self._measurement
        return inputs[second] if first == "I" else inputs[first] - inputs[second]
