"""A Keysight PNA and a Rohde & Schwarz ZVA, with extenders for any band.

Each is found sweeping S11 with RF off.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..place import Place
from ..scpi import Handler, ScpiError, ScpiInstrument, boolean, bounded, choice
from .sweeping import SLOW_SWEEP, Sweeping

_HERTZ = (10e6, 1.1e12)
_OVERHEAD = 1.3  # band changes and retrace, which the stated sweep time leaves out


def _whole(low: int, high: int) -> Callable[[str], int]:
    return lambda argument: round(bounded(argument, low, high))


class _NetworkAnalyzer(ScpiInstrument):
    identity: ClassVar[str]
    quote: ClassVar[str]

    def __init__(self, place: Place) -> None:
        self._path = path = place.path
        self._set: dict[str, Any] = {"points": 201, "bandwidth": 1e5, "factor": 1, "averaging": False}
        self._set |= {"count": 1, "format": "REAL", "type": "LIN", "trigger": "IMM"}
        self._traces, self._selected = {"Trc1": "S11"}, ""
        self._sweeps = Sweeping(lambda: path.s21(self._set["points"]), place.timeline.now())
        path.before_change = self._restart_sweep
        setting, sense = self._setting, "[:SENSe[1]]"
        super().__init__(
            place,
            {
                "*IDN?": lambda _: self.identity.format(self.serial_number),
                ":OUTPut[:STATe]": self._switch,
                ":OUTPut[:STATe]?": lambda _: str(int(path.source.on)),
                **self._source(f"{sense}:FREQuency:STARt", "start", _HERTZ),
                **self._source(f"{sense}:FREQuency:STOP", "stop", _HERTZ),
                **self._source(":SOURce[1]:POWer[1][:LEVel]", "power_dbm", (-30, 10)),
                **setting(f"{sense}:SWEep:POINts", "points", _whole(1, 20001)),
                **setting(f"{sense}:SWEep:TYPE", "type", lambda a: choice(a, "LINear")),
                **setting(f"{sense}:BWIDth[:RESolution]", "bandwidth", lambda a: bounded(a, 1, 1e6)),
                **setting(f"{sense}:AVERage:COUNt", "factor", _whole(1, 1000)),
                **setting(f"{sense}:AVERage[:STATe]", "averaging", boolean),
                **setting(
                    ":TRIGger[:SEQuence]:SOURce", "trigger", lambda a: choice(a, "IMMediate", "MANual")
                ),
                **setting(":FORMat[:DATA]", "format", lambda a: choice(a.split(",")[0], "ASCii", "REAL")),
                f"{sense}:SWEep:TIME?": lambda _: f"{self._sweep_time:+.11E}",
                f"{sense}:AVERage:CLEar": self._clear_average,
                ":CALCulate[1]:PARameter:SELect": self._select,
                ":CALCulate[1]:DATA?": self._data,
                **self._dialect(),
            },
        )

    def respond(self, message: str) -> str | None:
        self._catch_up()
        return super().respond(message)

    def _dialect(self) -> dict[str, Handler]:
        raise NotImplementedError

    @property
    def _sweep_time(self) -> float:
        return self._set["points"] * (1 / self._set["bandwidth"] + 2e-5)

    def _setting(self, header: str, name: str, parse: Callable[[str], Any]) -> dict[str, Handler]:
        def change(argument: str) -> None:
            self._set[name] = parse(argument)
            if len(self._sweeps.trace) != self._set["points"]:
                self._sweeps.trace = np.resize(self._sweeps.trace, self._set["points"])

        def tell(_: str) -> str:
            return value if isinstance(value := self._set[name], str) else f"{value:+g}"

        return {header: change, f"{header}?": tell}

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
        if self._set["format"] != "ASC":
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
        if self._set["trigger"] != "IMM":
            self._sweeps.began = now
        if self._place.suffers("slow-sweep"):
            period *= SLOW_SWEEP
        self._sweeps.catch_up(now, period, self._set["factor"] if self._set["averaging"] else 1)


class PNA(_NetworkAnalyzer):
    models = ("keysight-pna",)
    identity = "Keysight Technologies,N5227B,{},A.15.20.07"
    quote = '"'

    def _dialect(self) -> dict[str, Handler]:
        return {
            ":CALCulate[1]:PARameter[:DEFine]:EXTended": lambda a: self._define(a, r"'(\w+)', *'?(S\d\d)'?"),
            ":CALCulate[1]:PARameter:CATalog:EXTended?": self._catalog,
            "[:SENSe[1]]:SWEep:MODE": self._set_mode,
            "[:SENSe[1]]:SWEep:MODE?": self._mode,
            **self._setting("[:SENSe[1]]:SWEep:GROups:COUNt", "count", _whole(1, 2_000_000)),
        }

    def _set_mode(self, argument: str) -> None:
        sweeps = {"HOLD": 0, "CONT": math.inf, "GRO": self._set["count"], "SING": 1}
        self._take(sweeps[choice(argument, "HOLD", "CONTinuous", "GROups", "SINGle")])

    def _mode(self, _: str) -> str:
        return "CONT" if self._sweeps.left == math.inf else "GRO" if self._sweeps.left else "HOLD"


class ZVA(_NetworkAnalyzer):
    models = ("rohde-schwarz-zva",)
    identity = "Rohde&Schwarz,ZVA67-4Port,{},3.60"
    quote = "'"
    _awaited = False

    def _dialect(self) -> dict[str, Handler]:
        return {
            "*OPC": self._await,
            "*ESR?": self._events,
            "*STB?": lambda _: "0",
            ":CALCulate[1]:PARameter:SDEFine": lambda a: self._define(a, r"'(\w+)', *'(S\d\d)'"),
            ":CALCulate[1]:PARameter:CATalog?": self._catalog,
            ":INITiate[1]:CONTinuous": lambda argument: self._take(math.inf if boolean(argument) else 0),
            ":INITiate[1][:IMMediate]": self._initiate,
            **self._setting("[:SENSe[1]]:SWEep:COUNt", "count", _whole(1, 999)),
        }

    def _initiate(self, _: str) -> None:
        if self._sweeps.left == math.inf:
            raise ScpiError(-213, "Init ignored")
        self._take(self._set["count"])

    def _await(self, _: str) -> None:
        self._awaited = True

    def _events(self, _: str) -> str:
        complete = self._awaited and self._sweeps.left in (0, math.inf)
        self._awaited &= not complete
        return str(int(complete))
