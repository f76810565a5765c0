"""From a stored run to its result."""

import dataclasses
import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ...analysis import InputError, Material, Section, Waveguide
from ..config.loading import amended
from ..config.schema import LossTable
from ..wording import describe_difference
from .result import RunResult
from .steps import HeatedSteps
from .stored import StoredRun
from .sweeps import fit_sweeps

_SAME_FACTOR = 1e-5  # another computer may round otherwise
_ENDINGS = {"incomplete": "incomplete", "aborted": "incomplete (aborted)", "failed": "incomplete (failed)"}


def fit_run(
    run: str | PathLike[str],
    *,
    waveguide: Waveguide | None = None,
    length: float | None = None,
    wall: float | None = None,
    material: Material | None = None,
    tolerances: Mapping[str, float] | None = None,
    temperature: float | None = None,
    conductivity: float | None = None,
    keep_outliers: bool | None = None,
    config: str | PathLike[str] | None = None,
) -> RunResult:
    """Fit a run's readings again, with any of its config's values replaced (SI). The folder is not changed.

    ``config`` is a file whose sample, parasitics and tolerances stand in for the run's own, and the other
    arguments outrank it. ``tolerances`` replaces those that it names. ``temperature``, ``conductivity``
    and ``keep_outliers`` apply to a loss run.
    Raises ``InputError`` if there is nothing to fit.
    """
    stored = StoredRun.open(Path(run))
    if config is not None:
        stored = dataclasses.replace(stored, config=amended(stored.config, stored.config_text, Path(config)))
    sample = _given(guide=waveguide, length=length, wall=wall, material=material)
    sweep = _given(temperature=temperature, conductivity=conductivity, keep_outliers=keep_outliers)
    loss = stored.config.loss
    if loss is None and sweep:
        raise InputError(f"{next(iter(sweep))} applies to a loss run, and {run} is a thermal run")
    if temperature is not None or material is not None:
        sweep.setdefault("conductivity", None)  # or the config's would silently outrank them
    section = dataclasses.replace(stored.config.sample.section, **sample)
    result, problem = evaluate(stored, section, loss and loss.model_copy(update=sweep), tolerances)
    if problem:
        raise InputError(f"{run}: {problem}")
    result = beside_stored(stored, result)
    # Whoever changed one value by hand expects another factor, and needs no warning of it.
    return result if sample or sweep or tolerances else with_difference_told(result)


def beside_stored(stored: StoredRun, result: RunResult) -> RunResult:
    before = stored.factor()
    differs = result.fit and before and not math.isclose(result.fit.factor, before, rel_tol=_SAME_FACTOR)
    return dataclasses.replace(result, stored_factor=before) if differs else result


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
    config, heated = stored.config, HeatedSteps(stored, section)
    warnings = heated.warnings()
    declared = dataclasses.replace(heated.tolerances(), **{**config.tolerances.given, **(tolerances or {})})
    fit, problem = None, None
    try:
        fit_points = heated.fit_as_stored if as_stored else heated.fit
        fit = fit_sweeps(stored, section, loss, declared) if loss else fit_points(declared)
        warnings += fit.warnings
    except InputError as error:
        problem = str(error)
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
    )
    return result, problem


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}
