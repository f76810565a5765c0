"""Carrying on with a run."""

from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..runs.records import FORMAT_VERSION
from ..runs.result import RunResult
from ..runs.saved_records import refuse_saved_fit
from ..runs.stored import StoredRun
from ..runs.thermal_readings import require_readings
from ..runs.writer import RunWriter
from ..station import locks
from ..station.notifications.addresses import Notify, addresses_from
from ..station.notifications.courier import Courier
from ..station.operator import Operator
from ..station.station import RealStation, SimulatedStation
from .measurement import Measurement, tell_of_instruments
from .notifying import notifying

_SIMULATED_PAUSE = 600.0  # seconds between the segments of a simulated run


@type_checked
def resume(run: str | PathLike[str], *, operator: Operator | None = None, notify: Notify = None) -> RunResult:
    """Carry on with the run in that folder from its first unfinished step, on the same instruments.

    It raises, returns and notifies as ``run`` does. A run folder keeps no address, so give ``notify`` again.
    """
    with Courier(addresses_from(notify)) as courier:
        return resume_folder(Path(run), courier, operator)


def resume_folder(folder: Path, courier: Courier, operator: Operator | None) -> RunResult:
    """As ``resume``, but it does not wait for the ``courier``."""
    with notifying(courier, folder, what="Run folder") as notifier, locks.held_folder(folder):
        refuse_saved_fit(folder, "resume")
        stored = StoredRun.open(folder)
        manifest, config = stored.manifest, stored.config
        notifier.simulated = manifest.simulated
        if manifest.bench == "replay":
            raise InputError(f"{folder} is a replay; resume the run that it was made from")
        if manifest.script:
            raise InputError(f"{folder} was measured by a script, so only that knows what was to come")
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
        with station.attended(operator or Operator(), notifier):
            for role, before in manifest.segments[0].instruments.items():
                if (now := station.identities.get(role)) != before:
                    raise InputError(
                        f"the {role} is now {now!r}, but the run began with {before!r}; start a new run"
                    )
            tell_of_instruments(config, station)
            manifest.format_version = FORMAT_VERSION
            writer = RunWriter(folder, manifest, stored.steps, stored.returns)
            return Measurement(config, stored.config_text, station, writer).carry_out()
