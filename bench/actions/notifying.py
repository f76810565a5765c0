"""Sending word of how a run ended, and testing the addresses for that."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from ...analysis import InputError
from ...instruments import InstrumentError
from ..config.schema import Config
from ..errors import MeasurementError, Stopped
from ..report.wording import describe_section, format_factor, how_it_ended
from ..runs.files import real_path
from ..runs.result import RunResult
from ..runs.writer import RunWriter
from ..station.notifications.courier import Courier, Delivery, describe_address
from ..station.notifications.message import Kind
from ..station.notifications.notifier import OUTPUTS_OFF, Notifier
from ..station.operator import ALARM
from ..station.station import Station

_ENDINGS: dict[str, tuple[Kind, str]] = {
    "complete": ("success", "the run is complete"),
    "aborted": ("warning", "the run was stopped"),
    "failed": ("failure", "the run failed"),
}


@contextlib.contextmanager
def notifying(
    courier: Courier, source: Path, *, what: str = "Config", simulated: bool = False
) -> Iterator[Notifier]:
    """Around all of one run, which starts from ``source``. It tells of an ending that leaves no result."""
    notifier = Notifier(courier, simulated, [f"{what}: {real_path(source)}"])
    try:
        yield notifier
    except BaseException as error:
        if not notifier.ended:
            headline = "the run failed" if notifier.begun else "the run did not start"
            notifier.end("failure", headline, [f"{headline.capitalize()}:", *_cause(error).splitlines()])
        raise


def _cause(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt | SystemExit | Stopped):
        return str(error) or "it was stopped"
    if isinstance(error, InputError | InstrumentError | MeasurementError | OSError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}"


def notify_from_now(station: Station, config: Config, writer: RunWriter) -> None:
    """The run has begun, so its messages can name its sample and its folder."""
    notifier = station.notifier
    sample = ", ".join(filter(None, [config.sample.name, describe_section(config.sample.section)]))
    about = [f"Sample: {sample}", f"Run folder: {real_path(writer.folder)}"]
    notifier.begin(about, simulated=writer.manifest.simulated)
    if services := notifier.courier.services:
        station.operator.note(f"Notifications go to {describe_addresses(services)}")


def notify_of_end(notifier: Notifier, result: RunResult) -> None:
    if not notifier.courier.addresses.urls:  # the wording of an ending may read the run folder again
        return
    kind, headline = _ENDINGS[result.status]
    lines = ["Run complete."] if result.status == "complete" else how_it_ended(result)
    if not result.outputs_off:
        lines.insert(0, ALARM)
    elif result.status == "complete":
        lines.append(OUTPUTS_OFF)
    if fit := result.fit:
        factor = f"{result.kind} factor {format_factor(fit.factor, fit.factor_u)}"
        if result.status == "complete":
            headline += f", {factor}"
        lines.append(f"{factor.capitalize()}, from {fit.points} point{'s' * (fit.points != 1)}")
    if count := len(result.warnings):
        lines.append(f"Its report has {count} warning{'s' * (count != 1)}.")
    notifier.end(kind, headline, lines)


def describe_addresses(services: list[str]) -> str:
    return ", ".join(describe_address(*each) for each in enumerate(services, 1))


def send_test(courier: Courier) -> list[Delivery]:
    """How it fared at each address. The courier is closed afterwards."""
    deliveries: list[Delivery] = []
    courier.report = deliveries.append
    lines = ["This is a test from `coldguide check`. A run will send its word here."]
    Notifier(courier).send("info", "a test", lines)
    courier.close()
    return sorted(deliveries)
