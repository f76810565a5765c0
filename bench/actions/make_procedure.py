"""A run as a procedure for PyMeasure's own ``Worker`` and ``ManagedWindow``."""

import contextlib
import copy
import logging
import sys
import threading
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

from pymeasure.experiment import Parameter, Procedure

from ...analysis.type_checks import type_checked
from ..config.loading import edited, load_config
from ..config.plan import check_config
from ..errors import MeasurementError
from ..procedures.base import NumbersParameter
from ..procedures.choice import procedure_for
from ..runs.result import RunResult
from ..runs.writer import choose_folder
from ..station.notifications.addresses import Notify, addresses_from
from ..station.notifications.courier import Courier
from ..station.operator import Operator, say
from ..text import printable
from .notifying import notifying
from .run import run_config

log = logging.getLogger(__name__)


@type_checked
def make_procedure(
    config: str | PathLike[str],
    *,
    simulate: bool = False,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
    notify: Notify = None,
) -> Procedure:
    """The measurement in a config file, as a PyMeasure procedure that runs as ``run`` does.

    Its parameters are the keys of ``[thermal]`` or ``[loss]``, in SI. Those that are changed before it
    starts are checked as the file's are, and kept in the run folder ``out``. Its class, for a
    ``ManagedWindow``, has the file's values as defaults. Afterwards its ``result`` is the ``RunResult``, or
    None if it could not start. The default ``operator`` asks on the terminal, unless the lab is simulated.
    ``notify`` is as for ``run``.
    """
    path = Path(config)
    settings, text = load_config(path)
    check_config(settings, path)
    choose_folder(None if out is None else Path(out), path.stem)
    with Courier(addresses := addresses_from(notify)):
        pass  # a bad address is refused here, and not later in the Worker's thread
    template = procedure_for(settings)
    defaults = {name: _with_default(each) for name, each in template.parameter_objects().items()}

    def run(procedure: Procedure) -> RunResult:
        changes = {
            (settings.kind, name): _as_written(each)
            for name, each in procedure.parameter_objects().items()
            if each.value != defaults[name].value
        }
        relay = _Relay(procedure, operator or Operator(yes=simulate))
        with Courier(addresses) as courier, notifying(courier, path, simulated=simulate) as notifier:
            return run_config(
                *edited(text, path, changes), path, notifier, simulate=simulate, out=out, operator=relay
            )

    # It keeps the name of its recipe's class, by which PyMeasure finds that again in a results file.
    kind = type(template)
    members = {"__module__": kind.__module__, "_run": run, **defaults}
    return type(kind.__name__, (_Runnable, kind), members)()


def _with_default(parameter: Parameter) -> Parameter:
    parameter = copy.deepcopy(parameter)
    parameter.default = parameter.value
    return parameter


def _as_written(parameter: Parameter) -> object:
    """Its value as a config gives it. The only number with no unit is a fraction."""
    value: Any = parameter.value
    unit = getattr(parameter, "units", None)
    if isinstance(parameter, NumbersParameter):
        return [f"{each!r} {unit}" for each in value]
    if isinstance(value, float):
        return f"{value!r} {unit}" if unit else f"{100 * value:.15g} %"
    return value


class _Runnable(Procedure):
    """The whole run is within ``execute``, so nothing rests on the ``Worker`` calling ``shutdown``."""

    _run: ClassVar[Callable[[Any], RunResult]]
    _result: RunResult | None = None
    _running: "threading.RLock | None" = None  # held by the thread that runs it

    @property
    def result(self) -> RunResult | None:
        """A ``Worker``'s ``join`` does not wait for a stopped run to wind up, so this does."""
        running = self._running if self.should_stop() else None
        with running or contextlib.nullcontext():
            return self._result

    def execute(self) -> None:
        self._result, self._running = None, threading.RLock()
        try:
            with self._running:
                self._result = result = self._run()
            if result.status == "failed":
                raise MeasurementError(result.error)
        except Exception as error:
            log.error("coldguide: %s", printable(str(error)))  # the Worker's own log is hidden by default
            raise
        finally:
            self._running = None  # a lock can be neither copied nor pickled
        if result.status == "aborted" and not self.should_stop():
            raise KeyboardInterrupt(result.error)  # the Worker's only other word for "aborted"

    def emit(self, topic: str, record: Any) -> None:
        """A ``Worker`` puts its own in the place of this, and of ``should_stop``."""

    def should_stop(self) -> bool:
        return False


class _Relay(Operator):
    """Passes a run's news to the ``Worker`` and to the log, and on to the ``operator``."""

    def __init__(self, procedure: Procedure, operator: Operator) -> None:
        super().__init__(yes=getattr(operator, "yes", False))
        self._procedure, self._operator = procedure, operator
        self._earlier_error, self._left_alone = _uncaught_error(), False

    def ask(self, request: str) -> None:
        log.info("%s", request)
        self._operator.ask(request)

    def note(self, text: str) -> None:
        log.log(logging.WARNING if text.startswith("Warning:") else logging.INFO, "%s", printable(text))
        self._operator.note(text)

    def progress(self, fraction: float, text: str) -> None:
        self._procedure.emit("progress", 100 * fraction)
        self._operator.progress(fraction, text)

    def reading(self, row: Mapping[str, float]) -> None:
        self._procedure.emit("results", row)
        self._operator.reading(row)

    def stop_reason(self) -> str | None:
        if self._procedure.should_stop():
            return "stopped by PyMeasure's Worker"
        # Python waits for a Worker's thread, which would go on heating after Ctrl-C had ended the program.
        if not threading.main_thread().is_alive():
            if (error := _uncaught_error()) is not self._earlier_error:
                return f"stopped because the program ended with {type(error).__name__}"
            if not self._left_alone:  # sys.exit looks just like a script that has only started its Worker
                self._left_alone = True
                say("coldguide: the program has ended, but its run goes on. Press Ctrl-C to switch off.")
        return self._operator.stop_reason()

    def alarm(self, text: str) -> None:
        self._operator.alarm(text)
        log.critical("An output may still be on: %s", printable(text))


def _uncaught_error() -> BaseException | None:
    return getattr(sys, "last_value", None)
