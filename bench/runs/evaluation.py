"""From a stored run to its result."""

import dataclasses
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ...analysis import InputError, Material, Section, ThermalFit, Waveguide
from ..config.schema import LossTable
from .result import RunResult
from .steps import HeatedSteps
from .stored import StoredRun
from .sweeps import fit_sweeps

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
) -> RunResult:
    """Fit a stored run again, with any of its config's values replaced (SI). The folder is not changed.

    ``tolerances`` replaces those that it names. The last three apply to a loss run.
    Raises ``InputError`` if there is nothing to fit.
    """
    stored = StoredRun.open(Path(run))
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
    return result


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
    config, heated = stored.config, HeatedSteps(stored.steps, stored.config, section)
    warnings = heated.warnings(simulated=manifest.simulated)
    declared = dataclasses.replace(heated.tolerances(), **{**config.tolerances.given, **(tolerances or {})})
    fit, problem = None, None
    try:
        fit = fit_sweeps(stored, section, loss, declared) if loss else heated.fit(declared)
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
        steps=heated.results(fit if isinstance(fit, ThermalFit) else None),
        warnings=tuple(warnings),
    )
    return result, problem


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}
