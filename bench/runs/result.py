"""The outcome of a run, and its forms as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...analysis import LossFit, Section, ThermalFit
from ...analysis.fits.loss.factor import LossFactor
from ...analysis.uncertainty.improvement import best_improvement
from .given import Given
from .goodness import goodness_of
from .inputs import Fit, inputs_of, tolerances_of
from .records import Status


@dataclass(frozen=True)
class StepResult:
    """The sample's two ends, and the steady heat ``power_w`` that it conducts, after all corrections.

    ``heater_w`` is the steady heat before them. ``target_k`` is None where a power was set.
    ``rise_u_k`` is the standard uncertainty that the readings leave, as kelvin between the ends.
    """

    number: int
    settled: bool
    target_k: float | None
    hot_k: float
    cold_k: float
    power_w: float
    heater_w: float
    rise_u_k: float


@dataclass(frozen=True)
class RunResult:
    """``fit`` is None when nothing could be fitted. ``outputs_off`` is None when the run was killed.

    ``stored_factor`` is the one that the run ended with, if this is a later fit that differs from it.
    ``given`` tells what the user stated from the defaults. Only a saved fit of files has ``read``, which says
    what was read from them; it has no outputs, and so no ``outputs_off``.
    """

    run: Path
    kind: str
    status: Status
    error: str | None
    outputs_off: bool | None
    simulated: bool
    replayed: bool
    bench_seconds: float
    name: str
    section: Section
    fit: ThermalFit | LossFit | None
    steps: tuple[StepResult, ...]
    warnings: tuple[str, ...]
    stored_factor: float | None = None
    given: Given = field(default=Given(), kw_only=True)
    read: tuple[str, ...] | None = field(default=None, kw_only=True)

    @property
    def labels(self) -> list[str]:
        """What nobody should overlook beside the factor."""
        flags = {
            "simulated": self.simulated,
            "replayed": self.replayed,
            self.status: self.status != "complete",
        }
        return [label.upper() for label, applies in flags.items() if applies]

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints, and ``result.json`` holds."""
        names = ("kind", "status", "error", "outputs_off", "simulated", "replayed", "bench_seconds")
        summary = fit_summary(self.fit) | basis_summary(self.fit, self.section, [self.given])
        summary |= {"warnings": list(self.warnings), "run": str(self.run)}
        summary |= {name: getattr(self, name) for name in names}
        if self.kind == "thermal":
            summary |= {"steps": self._step_rows()} | ({} if self.fit else _thermal_summary(None))
        if self.stored_factor is not None:
            summary["stored_factor"] = self.stored_factor
        if self.read is not None:
            summary["read"] = list(self.read)
        return summary

    def table(self) -> pd.DataFrame:
        """What ``result.csv`` holds: a row for each step, or for each frequency."""
        return loss_table(self.fit) if isinstance(self.fit, LossFit) else pd.DataFrame(self._step_rows())

    def _step_rows(self) -> list[dict[str, Any]]:
        fitted = {"theta_w_per_m": [], "theta_u_w_per_m": [], "theory_w_per_m": []}
        if isinstance(fit := self.fit, ThermalFit):
            fitted = dict(zip(fitted, (fit.measured, fit.measured_u, fit.theory), strict=True))
            fitted |= {f"{name.replace(' ', '_')}_w": heat for name, heat in fit.corrections.items()}
        columns = {name: map(float, values) for name, values in fitted.items()}
        return [
            asdict(step)
            | {name: next(each, None) if step.settled else None for name, each in columns.items()}
            for step in self.steps
        ]


def fit_summary(fit: ThermalFit | LossFactor | None) -> dict[str, Any]:
    if fit is None:
        return {
            "factor": None,
            "factor_u": None,
            "points": 0,
            "reference": None,
            "warnings": [],
            "statistical_u": None,
            "budget": [],
        }
    summary = {name: getattr(fit, name) for name in ("factor", "factor_u", "points", "reference")}
    summary |= {"statistical_u": fit.statistical_u, "budget": [asdict(term) for term in fit.budget]}
    if isinstance(fit, ThermalFit):
        summary |= _thermal_summary(fit)
    if isinstance(fit, LossFit):
        summary |= {"out_of_band": fit.out_of_band, "glitches": int(fit.glitch.sum())}
    if isinstance(fit, LossFactor):
        summary |= {key: getattr(fit, key) for key in ("effective_conductivity", "effective_conductivity_u")}
    return summary | {"warnings": list(fit.warnings)}


def basis_summary(fit: Fit | None, section: Section, given: Sequence[Given]) -> dict[str, Any]:
    """What a fit rests on, how good it is, and what would improve it."""

    def plain(entry: Any) -> dict[str, Any]:
        return {key: list(value) if isinstance(value, tuple) else value for key, value in vars(entry).items()}

    best = fit and best_improvement(fit.budget)
    return {
        "inputs": [plain(each) for each in inputs_of(fit, section, given)],
        "tolerances": [plain(each) for each in tolerances_of(fit, given)],
        "improvement": best and plain(best),
        "goodness": fit and plain(goodness_of(fit)),
    }


def _thermal_summary(fit: ThermalFit | None) -> dict[str, Any]:
    closures = fit.closures if fit else ()
    return {
        "chi_squared": fit and fit.chi_squared,
        "stray_heat_w": fit and fit.stray_heat,
        "stray_heat_u_w": fit and fit.stray_heat_u,
        "offset_k": fit and fit.offset,
        "offset_u_k": fit and fit.offset_u,
        "closure": max((each.left for each in closures), key=abs, default=None),
        "closures": [
            {"hot_k": each.hot, "seen": each.seen, "left": each.left, "noise": each.noise}
            for each in closures
        ],
    }


def loss_table(fit: LossFit) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "frequency_hz": fit.frequency,
            "loss_db": fit.measured_db,
            "theory_db": fit.theory_db,
            "glitch": fit.glitch,
        }
    )
