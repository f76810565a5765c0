"""Vector network analyzers read as scalar: the magnitude of S21 on channel 1.

Neither is preset, so a calibration or a set-up for frequency extenders stays in force. PyMeasure's PNA
driver is not used: it cannot set the sweep.
"""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pymeasure.adapters import Adapter

from ..builtin import control, finite, measurement, positive
from ..driver import Driver, number
from ..errors import InstrumentError
from ..link import LinkSettings
from ..roles import SweepPlan, Trace
from ..scpi import ScpiDriver, check_set_up, switch

_TRACE = "coldguide_S21"
_PAUSES = (0.1, 0.5, 2.0)
_NO_SIGNAL_DB = -60.0
# A corrected measurement sweeps from each port, and the stated sweep time leaves out band changes.
_PATIENCE, _GRACE = 10.0, 10.0  # times the stated duration, and seconds more


def _names(reply: str) -> list[str]:
    if not reply.isprintable():
        raise ValueError("it is not text")
    return reply.strip("'\"").lower().split(",")


def _setting(header: str, form: str, docs: str, **options: Any) -> Any:
    return control(f"{header}?", f"{header} {form}", docs, **{"validator": positive} | options)


class NetworkAnalyzer(ScpiDriver):
    """A sweep is waited for by polling, so no read has to outlast it, and the run stays responsive."""

    connection: ClassVar[dict[str, Any]] = {**Driver.connection, "timeout": 3000}
    _catalog_query: ClassVar[str]
    _define_trace: ClassVar[str]
    _hold: ClassVar[str]
    _start_sweeps: ClassVar[str]  # ends in a query, so that it cannot be lost unnoticed

    output_enabled = switch("OUTP", "Control whether RF is on (bool).")
    start_frequency = _setting("SENS1:FREQ:STAR", "%.0f", "Control the start of the sweep in Hz.")
    stop_frequency = _setting("SENS1:FREQ:STOP", "%.0f", "Control the end of the sweep in Hz.")
    points = _setting("SENS1:SWE:POIN", "%d", "Control the number of points in a trace.", get_process=round)
    if_bandwidth = _setting("SENS1:BWID", "%g", "Control the IF bandwidth in Hz.")
    power = _setting("SOUR1:POW", "%.2f", "Control the source level in dBm.", validator=finite)
    sweep_time = measurement("SENS1:SWE:TIME?", "Get the duration of one sweep in s.")
    _averages = _setting("SENS1:AVER:COUN", "%d", "Control the averaging factor.")
    _sweep_count: Any

    def __init__(
        self,
        adapter: Adapter | int | str,
        name: str | None = None,
        *,
        if_bandwidth: float = 1e3,
        **kwargs: Any,
    ) -> None:
        self._planned_bandwidth = positive(if_bandwidth)
        self._sweeps = 0  # for each trace; none until it is prepared
        self._frequency = np.empty(0)
        self._duration = 0.0
        self._on = False
        super().__init__(adapter, name, **kwargs)

    def write(self, command: str, **kwargs: Any) -> None:
        """Send a command. Keywords go to the adapter."""
        self._on = False
        if not command.startswith("OUTP "):  # it may change the sweep, which is then read again
            self._frequency = np.empty(0)
        super().write(command, **kwargs)

    def reset(self) -> None:
        """Preset the analyzer, which ends any calibration. It must then be prepared again."""
        self._sweeps = 0
        super().reset()

    def shutdown(self) -> None:
        """Switch RF off, and read that back."""
        self.switch_off()
        super().shutdown()

    def read_once(self) -> str:
        """Whether RF is on, and the span, in a few words."""
        state = "ON" if self.output_enabled else "off"
        return f"RF is {state}; {self.start_frequency / 1e9:g} to {self.stop_frequency / 1e9:g} GHz"

    def prepare(self, plan: SweepPlan) -> None:
        """Set channel 1 up for S21 with RF off, and read each setting back. The sweep time follows from the
        IF bandwidth that was given to the constructor, and the plan's is not used."""
        self._sweeps = 0
        self.switch_off()
        self.link.write_all("*CLS", self._hold, "TRIG:SOUR IMM", "SENS1:SWE:TYPE LIN", "FORM ASC,0")
        if _TRACE.lower() not in self.link.query(self._catalog_query, _names):
            self.write(self._define_trace)
        self.write(f"CALC1:PAR:SEL '{_TRACE}'")
        start = self.confirm("start_frequency", plan.start, tolerance=1e-6 * plan.start)
        stop = self.confirm("stop_frequency", plan.stop, tolerance=1e-6 * plan.stop)
        self.confirm("points", plan.points)
        bandwidth = self._planned_bandwidth
        self.confirm("if_bandwidth", bandwidth, tolerance=bandwidth)  # it has fixed steps
        self.confirm("power", plan.power_dbm, tolerance=0.1)
        self.confirm("_averages", plan.averages)
        self.confirm("_sweep_count", plan.averages)
        self.write(f"SENS1:AVER:STAT {int(plan.averages > 1)}")
        check_set_up(self.link)
        self._duration = self.sweep_time * plan.averages
        self._frequency, self._sweeps = np.linspace(start, stop, plan.points), plan.averages

    def sweep(self) -> Trace:
        """Switch RF on, and take a new averaged trace of S21 in dB as it is now set. RF stays on."""
        if not self._sweeps:
            raise InstrumentError(f"{self.link.name} has no trace of S21 set up yet: prepare it first")
        if not self._frequency.size:
            self._duration = self.sweep_time * self._sweeps
            self._frequency = np.linspace(self.start_frequency, self.stop_frequency, self.points)
        if not self._on:
            self.confirm("output_enabled", True)
            self._on = True
        self.ask(self._start_sweeps)
        self.clock.sleep(waited := self._duration)
        while not self._finished():
            if waited > _PATIENCE * self._duration + _GRACE:
                raise InstrumentError(
                    f"{self.link.name} has not finished a sweep of {self._duration:.3g} s "
                    f"after {waited:.0f} s; is it waiting for a trigger?"
                )
            self.clock.sleep(pause := 0.1 + self._duration / 20)
            waited += pause
        level = self.link.query("CALC1:DATA? SDATA", self._levels)
        if (median := float(np.median(level))) < _NO_SIGNAL_DB:
            raise InstrumentError(
                f"{self.link.name} measures an S21 of only {median:.0f} dB; check the ports and the flanges"
            )
        return Trace(self.link.last_contact, self._frequency.copy(), level)

    def send_off(self) -> None:
        """Send "RF off" at once, without waiting for an answer."""
        self._on = False
        self.link.write_now("OUTP 0")

    def switch_off(self) -> None:
        """Switch RF off. Raises ``InstrumentError`` unless it then reads as off."""
        self.confirm("output_enabled", False)

    def _finished(self) -> bool:
        raise NotImplementedError

    def _levels(self, reply: str) -> NDArray[np.float64]:
        parts = np.array([number(field) for field in reply.split(",")])
        if len(parts) != 2 * len(self._frequency):
            raise ValueError(f"a trace of {len(parts) / 2:g} points")
        magnitude = np.hypot(parts[::2], parts[1::2])
        if not ((magnitude > 0) & (magnitude < 1e30)).all():
            raise ValueError("it has points that were not measured")
        return np.round(20 * np.log10(magnitude), 6).astype(np.float64)


def _sweep_mode(reply: str) -> str:
    if reply not in ("HOLD", "GRO", "SING", "CONT"):
        raise ValueError("not a sweep mode")
    return reply


class KeysightPNA(NetworkAnalyzer):
    """A Keysight PNA, read as scalar. ``prepare`` sets a sweep up, at ``if_bandwidth`` Hz, and ``sweep``
    takes a trace."""

    link_settings = LinkSettings(
        "Keysight PNA", "*IDN?", r"^(Agilent|Keysight)[^,]*, *(N52\d\d|E836\d)", pauses=_PAUSES
    )
    _catalog_query = "CALC1:PAR:CAT:EXT?"
    _define_trace = f"CALC1:PAR:EXT '{_TRACE}',S21"
    _hold = "SENS1:SWE:MODE HOLD"
    _start_sweeps = "SENS1:AVER:CLE;:SENS1:SWE:MODE GRO;MODE?"
    _sweep_count = _setting("SENS1:SWE:GRO:COUN", "%d", "Control sweeps per group.")

    def _finished(self) -> bool:
        return self.link.query("SENS1:SWE:MODE?", _sweep_mode) == "HOLD"


class RohdeSchwarzZVA(NetworkAnalyzer):
    """A Rohde & Schwarz ZVA, read as scalar. ``prepare`` sets a sweep up, at ``if_bandwidth`` Hz, and
    ``sweep`` takes a trace."""

    link_settings = LinkSettings(
        "Rohde & Schwarz ZVA", "*IDN?", r"(?i)^Rohde ?& ?Schwarz, *ZVA", pauses=_PAUSES
    )
    _catalog_query = "CALC1:PAR:CAT?"
    _define_trace = f"CALC1:PAR:SDEF '{_TRACE}','S21'"
    _hold = "INIT1:CONT OFF"
    _start_sweeps = "*CLS;:SENS1:AVER:CLE;:INIT1:IMM;*OPC;*STB?"
    _sweep_count = _setting("SENS1:SWE:COUN", "%d", "Control sweeps per start.")

    def _finished(self) -> bool:
        # Reading the register clears it, so the bit is asked for again in case that reply is lost.
        return bool(self.link.query("*OPC;*ESR?", int) & 1)


NETWORK_ANALYZERS: dict[str, type[NetworkAnalyzer]] = {
    "keysight-pna": KeysightPNA,
    "rohde-schwarz-zva": RohdeSchwarzZVA,
}
