"""Whether ``resume`` is worth suggesting."""

from pathlib import Path

from ...analysis import InputError
from .passes import taken_down
from .records import SweepStep, ThermalStep
from .stored import StoredRun


def resuming_can_help(folder: Path) -> bool:
    """Of a run that is not going. It goes by what is on the disk, as ``resume`` would."""
    try:
        stored = StoredRun.open(folder)
    except (InputError, OSError):
        return False
    manifest = stored.manifest
    if manifest.bench == "replay" or manifest.script or manifest.status == "complete":
        return False
    return not manifest.segments[-1].final and _has_more_to_measure(stored)


def _has_more_to_measure(stored: StoredRun) -> bool:
    if loss := stored.config.loss:
        kinds = [step.kind for step in stored.steps if isinstance(step, SweepStep)]
        if kinds.count("sample") < loss.repeats:
            return True
        return loss.closing_thru and kinds[::-1].index("sample") < loss.repeats
    thermal = stored.config.thermal
    assert thermal
    steps = (step for step in stored.steps if isinstance(step, ThermalStep))
    done = {step.number for step in steps if step.settled or step.skipped}
    to_visit_again = {step.number for step in taken_down(stored.steps) if step.settled}
    if thermal.passes == "both" and to_visit_again - {step.number for step in stored.returns}:
        return True
    return len(done) <= len(thermal.temperatures or thermal.powers or ())
