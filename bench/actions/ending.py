"""Recording how a run ended, with its result and its report."""

import contextlib
import dataclasses
import traceback
from pathlib import Path

from ...analysis import InputError
from ...instruments import InstrumentError
from ..config.schema import Config
from ..errors import MeasurementError, PlanError, Stopped
from ..report.page.writing import write_own_report
from ..report.subject import Subject
from ..runs import records
from ..runs.evaluation import evaluate
from ..runs.files import write_atomically, write_failure, write_json
from ..runs.live_page import discard_live_page
from ..runs.records import Status
from ..runs.result import RunResult
from ..runs.stored import StoredRun
from ..runs.writer import RunWriter

Ending = tuple[Status, str | None]


def ending_for(error: BaseException, folder: Path) -> Ending:
    match error:
        case Stopped() | KeyboardInterrupt():
            return "aborted", str(error) or "stopped by Ctrl-C"
        case SystemExit() | GeneratorExit():
            return "aborted", "the program was told to exit"
        case InstrumentError(remedy=str(remedy)):
            return "failed", f"{error}. {remedy}"
        case MeasurementError() | InstrumentError() | InputError():
            return "failed", str(error)
        case OSError():
            return "failed", write_failure(error)
    with contextlib.suppress(OSError):
        (folder / "traceback.txt").write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    return "failed", f"unexpected {type(error).__name__}: {error} (see traceback.txt in the run folder)"


def leaves_nothing_to_resume(error: BaseException | None) -> bool:
    """A resumed run has the stored config, and so would meet again what was wrong with that."""
    return error is None or isinstance(error, InputError | PlanError)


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
    if problem and ending[0] == "complete" and not writer.manifest.script:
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
        with contextlib.suppress(OSError):
            discard_live_page(stored.folder)
        warning = f"the report is not complete ({error}); `coldguide report {result.run}` tries again"
        return dataclasses.replace(result, warnings=(*result.warnings, warning))
    return result


def _save(result: RunResult) -> None:
    if result.fit:
        write_atomically(result.run / records.TABLE, result.table().to_csv(index=False).encode())
    write_json(result.run / records.RESULT, dataclasses.replace(result, run=Path()).summary())
