"""A Keysight PNA and a Rohde & Schwarz ZVA, with extenders for any band.

Each is found sweeping S11 with RF off.
"""

import math
import re
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..place import Place
from ..scpi import (
    Handler,
    ScpiError,
    ScpiInstrument,
    Setting,
    boolean,
    bounded,
    choice,
    number,
    one_of,
    whole,
)
from .sweeping import SLOW_SWEEP, Sweeping

_HERTZ = (10e6, 1.1e12)
_OVERHEAD = 1.3  # band changes and retrace, which the stated sweep time leaves out


_SENSE = "[:SENSe[1]]"
_SETTINGS = {
    "points": Setting(f"{_SENSE}:SWEep:POINts", 201, whole(1, 20001)),
    "type": Setting(f"{_SENSE}:SWEep:TYPE", "LIN", one_of("LINear")),
    "bandwidth": Setting(f"{_SENSE}:BWIDth[:RESolution]", 1e5, number(1, 1e6)),
    "factor": Setting(f"{_SENSE}:AVERage:COUNt", 1, whole(1, 1000)),
    "averaging": Setting(f"{_SENSE}:AVERage[:STATe]", False, boolean),
    "trigger": Setting(":TRIGger[:SEQuence]:SOURce", "IMM", one_of("IMMediate", "MANual")),
    "format": Setting(":FORMat[:DATA]", "REAL", lambda a: choice(a.split(",")[0], "ASCii", "REAL")),
}


class _NetworkAnalyzer(ScpiInstrument):
    identity: ClassVar[str]
    quote: ClassVar[str]
    sweep_count: ClassVar[Setting]

    def __init__(self, place: Place) -> None:
        self._path = path = place.path
        self._traces, self._selected = {"Trc1": "S11"}, ""
        super().__init__(
            place,
            {
                "*IDN?": lambda _: self.identity.format(self.serial_number),
                ":OUTPut[:STATe]": self._switch,
                ":OUTPut[:STATe]?": lambda _: str(int(path.source.on)),
                **self._source(f"{_SENSE}:FREQuency:STARt", "start", _HERTZ),
                **self._source(f"{_SENSE}:FREQuency:STOP", "stop", _HERTZ),
                **self._source(":SOURce[1]:POWer[1][:LEVel]", "power_dbm", (-30, 10)),
                f"{_SENSE}:SWEep:TIME?": lambda _: f"{self._sweep_time:+.11E}",
                f"{_SENSE}:AVERage:CLEar": self._clear_average,
                ":CALCulate[1]:PARameter:SELect": self._select,
                ":CALCulate[1]:DATA?": self._data,
                **self._dialect(),
            },
            _SETTINGS | {"count": self.sweep_count},
        )
        self._sweeps = Sweeping(lambda: path.s21(self.set["points"]), place.timeline.now())
        path.before_change = self._restart_sweep

    def respond(self, message: str) -> str | None:
        self._catch_up()
        return super().respond(message)

    def _dialect(self) -> dict[str, Handler]:
        raise NotImplementedError

    @property
    def _sweep_time(self) -> float:
        return self.set["points"] * (1 / self.set["bandwidth"] + 2e-5)

    def change(self, name: str, value: Any) -> None:
        super().change(name, value)
        if name == "points":
            self._sweeps.trace = np.resize(self._sweeps.trace, value)

    def _source(self, header: str, name: str, limits: tuple[float, float]) -> dict[str, Handler]:
        def change(argument: str) -> None:
            self._path.set_source(self._path.source.adjusted(name, bounded(argument, *limits)))

        return {header: change, f"{header}?": lambda _: f"{getattr(self._path.source, name):+.11E}"}

    def _switch(self, argument: str) -> None:
        if (on := boolean(argument)) or not self._place.suffers("stuck-on"):
            self._path.set_source(replace(self._path.source, on=on))

    def _define(self, argument: str, notation: str) -> None:
        if not (named := re.fullmatch(notation, argument)):
            raise ScpiError(-224, "Illegal parameter value")
        if named[1] in self._traces:
            raise ScpiError(110, "Duplicate measurement name")
        self._traces[named[1]] = named[2]

    def _catalog(self, _: str) -> str:
        return self.quote + ",".join(f"{name},{what}" for name, what in self._traces.items()) + self.quote

    def _select(self, argument: str) -> None:
        if (name := argument.strip("'\"")) not in self._traces:
            raise ScpiError(-224, "Illegal parameter value")
        self._selected = name

    def _data(self, argument: str) -> str:
        choice(argument, "SDATA")
        if not self._selected:
            raise ScpiError(103, "CALC measurement selection set to none")
        data = (
            self._sweeps.trace
            if self._traces[self._selected] == "S21"
            else self._path.s11(len(self._sweeps.trace))
        )
        if self.set["format"] != "ASC":
            block = data.astype(">c16").tobytes().decode("latin-1")
            return f"#{len(str(len(block)))}{len(block)}{block}"
        return ",".join([f"{value.real:+.8E},{value.imag:+.8E}" for value in data.tolist()])

    def _clear_average(self, _: str) -> None:
        self._sweeps.averaged = 0

    def _take(self, sweeps: float) -> None:
        self._sweeps.began, self._sweeps.left = self.now(), sweeps

    def _restart_sweep(self) -> None:
        self._catch_up()
        self._sweeps.began = self.now()

    def _catch_up(self) -> None:
        now, period = self.now(), self._sweep_time * _OVERHEAD
        if self.set["trigger"] != "IMM":
            self._sweeps.began = now
        if self._place.suffers("slow-sweep"):
            period *= SLOW_SWEEP
        self._sweeps.catch_up(now, period, self.set["factor"] if self.set["averaging"] else 1)


class PNA(_NetworkAnalyzer):
    models = ("keysight-pna",)
    identity = "Keysight Technologies,N5227B,{},A.15.20.07"
    quote = '"'
    sweep_count = Setting(f"{_SENSE}:SWEep:GROups:COUNt", 1, whole(1, 2_000_000))

    def _dialect(self) -> dict[str, Handler]:
        return {
            ":CALCulate[1]:PARameter[:DEFine]:EXTended": lambda a: self._define(a, r"'(\w+)', *'?(S\d\d)'?"),
            ":CALCulate[1]:PARameter:CATalog:EXTended?": self._catalog,
            "[:SENSe[1]]:SWEep:MODE": self._set_mode,
            "[:SENSe[1]]:SWEep:MODE?": self._mode,
        }

    def _set_mode(self, argument: str) -> None:
        sweeps = {"HOLD": 0, "CONT": math.inf, "GRO": self.set["count"], "SING": 1}
        self._take(sweeps[choice(argument, "HOLD", "CONTinuous", "GROups", "SINGle")])

    def _mode(self, _: str) -> str:
        return "CONT" if self._sweeps.left == math.inf else "GRO" if self._sweeps.left else "HOLD"


class ZVA(_NetworkAnalyzer):
    models = ("rohde-schwarz-zva",)
    identity = "Rohde&Schwarz,ZVA67-4Port,{},3.60"
    quote = "'"
    sweep_count = Setting(f"{_SENSE}:SWEep:COUNt", 1, whole(1, 999))
    _awaited = False

    def _dialect(self) -> dict[str, Handler]:
        return {
            "*OPC": self._await,
            "*ESR?": self._completion,
            ":CALCulate[1]:PARameter:SDEFine": lambda a: self._define(a, r"'(\w+)', *'(S\d\d)'"),
            ":CALCulate[1]:PARameter:CATalog?": self._catalog,
            ":INITiate[1]:CONTinuous": lambda argument: self._take(math.inf if boolean(argument) else 0),
            ":INITiate[1][:IMMediate]": self._initiate,
        }

    def _initiate(self, _: str) -> None:
        if self._sweeps.left == math.inf:
            raise ScpiError(-213, "Init ignored")
        self._take(self.set["count"])

    def _await(self, _: str) -> None:
        self._awaited = True

    def _completion(self, _: str) -> str:
        complete = self._awaited and self._sweeps.left in (0, math.inf)
        self._awaited &= not complete
        return str(int(complete))
