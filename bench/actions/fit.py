"""Fitting a stored run again."""

import dataclasses
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ...analysis import InputError, Material, Tolerances, Waveguide
from ...analysis.errors import suggestion
from ...analysis.type_checks import type_checked
from ..config.loading import amended
from ..runs.evaluation import beside_stored, evaluate, with_difference_told
from ..runs.result import RunResult
from ..runs.stored import StoredRun


@type_checked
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
    known = [field.name for field in dataclasses.fields(Tolerances)]
    for name in dict(tolerances or {}):
        if name not in known:
            raise InputError(f"there is no tolerance {name!r}; {suggestion(name, known)}")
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


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}
