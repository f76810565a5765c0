"""What a report is about: a run, or the fit of a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ...analysis import Section, ThermalFit
from ..runs.evaluation import beside_stored, evaluate, with_difference_told
from ..runs.result import RunResult
from ..runs.stored import StoredRun
from ..runs.thermal_readings import require_readings
from .means import Fit
from .wording import describe_sample, labelled

Run = str | PathLike[str] | RunResult


@dataclass(frozen=True)
class Subject:
    """A run has ``stored`` and ``result``; a file has ``origin``, which says what was read from it."""

    name: str
    section: Section
    fit: Fit | None
    warnings: tuple[str, ...]
    labels: Sequence[str] = ()
    origin: tuple[str, ...] = ()
    stored: StoredRun | None = None
    result: RunResult | None = None
    refitted: bool = False

    @classmethod
    def of_result(cls, stored: StoredRun, result: RunResult, *, refitted: bool = False) -> "Subject":
        fitted = (result.name, result.section, result.fit, result.warnings, result.labels)
        return cls(*fitted, stored=stored, result=result, refitted=refitted)

    @classmethod
    def of_run(cls, run: Run) -> "Subject":
        stored = StoredRun.open(run.run if isinstance(run, RunResult) else Path(run))
        own, problem = evaluate(stored, stored.config.sample.section, stored.config.loss)
        if problem:  # a run with nothing to fit still gets a report, but not one whose readings are lost
            require_readings(stored)
        if isinstance(run, RunResult):
            return cls.of_result(stored, run, refitted=_answer(run) != _answer(own))
        return cls.of_result(stored, with_difference_told(beside_stored(stored, own)))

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

    def folder_name(self, depth: int) -> str:
        """Not its whole path, since reports are passed on."""
        return "/".join(self.stored.folder.resolve().parts[1:][-depth:]) if self.stored else ""


def _answer(result: RunResult) -> tuple[object, ...]:
    fit = result.fit
    return describe_sample(fit, result.section), fit and (fit.factor, fit.factor_u, fit.reference)
