"""Fitting a stored run again, and saving a fit of files so that it can stand for one."""

import dataclasses
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from ...analysis import InputError, Material, Tolerances, Waveguide
from ...analysis.errors import suggestion
from ...analysis.type_checks import type_checked
from ..config.loading import amended
from ..runs.evaluation import beside_stored, evaluate, with_difference_told
from ..runs.files import write_atomically, write_json
from ..runs.records import RESULT, TABLE
from ..runs.result import RunResult
from ..runs.saved_evaluation import evaluate_saved
from ..runs.saved_fit import FileMeasurement, SavedFit, write_saved_fit
from ..runs.saved_records import is_saved_fit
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
    and ``keep_outliers`` apply to a loss run. A saved fit of files may stand for the run.
    Raises ``InputError`` if there is nothing to fit.
    """
    known = [field.name for field in dataclasses.fields(Tolerances)]
    for name in dict(tolerances or {}):
        if name not in known:
            raise InputError(f"there is no tolerance {name!r}; {suggestion(name, known)}")
    folder, amendments = Path(run), None if config is None else Path(config)
    kept = SavedFit.open(folder) if is_saved_fit(folder) else StoredRun.open(folder)
    sample = _given(guide=waveguide, length=length, wall=wall, material=material)
    sweep = _given(temperature=temperature, conductivity=conductivity, keep_outliers=keep_outliers)
    if sweep and (kept.record if isinstance(kept, SavedFit) else kept.config).kind == "thermal":
        raise InputError(f"{next(iter(sweep))} applies to a loss run, and {run} is a thermal run")
    if temperature is not None or material is not None:
        sweep.setdefault("conductivity", None)  # or the config's would silently outrank them
    if isinstance(kept, SavedFit):
        result = evaluate_saved(kept, sample, sweep, tolerances, amendments)
    else:
        result = _evaluate_run(kept, sample, sweep, tolerances or {}, amendments)
    result = beside_stored(kept, result)
    # Whoever changed one value by hand expects another factor, and needs no warning of it.
    return result if sample or sweep or tolerances else with_difference_told(result)


def save_fit(folder: Path, measurement: FileMeasurement, files: Sequence[Path]) -> None:
    """Make a new folder that stands for a run. Its result comes from what it holds, as any later one will."""
    from ..report.page.writing import write_own_report  # slow to import, and a design does without it
    from ..report.subject import Subject

    write_saved_fit(folder, measurement, files)
    result = evaluate_saved(saved := SavedFit.open(folder))
    write_atomically(folder / TABLE, result.table().to_csv(index=False).encode())
    write_json(folder / RESULT, dataclasses.replace(result, run=Path()).summary())
    write_own_report(Subject.of_result(saved, result))


def _evaluate_run(
    stored: StoredRun,
    sample: Mapping[str, object],
    sweep: Mapping[str, object],
    tolerances: Mapping[str, float],
    config: Path | None,
) -> RunResult:
    if config is not None:
        stored = dataclasses.replace(stored, config=amended(stored.config, stored.config_text, config))
    section, loss = dataclasses.replace(stored.config.sample.section, **sample), stored.config.loss
    result, problem = evaluate(stored, section, loss and loss.model_copy(update=sweep), tolerances)
    if problem:
        raise InputError(f"{stored.folder}: {problem}")
    given = result.given.stating("sample", sample).stating("loss", sweep).stating("tolerances", tolerances)
    return dataclasses.replace(result, given=given)


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}
