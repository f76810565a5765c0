"""From the first reading of a run, or of its resumption, to its result."""

import contextlib
import re
import tomllib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from pymeasure.experiment import Results

from ..config.plan import check_config, instrument_warnings
from ..config.schema import Config
from ..errors import Stopped
from ..procedures.base import BenchProcedure, HeaterProcedure
from ..procedures.choice import procedure_for
from ..report.page.live import LiveReport
from ..report.page.writing import discard_own_report
from ..runs import records
from ..runs.files import write_failure
from ..runs.records import FORMAT_VERSION, Manifest
from ..runs.result import RunResult
from ..runs.writer import RunWriter, choose_folder
from ..station import locks
from ..station.bench import Bench
from ..station.interlock.interlock import Interlock
from ..station.logbook import Logbook
from ..station.notifications.notifier import Notifier
from ..station.operator import Operator
from ..station.station import Station, station_for
from ..station.survey import if_pc_died
from ..station.watch import Watch
from .ending import Ending, conclude, ending_for, leaves_nothing_to_resume
from .notifying import notify_from_now, notify_of_end


class Measurement:
    """On an attended station, into the folder of ``writer``. ``text`` is the config as it was written."""

    def __init__(self, config: Config, text: str, station: Station, writer: RunWriter) -> None:
        self._config, self._text, self._station, self._writer = config, text, station, writer
        self._interlock: Interlock | None = None
        station.announce(writer.folder)
        writer.begin_segment(station.start, station.identities)
        writer.add_findings(station.survey.settings, station.survey.protections, station.survey.warnings)
        self._logbook = Logbook(station, writer)
        self._live_report = LiveReport(writer, station.news)
        notify_from_now(station, config, writer)

    def carry_out(self) -> RunResult:
        """Follow the recipe that the config asks for."""
        try:
            procedure = procedure_for(self._config)
            self.prepare(procedure)
            procedure.recipe()
        except BaseException as error:
            return self.finish(error)
        return self.finish(None)

    def prepare(self, procedure: BenchProcedure) -> tuple[Bench, Watch]:
        """Start the guardian and the logs, set up with the outputs off, and wait for the cold."""
        config, station, folder = self._config, self._station, self._writer.folder
        segment = self._writer.segment
        discard_own_report(folder)  # it would be of the earlier part alone
        station.clock.checks.append(self._stop_if_asked)
        station.guard(tomllib.loads(self._text)["instruments"], folder / records.guardian_name(segment))
        self._stop_if_asked()
        readings = folder / records.readings_name(segment)
        Results(procedure, str(readings))  # it writes the head, with the parameters
        station.journal.open(folder / records.traffic_name(segment), readings)
        if thermal := config.thermal:
            thermometer, heater = station.roles["thermometer"], station.roles["heater"]
            heater.prepare(thermal.max_power)
            self._interlock = Interlock(
                thermometer,
                heater,
                station.clock,
                thermal,
                config.sample.section,
                self._logbook.add_reading,
                station.arm_trip,
            )
            station.clock.patience = self._interlock.patience
        elif loss := config.loss:
            analyzer = station.roles["analyzer"]
            analyzer.prepare(loss.plan(config.sample.section.guide))
            self._writer.add_findings(getattr(analyzer, "settings_in_force", {}))
        self._writer.save_status()
        self._live_report.start()
        watch = Watch(station, self._interlock)
        bench = Bench(station, self._interlock, self._logbook, watch)
        procedure.attach(bench, self._logbook, self._interlock)
        if isinstance(procedure, HeaterProcedure):
            base = config.instruments.base
            procedure.wait_for_the_cold(base and base.setpoint, station.hold_base)
        return bench, watch

    def finish(self, error: BaseException | None) -> RunResult:
        """Switch off, and then fit and save."""
        station = self._station
        station.make_safe()
        self._live_report.stop()
        if leaves_nothing_to_resume(error):
            self._writer.rule_out_resuming()
        ending: Ending = ("complete", None) if error is None else ending_for(error, self._writer.folder)
        self._writer.add_findings({}, warnings=station.not_restored)
        if station.tripped and ending[0] == "failed" and station.tripped not in str(ending[1]):
            ending = ("failed", f"{station.tripped}, and then {ending[1]}")
        if station.unsafe:
            causes = [ending[1], "an output could not be confirmed off"]
            ending = ("failed", "; and ".join(filter(None, causes)))
        try:
            station.journal.sync()
        except OSError as failure:
            ending = ("failed", ending[1] or write_failure(failure))
        end = station.clock.now()
        result = conclude(self._config, self._text, self._writer, ending, end, outputs_off=not station.unsafe)
        notify_of_end(station.notifier, result)
        return result

    def _stop_if_asked(self) -> None:
        if reason := self._station.operator.stop_reason():
            raise Stopped(reason)


@contextlib.contextmanager
def new_measurement(
    config: Config,
    text: str,
    path: Path,
    *,
    simulate: bool,
    out: str | PathLike[str] | None,
    operator: Operator,
    notifier: Notifier | None = None,
    script: bool = False,
) -> Iterator[Measurement]:
    """Of the config that was loaded from ``path``. What keeps it from starting leaves no folder."""
    check_config(config, path, script=script)
    folder = choose_folder(None if out is None else Path(out), path.stem)
    station = station_for(config, simulate=simulate)
    with locks.held_folder(folder), station.attended(operator, notifier):
        # A served lab is reached like a real one, but its serial numbers give it away.
        simulated = simulate or bool(re.search(r"\bSIM\d{4}", " ".join(station.identities.values())))
        bench = "simulated" if simulate else "instruments"
        manifest = Manifest(FORMAT_VERSION, config.kind, bench, simulated, script=script)
        tell_of_instruments(config, station)
        writer = RunWriter.create(folder, text, manifest)
        operator.note(f"Recording in {folder}")
        yield Measurement(config, text, station, writer)


def tell_of_instruments(config: Config, station: Station) -> None:
    for warning in (*instrument_warnings(config), *station.survey.warnings):
        station.operator.note(f"Warning: {warning}")
    if line := if_pc_died(station.survey, config):
        station.operator.note(line)
