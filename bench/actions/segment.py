"""Carrying out one segment of a run, and recording how it ended."""

import contextlib
import dataclasses
import tomllib
import traceback
from pathlib import Path
from typing import Any

from pymeasure.experiment import Procedure, Results

from ...analysis import InputError
from ...instruments import InstrumentError
from ...instruments.roles import follows_traffic
from ..config.schema import Config
from ..errors import MeasurementError, Stopped
from ..procedures.base import Sitting
from ..procedures.choice import build_procedure
from ..report.page.writing import discard_own_report, write_own_report
from ..report.subject import Subject
from ..runs import records
from ..runs.evaluation import evaluate
from ..runs.files import write_atomically, write_failure, write_json
from ..runs.records import Status
from ..runs.result import RunResult
from ..runs.stored import StoredRun
from ..runs.traffic import Marker
from ..runs.writer import RunWriter
from ..station.operator import Operator
from ..station.station import Station

Ending = tuple[Status, str | None]


def measure(config: Config, config_text: str, station: Station, writer: RunWriter) -> RunResult:
    """Run the procedure on an attended station, and save its results."""
    writer.begin_segment(station.start, station.identities)
    try:
        discard_own_report(writer.folder)  # it would be of the earlier part alone
        station.clock.checks.append(lambda: _stop_if_asked(station.operator))
        guardian_report = writer.folder / records.guardian_name(writer.segment)
        station.guard(tomllib.loads(config_text)["instruments"], guardian_report)
        _stop_if_asked(station.operator)
        conduct(config, station, writer)
        ending: Ending = ("complete", None)
    except BaseException as error:
        station.make_safe()
        ending = ending_for(error, writer.folder)
    if station.unsafe:
        causes = [ending[1], "an output could not be confirmed off"]
        ending = ("failed", "; and ".join(filter(None, causes)))
    try:
        station.journal.sync()
    except OSError as error:
        ending = ("failed", ending[1] or write_failure(error))
    return conclude(config, config_text, writer, ending, station.clock.now(), outputs_off=not station.unsafe)


def _stop_if_asked(operator: Operator) -> None:
    if reason := operator.stop_reason():
        raise Stopped(reason)


def conduct(config: Config, station: Station, writer: RunWriter) -> None:
    """PyMeasure's ``Worker`` is not used: it hides exceptions and write errors, and outlives Ctrl-C.

    A request to stop reaches the procedure through its clock, with the reason.
    """
    sitting = Sitting(
        station,
        config.sample.section,
        writer.segment,
        tuple(writer.steps),
        tuple(writer.returns),
    )
    procedure = build_procedure(config, sitting)
    readings = writer.folder / records.readings_name(writer.segment)
    results = Results(procedure, str(readings))
    station.journal.open(writer.folder / records.traffic_name(writer.segment), readings)
    marker = Marker(with_heater=bool(config.thermal) and not follows_traffic(station.roles["heater"]))
    activity = ""

    def emit(topic: str, record: Any) -> None:
        nonlocal activity
        match topic:
            case "results":
                station.journal.add_reading(results.format(record), marker.line_for(record))
                station.operator.reading(record)
            case "step":
                station.journal.sync()  # a step is finished only once its readings are safe
                writer.add_step(record)
            case "return":
                station.journal.sync()
                writer.add_return(record)
            case "note":
                station.operator.note(record)
            case "activity":
                activity = record
            case "progress":
                station.operator.progress(record / 100, activity)

    procedure.emit = emit
    procedure.status = Procedure.RUNNING
    try:
        station.hold_base()
        procedure.startup()
        procedure.execute()
    finally:
        procedure.shutdown()


def ending_for(error: BaseException, folder: Path) -> Ending:
    match error:
        case Stopped() | KeyboardInterrupt():
            return "aborted", str(error) or "stopped by Ctrl-C"
        case SystemExit():
            return "aborted", "the program was told to exit"
        case MeasurementError() | InstrumentError() | InputError():
            return "failed", str(error)
        case OSError():
            return "failed", write_failure(error)
    with contextlib.suppress(OSError):
        (folder / "traceback.txt").write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return "failed", f"unexpected {type(error).__name__}: {error} (see traceback.txt in the run folder)"


def conclude(
    config: Config,
    config_text: str,
    writer: RunWriter,
    ending: Ending,
    end: float,
    *,
    outputs_off: bool | None,
) -> RunResult:
    """Fit, and save the results, then the status, and last the report, which can be made again."""
    stored = StoredRun(writer.folder, writer.manifest, config, config_text, writer.steps, writer.returns)
    as_stored = writer.manifest.format_version == 1

    def result_for(ending: Ending) -> tuple[RunResult, str | None]:
        writer.end_segment(*ending, end, outputs_off)
        return evaluate(stored, config.sample.section, config.loss, as_stored=as_stored)

    result, problem = result_for(ending)
    if problem and ending[0] == "complete":
        result, _ = result_for(("failed", problem))
    try:
        _save(result)
        writer.save_status()
    except OSError as error:
        result, _ = result_for(("failed", result.error or write_failure(error)))
        with contextlib.suppress(OSError):
            (writer.folder / records.RESULT).unlink(missing_ok=True)
            writer.save_status()
    return _reported(stored, result)


def _reported(stored: StoredRun, result: RunResult) -> RunResult:
    try:
        write_own_report(Subject.of_result(stored, result))
    except Exception as error:  # whatever goes wrong with a page, a night's result must still be told
        warning = f"the report is not complete ({error}); `coldguide report {result.run}` tries again"
        return dataclasses.replace(result, warnings=(*result.warnings, warning))
    return result


def _save(result: RunResult) -> None:
    if result.fit:
        write_atomically(result.run / records.TABLE, result.table().to_csv(index=False).encode())
    write_json(result.run / records.RESULT, dataclasses.replace(result, run=Path()).summary())
