"""Starting a run, and carrying on with one."""

import re
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ..config.loading import load_config
from ..config.plan import check_config, instrument_warnings
from ..config.schema import Config
from ..runs.records import FORMAT_VERSION, Manifest
from ..runs.result import RunResult
from ..runs.stored import StoredRun
from ..runs.thermal_readings import require_readings
from ..runs.writer import RunWriter, choose_folder
from ..station import locks
from ..station.operator import Operator
from ..station.station import RealStation, SimulatedStation, station_for
from .segment import measure

_SIMULATED_PAUSE = 600.0  # seconds between the segments of a simulated run


def run(
    config: str | PathLike[str],
    *,
    simulate: bool = False,
    out: str | PathLike[str] | None = None,
    operator: Operator | None = None,
) -> RunResult:
    """Carry out the measurement in a config file, into the new folder ``out``.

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
    check_config(settings, path)
    folder = choose_folder(None if out is None else Path(out), path.stem)
    station = station_for(settings, simulate=simulate)
    with locks.held_folder(folder), station.attended(operator or Operator()):
        # A served lab is reached like a real one, but its serial numbers give it away.
        simulated = simulate or bool(re.search(r"\bSIM\d{4}", " ".join(station.identities.values())))
        bench = "simulated" if simulate else "instruments"
        manifest = Manifest(FORMAT_VERSION, settings.kind, bench, simulated)
        _warn(settings, station.operator)
        writer = RunWriter.create(folder, text, manifest)
        station.operator.note(f"Recording in {folder}")
        return measure(settings, text, station, writer)


def resume(run: str | PathLike[str], *, operator: Operator | None = None) -> RunResult:
    """Carry on from the first unfinished step, on the same instruments. It raises as ``run`` does."""
    folder = Path(run)
    with locks.held_folder(folder):
        stored = StoredRun.open(folder)
        manifest, config = stored.manifest, stored.config
        if manifest.bench == "replay":
            raise InputError(f"{folder} is a replay; resume the run that it was made from")
        if manifest.status == "complete":
            raise InputError(f"{folder} is already complete; `coldguide fit run` shows its result")
        require_readings(stored)
        config.instruments.require_drivers()
        last_heard = stored.end_of(len(manifest.segments))
        if manifest.bench == "simulated":
            station = SimulatedStation(config, last_heard + _SIMULATED_PAUSE)
        else:
            began = datetime.fromisoformat(manifest.segments[0].started)
            station = RealStation(config, max((datetime.now(UTC) - began).total_seconds(), last_heard))
        with station.attended(operator or Operator()):
            for role, before in manifest.segments[0].instruments.items():
                if (now := station.identities.get(role)) != before:
                    raise InputError(
                        f"the {role} is now {now!r}, but the run began with {before!r}; start a new run"
                    )
            _warn(config, station.operator)
            manifest.format_version = FORMAT_VERSION
            writer = RunWriter(folder, manifest, stored.steps, stored.returns)
            return measure(config, stored.config_text, station, writer)


def _warn(config: Config, operator: Operator) -> None:
    for warning in instrument_warnings(config):
        operator.note(f"Warning: {warning}")
