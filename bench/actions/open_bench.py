"""A run whose recipe is the user's own script."""

import contextlib
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from ...analysis.type_checks import type_checked
from ..config.loading import load_config
from ..errors import MeasurementError
from ..procedures.choice import procedure_for
from ..station.bench import Bench
from ..station.notifications.addresses import Notify, addresses_from
from ..station.notifications.courier import Courier
from ..station.operator import Operator
from .measurement import new_measurement
from .notifying import notifying


@type_checked
@contextlib.contextmanager
def open_bench(
    config: str | PathLike[str],
    *,
    simulate: bool = False,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
    notify: Notify = None,
) -> Iterator[Bench]:
    """The instruments of a config file, for a ``with`` block, under its limits and the guardian.

    Every reading is logged in the new run folder ``out``. However the block or the process ends, the
    outputs go off. Unlike ``run``, it raises whatever ends the run early. The default ``operator`` asks on
    the terminal, unless the lab is simulated. ``notify`` is as for ``run``.
    """
    path, operator = Path(config), operator or Operator(yes=simulate)
    with contextlib.ExitStack() as stack:
        courier = stack.enter_context(Courier(addresses_from(notify)))
        notifier = stack.enter_context(notifying(courier, path, simulated=simulate))
        settings, text = load_config(path)
        measurement = stack.enter_context(
            new_measurement(
                settings,
                text,
                path,
                simulate=simulate,
                out=out,
                operator=operator,
                notifier=notifier,
                script=True,
            )
        )
        try:
            bench, watch = measurement.prepare(procedure_for(settings, script=True))
        except BaseException as error:
            measurement.finish(error)
            raise
        try:
            with watch.over_script():
                yield bench
        except BaseException as error:
            bench.result = measurement.finish(watch.fault or _as_ending(error))
            raise
        bench.result = result = measurement.finish(watch.fault)
    if result.status != "complete" and not watch.fault:  # as when an output cannot be confirmed off
        raise MeasurementError(result.error)


def _as_ending(error: BaseException) -> BaseException:
    """The script's own exception is no fault of ours, nor of the run folder."""
    if isinstance(error, Exception):
        return MeasurementError(f"the script raised {type(error).__name__}: {error}")
    return error
