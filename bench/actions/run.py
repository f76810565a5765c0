"""Starting a run."""

from os import PathLike
from pathlib import Path

from ...analysis.type_checks import type_checked
from ..config.loading import load_config
from ..config.schema import Config
from ..runs.result import RunResult
from ..station.operator import Operator
from .measurement import new_measurement


@type_checked
def run(
    config: str | PathLike[str],
    *,
    simulate: bool = False,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
) -> RunResult:
    """Carry out the measurement in a config file, into the new folder ``out``.

    With no ``out``, the folder is made under ``runs``. ``simulate`` uses the simulated lab in place of the
    instruments. The default ``operator`` asks on the terminal, and shows no progress.

    What prevents it from starting raises ``InputError``, ``InstrumentError`` or ``MeasurementError``,
    and leaves no folder. After that, the result's ``status`` and ``error`` say how it ended.
    """
    path = Path(config)
    return run_config(*load_config(path), path, simulate=simulate, out=out, operator=operator)


def run_config(
    settings: Config,
    text: str,
    path: Path,
    *,
    simulate: bool,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
) -> RunResult:
    """As ``run``, for the config at ``path`` once it has been loaded, and perhaps edited."""
    operator = operator or Operator()
    with new_measurement(settings, text, path, simulate=simulate, out=out, operator=operator) as measurement:
        return measurement.carry_out()
