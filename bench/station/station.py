"""The one place that chooses the VISA library and the clock. Below it, nothing knows which was chosen."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...instruments import Clock, InstrumentError
from ...instruments.survey import Survey
from ...sim.clock import VirtualClock
from ...sim.replay import Playback, RecordedLine
from ...sim.visa import visa_library
from ..config.hardware import canonical
from ..config.schema import Config
from ..runs.journal import Journal
from ..runs.news import News
from . import locks
from .awake import kept_awake
from .backlog import printing_in_background
from .base_hold import hold_base
from .clocks import StationClock, WallClock
from .drivers import OUTPUT_ROLES, Drivers, real_library
from .guardian import Guardian
from .notifications.notifier import Notifier
from .operator import Operator
from .presence import announced
from .remedies import remedy_for
from .safe_state import make_safe
from .signals import StopRequest
from .simulation.lab import build_adapter, build_lab, scheduled_faults
from .survey import limits_of, survey_of

_LAST_PATIENCE = 30.0  # seconds; Ctrl-C no longer ends a wait, and a dead link must not hold up the alarm


class Station:
    """Drivers by role, with the journal of their traffic. Its clock begins at ``start`` seconds."""

    def __init__(self, config: Config, library: Any, clock: Clock, nap: float) -> None:
        self.start = clock.now()
        self.clock = StationClock(clock, nap)
        self.operator = Operator()
        self.notifier = Notifier()
        self.stop, self.news = StopRequest(), News()
        self.journal = Journal({address: name for name, address in config.instruments.addresses.items()})
        self.drivers = Drivers(config.instruments, library, self.clock, self.journal.add_exchange)
        self.roles = self.drivers.roles()
        self.identities: dict[str, str] = {}
        self.unsafe: list[str] | None = None  # what make_safe could not confirm
        self.not_restored: list[str] = []
        self.survey = Survey()
        self.tripped: str | None = None  # the hardware trip, if it has acted
        self._armed = False
        self._config = config
        self._cleanup = contextlib.ExitStack()

    @contextlib.contextmanager
    def connected(self) -> Iterator[None]:
        """Have the instruments to this station alone, and close them afterwards."""
        with self._cleanup as cleanup:
            self._claim()
            cleanup.callback(self.journal.close)
            cleanup.callback(self.drivers.close)
            yield

    @contextlib.contextmanager
    def attended(self, operator: Operator, notifier: Notifier | None = None) -> Iterator[None]:
        """Identify and survey the instruments. However the block is left, those that answered go off."""
        self.operator, self.notifier = operator, notifier or Notifier()
        with printing_in_background(), self.stop.listening(), self.connected():
            try:
                self.clock.checks += [self.stop.check, self.journal.check]
                self._identify()
                self._survey()
                yield
            finally:
                self.make_safe()

    def announce(self, folder: Path) -> None:
        """Until it is disconnected, other programs can see the run in that folder, and stop it."""
        self._cleanup.enter_context(announced(folder, self.news, self.stop))

    def guard(self, instruments: dict[str, Any], report: Path) -> None:
        """From now on, see that the outputs go off even if this process cannot."""

    def hold_base(self) -> None:
        """If the config asks for it. The heater is off meanwhile."""
        if (loop := self.drivers.base) and (thermal := self._config.thermal):
            self.roles["heater"].switch_off()
            self.news.note, self.news.activity = "Bringing the cold plate to its setpoint", ""
            hold_base(
                loop, self.roles["thermometer"], self.clock, thermal.max_temperature, self.operator.note
            )

    def arm_trip(self) -> None:
        if (trip := self.drivers.trip) and (limits := limits_of(self._config)):
            trip.arm(limits)
            self._armed = True

    def ask_operator(self, request: str, *, sample_inserted: bool) -> None:
        self.news.request = request
        try:
            self.stop.check()
            self.notifier.request(request, self.operator)
            self.stop.wait_for(lambda: self.operator.ask(request))
        finally:
            self.news.request = None

    def make_safe(self) -> None:
        if self.unsafe is None:
            self.clock.checks.clear()
            self.clock.patience = lambda: _LAST_PATIENCE
            self.journal.mark_end_of_measuring()
            outputs = [self.roles[role] for role in self.identities if role in OUTPUT_ROLES]
            self.unsafe = make_safe(outputs, self.clock)
            self.notifier.switched_off(self.unsafe)
            self.news.outputs_off = not self.unsafe
            if self._armed and (trip := self.drivers.trip):
                with contextlib.suppress(InstrumentError):
                    self.tripped = trip.tripped()
            self.not_restored = self.drivers.restore(outputs_off=not self.unsafe)
            if self.unsafe:
                self.operator.alarm("\n".join(self.unsafe + self.not_restored))

    def _claim(self) -> None:
        """Keep other runs off these instruments."""

    def _identify(self) -> None:
        for role, driver in self.roles.items():
            with _refusing_to_start(role):
                self.identities[role] = driver.identify()

    def _survey(self) -> None:
        for name, part in self.drivers.surveyed.items():
            with _refusing_to_start(name):
                self.survey = Survey.joined([self.survey, survey_of(part, self._config)])


@contextlib.contextmanager
def _refusing_to_start(table: str) -> Iterator[None]:
    try:
        yield
    except InstrumentError as error:
        problem = " ".join(str(error).split())
        remedy = remedy_for(error) or f"Check its power, its cable and [instruments.{table}]."
        raise InstrumentError(f"{problem}\n{remedy} Nothing was switched on.") from None


class RealStation(Station):
    def __init__(self, config: Config, start: float = 0.0) -> None:
        super().__init__(config, real_library(config.instruments), WallClock(start), nap=0.1)
        self._guardian: Guardian | None = None

    def guard(self, instruments: dict[str, Any], report: Path) -> None:
        self._cleanup.enter_context(kept_awake(lambda text: self.operator.note(f"Warning: {text}")))
        self._guardian = Guardian(instruments, report, self.notifier)
        self.clock.beat = self._guardian.beat
        self.clock.checks.append(self._guardian.check)
        for part in self.drivers.restoring.values():
            part.on_change = self._report_changes

    def ask_operator(self, request: str, *, sample_inserted: bool) -> None:
        if self._guardian:
            self._guardian.rest()
        super().ask_operator(request, sample_inserted=sample_inserted)

    def make_safe(self) -> None:
        super().make_safe()
        if guardian := self._guardian:
            self._guardian = None
            guardian.dismiss()

    def _report_changes(self) -> None:
        if self._guardian:
            self._guardian.remember({name: part.undo for name, part in self.drivers.restoring.items()})

    def _claim(self) -> None:
        for name, address in self._config.instruments.ports.items():
            key = canonical(address).lower().replace("::localhost::", "::127.0.0.1::")
            what = "Prologix adapter" if name == "prologix" else "instrument"
            self._cleanup.enter_context(locks.held(key, f"the {what} at {address}"))


class SimulatedStation(Station):
    def __init__(self, config: Config, start: float = 0.0) -> None:
        clock = VirtualClock(start)
        self.lab = build_lab(config, clock.now, scheduled_faults(config, start))
        wires = self.lab.wires | {"prologix": build_adapter(config, self.lab)}
        lines = {address: wires[name] for name, address in config.instruments.ports.items()}
        super().__init__(config, visa_library(lines, clock), clock, nap=math.inf)

    def ask_operator(self, request: str, *, sample_inserted: bool) -> None:
        super().ask_operator(request, sample_inserted=sample_inserted)
        self.lab.set_sample(sample_inserted)


def recorded_drivers(config: Config, playback: Playback) -> Drivers:
    """Drivers with a record behind them. There is nothing to identify, to guard or to switch off."""
    clock = VirtualClock()
    lines = {address: RecordedLine(name, playback) for name, address in config.instruments.addresses.items()}
    library = visa_library(lines, clock, check_serial=False)
    instruments = config.instruments.model_copy(update={"prologix": None})  # the record has none of its talk
    return Drivers(instruments, library, clock, read_termination="\n", write_termination="\n")


def station_for(config: Config, *, simulate: bool) -> Station:
    return SimulatedStation(config) if simulate else RealStation(config)
