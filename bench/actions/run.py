"""Starting a run."""

from os import PathLike
from pathlib import Path

from ...analysis.type_checks import type_checked
from ..config.loading import load_config
from ..config.schema import Config
from ..runs.result import RunResult
from ..station.notifications.addresses import Notify, addresses_from
from ..station.notifications.courier import Courier
from ..station.notifications.notifier import Notifier
from ..station.operator import Operator
from .measurement import new_measurement
from .notifying import notifying


@type_checked
def run(
    config: str | PathLike[str],
    *,
    simulate: bool = False,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
    notify: Notify = None,
) -> RunResult:
    """Carry out the measurement in a config file, into the new folder ``out``.

    With no ``out``, the folder is made under ``runs``. ``simulate`` uses the simulated lab in place of the
    instruments. The default ``operator`` asks on the terminal, and shows no progress. ``notify`` is an
    Apprise address to send word to, a list of them, or True for those in ``COLDGUIDE_NOTIFY``.

    What prevents it from starting raises ``InputError``, ``InstrumentError`` or ``MeasurementError``,
    and leaves no folder. After that, the result's ``status`` and ``error`` say how it ended.
    """
    with Courier(addresses_from(notify)) as courier:
        return run_file(Path(config), courier, simulate=simulate, out=out, operator=operator)


def run_file(
    path: Path,
    courier: Courier,
    *,
    simulate: bool,
    out: str | PathLike[str] | None,
    operator: Operator | None,
) -> RunResult:
    """As ``run``, but it does not wait for the ``courier``."""
    with notifying(courier, path, simulated=simulate) as notifier:
        return run_config(*load_config(path), path, notifier, simulate=simulate, out=out, operator=operator)


def run_config(
    settings: Config,
    text: str,
    path: Path,
    notifier: Notifier,
    *,
    simulate: bool,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
) -> RunResult:
    """As ``run``, for the config at ``path`` once it has been loaded, and perhaps edited."""
    operator = operator or Operator()
    with new_measurement(
        settings, text, path, simulate=simulate, out=out, operator=operator, notifier=notifier
    ) as measurement:
        return measurement.carry_out()
