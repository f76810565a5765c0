"""From a stored run to its result."""

import dataclasses
import math
from collections.abc import Mapping

from ...analysis import InputError, Section
from ..config.schema import LossTable
from .given import Given
from .loss_fit import fit_sweeps
from .result import RunResult
from .saved_fit import SavedFit
from .script_steps import with_found_steps
from .stored import StoredRun
from .thermal_fit import HeatedSteps

_SAME_FACTOR = 1e-5  # another computer may round otherwise
_ENDINGS = {"incomplete": "incomplete", "aborted": "incomplete (aborted)", "failed": "incomplete (failed)"}


def beside_stored(stored: StoredRun | SavedFit, result: RunResult) -> RunResult:
    before = stored.factor()
    differs = result.fit and before and not math.isclose(result.fit.factor, before, rel_tol=_SAME_FACTOR)
    return dataclasses.replace(result, stored_factor=before) if differs else result


def describe_difference(result: RunResult) -> str | None:
    if not (result.fit and (before := result.stored_factor)):
        return None
    change = result.fit.factor / before - 1
    return f"this fit differs from the factor that the run stored, {before:.5f}, by {change:+.3%}"


def with_difference_told(result: RunResult) -> RunResult:
    told = describe_difference(result)
    return dataclasses.replace(result, warnings=(*result.warnings, told)) if told else result


def evaluate(
    stored: StoredRun,
    section: Section,
    loss: LossTable | None,
    tolerances: Mapping[str, float] | None = None,
    *,
    as_stored: bool = False,
) -> tuple[RunResult, str | None]:
    """The result, and why it has no fit if it has none."""
    manifest, last = stored.manifest, stored.manifest.segments[-1]
    stored, left_out = with_found_steps(stored)
    config, heated = stored.config, HeatedSteps(stored, section)
    of_instruments = dict.fromkeys(text for segment in manifest.segments for text in segment.warnings)
    warnings = [*left_out, *heated.warnings(), *of_instruments]
    declared = dataclasses.replace(heated.tolerances(), **{**config.tolerances.given, **(tolerances or {})})
    fit, problem = None, None
    try:
        fit_points = heated.fit_as_stored if as_stored else heated.fit
        fit = fit_sweeps(stored, section, loss, declared) if loss else fit_points(declared)
        warnings += fit.warnings
    except InputError as error:
        problem = str(error)
        if manifest.script and not left_out:  # its run does not fail for this, so nothing else would say it
            warnings.append(problem)
    if fit and manifest.status != "complete":
        warnings.insert(0, f"the run is {_ENDINGS[manifest.status]}: the fit has only what it had finished")
    durations = [
        stored.end_of(number) - each.start_s for number, each in enumerate(manifest.segments, start=1)
    ]
    result = RunResult(
        run=stored.folder,
        kind=manifest.kind,
        status=manifest.status,
        error=last.error,
        outputs_off=last.outputs_off,
        simulated=manifest.simulated,
        replayed=manifest.bench == "replay",
        bench_seconds=sum(durations),
        name=stored.config.sample.name,
        section=section,
        fit=fit,
        steps=heated.results(),
        warnings=tuple(warnings),
        given=Given.in_config(config),
    )
    return result, problem
