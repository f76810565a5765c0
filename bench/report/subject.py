"""What a report is about: a run, a saved fit, or the fit of a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from os import PathLike
from pathlib import Path

from ...analysis import Section, ThermalFit
from ..runs.evaluation import beside_stored, evaluate, with_difference_told
from ..runs.given import Given
from ..runs.inputs import Fit, Input, inputs_of, tolerances_of
from ..runs.private_paths import without_folders
from ..runs.result import RunResult
from ..runs.saved_evaluation import evaluate_saved
from ..runs.saved_fit import SavedFit
from ..runs.saved_records import is_saved_fit
from ..runs.stored import StoredRun
from ..runs.thermal_readings import require_readings
from .wording import describe_sample, labelled

Run = str | PathLike[str] | RunResult


@dataclass(frozen=True)
class Subject:
    """A run is ``stored`` and a saved fit is ``saved``; either has a ``result``.

    ``given`` has an entry for each sample. ``origin`` says what was read from the ``files``.
    """

    name: str
    section: Section
    fit: Fit | None
    warnings: tuple[str, ...]
    labels: Sequence[str]
    given: Sequence[Given]
    origin: tuple[str, ...] = ()
    files: Sequence[str | PathLike[str]] = ()
    stored: StoredRun | None = None
    saved: SavedFit | None = None
    result: RunResult | None = None
    refitted: bool = False

    @classmethod
    def of_result(cls, kept: StoredRun | SavedFit, result: RunResult, *, refitted: bool = False) -> "Subject":
        fitted = (result.name, result.section, result.fit, result.warnings, result.labels, [result.given])
        stored, saved = (kept, None) if isinstance(kept, StoredRun) else (None, kept)
        return cls(*fitted, result.read or (), stored=stored, saved=saved, result=result, refitted=refitted)

    @classmethod
    def of_run(cls, run: Run) -> "Subject":
        folder = run.run if isinstance(run, RunResult) else Path(run)
        if is_saved_fit(folder):
            kept = SavedFit.open(folder)
            own = evaluate_saved(kept)
        else:
            kept = StoredRun.open(folder)
            own, problem = evaluate(kept, kept.config.sample.section, kept.config.loss)
            if problem:  # a run with nothing to fit still gets a report, but not one whose readings are lost
                require_readings(kept)
        if isinstance(run, RunResult):
            return cls.of_result(kept, run, refitted=_answer(run) != _answer(own))
        return cls.of_result(kept, with_difference_told(beside_stored(kept, own)))

    @property
    def kind(self) -> str:
        if self.result:
            return self.result.kind
        return "thermal" if isinstance(self.fit, ThermalFit) else "loss"

    @property
    def title(self) -> str:
        return labelled(self.labels, self.name or self.sample)

    @property
    def sample(self) -> str:
        return describe_sample(self.fit, self.section)

    @property
    def folder(self) -> Path | None:
        return self.result.run if self.result else None

    @property
    def date(self) -> datetime | None:
        """When a run began, or a fit was saved, in UTC."""
        stamp = (
            self.stored.manifest.segments[0].started
            if self.stored
            else self.saved and self.saved.record.saved
        )
        try:
            return datetime.fromisoformat(stamp).astimezone(UTC) if stamp else None
        except (ValueError, OverflowError, OSError):  # a report is still of use without it
            return None

    @cached_property
    def inputs(self) -> list[Input]:
        return inputs_of(self.fit, self.section, self.given)

    @cached_property
    def tolerances(self) -> list[Input]:
        return tolerances_of(self.fit, self.given)

    def folder_name(self, depth: int) -> str:
        """Not its whole path, since reports are passed on."""
        return "/".join(self.folder.resolve().parts[1:][-depth:]) if self.folder else ""

    def shareable(self, text: str) -> str:
        """With no file's folder in it, for the same reason."""
        return without_folders(text, [*self.files, self.section.material.name])


def _answer(result: RunResult) -> tuple[object, ...]:
    fit, given = result.fit, [result.given]
    told = inputs_of(fit, result.section, given), tolerances_of(fit, given)
    return told, fit and (fit.factor, fit.factor_u, fit.reference)
