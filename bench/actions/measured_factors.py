"""The factors of stored runs, made ready for a design."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike

from ...analysis import Factor, InputError, LossFit, ThermalBreak, ThermalFit
from ...analysis.arrays import Floats
from ...analysis.design.residual import dc_conductivity
from ...analysis.design.skin import rf_conductivity
from ...analysis.design.warnings import below_the_table
from ...analysis.fits.loss.factor import CONDUCTIVITY
from ...analysis.fits.thermal.fit import REFERENCE_CURVE
from ...analysis.uncertainty.budget import total_u
from ..runs.files import real_path
from ..runs.glance import read_fit_record
from ..runs.result import RunResult
from ..runs.saved_records import is_saved_fit
from ..runs.stored import StoredRun
from .fit import fit_run

_SAME_SIZE = 0.005
_DISAGREEMENT = 3.0  # standard uncertainties
_SAME_REFERENCE = 1e-3  # a conductivity is printed, and so typed back, with four digits


@dataclasses.dataclass(frozen=True)
class _Basis:
    """How a fit's theory stands to the design's. ``scale`` moves its factor from the one to the other.

    ``cancelled`` names the budget's term for a reference that both use: if that is too high, the factor
    is too low by as much, and their product is right.
    """

    origin: str
    cancelled: str | None
    scale: float = 1.0
    measured_at: tuple[float, float] | None = None


def with_measured(link: ThermalBreak, runs: Sequence[str | PathLike[str]]) -> ThermalBreak:
    found: dict[str, list[Factor]] = {}
    for folder in {real_path(run): run for run in runs}.values():
        result = fit_run(folder)
        if getattr(link, f"{result.kind}_factor"):
            raise InputError(f"the {result.kind} factor is given, and measured in {folder} too; keep one")
        found.setdefault(f"{result.kind}_factor", []).append(_factor(link, result))
    return dataclasses.replace(link, **{name: _combined(factors) for name, factors in found.items()})


def _factor(link: ThermalBreak, run: RunResult) -> Factor:
    fit = run.fit
    if fit is None or fit.factor <= 0:
        raise InputError(f"{run.run} has no factor above zero to design with")
    warnings = [*_mismatches(link, run), *run.warnings]
    if isinstance(fit, LossFit):
        basis = _loss_basis(link, run, fit, warnings)
    else:
        basis = _thermal_basis(link, run, fit, warnings)
    kept = tuple(term for term in fit.budget if term.name != basis.cancelled)
    name = " ".join([str(run.run), *(f"[{label}]" for label in run.labels)])
    omission = f"; the {basis.cancelled} term of its budget cancels" if kept != fit.budget else ""
    return Factor(
        basis.scale * fit.factor,
        basis.scale * total_u(kept),
        source=f"from {name} ({run.section.guide.name}, {basis.origin}{omission})",
        warnings=tuple(f"{run.run}: {warning}" for warning in warnings),
        measured_at=basis.measured_at,
    )


def _thermal_basis(link: ThermalBreak, run: RunResult, fit: ThermalFit, warnings: list[str]) -> _Basis:
    low, high = float(fit.cold.min()), float(fit.hot.max())
    kelvin, theirs = np.geomspace(low, high, 50).clip(low, high), run.section.material
    same = _agree(link.material.thermal_conductivity, theirs.thermal_conductivity(kelvin), kelvin)
    if not same and theirs.title == link.material.title:
        warnings.append(
            f"it was fitted against other values of {theirs.title}; its factor may not carry over"
        )
    return _Basis(f"{low:.3g} K to {high:.3g} K", REFERENCE_CURVE if same else None)


def _loss_basis(link: ThermalBreak, run: RunResult, fit: LossFit, warnings: list[str]) -> _Basis:
    """A fit may be against a typed conductivity, and has no anomalous skin effect.

    Left as it was, its factor would count either difference from the design's theory twice.
    """
    frequency, kelvin = float(fit.frequency[len(fit.frequency) // 2]), _temperature(run)
    fitted = ours = fit.conductivity
    if link.conductivity is None:
        same = _agree(partial(dc_conductivity, link.material), fitted, kelvin)
        try:
            ours = float(rf_conductivity(run.section.material, frequency, kelvin))
            warnings.extend(below_the_table(run.section.material, kelvin))
        except InputError as error:
            warnings.append(f"its factor stays against {fitted:.4g} S/m, as {error}")
    else:
        same = math.isclose(link.conductivity, fitted, rel_tol=_SAME_REFERENCE)
    origin = f"{kelvin:g} K, against {ours:.4g} S/m"
    if not math.isclose(ours, fitted, rel_tol=1e-6):
        origin += f"; it is {fit.factor:.4g} against {fitted:.4g} S/m"
    cancels = same and link.plating is None  # a plated wall's loss is not that of the metal beneath
    return _Basis(origin, CONDUCTIVITY if cancels else None, math.sqrt(ours / fitted), (frequency, ours))


def _temperature(run: RunResult) -> float:
    """That of a loss measurement, which its fit does not know if it was given a conductivity."""
    if is_saved_fit(run.run):
        saved = read_fit_record(run.run).loss
        assert saved is not None
        return saved.temperature_k
    settings = StoredRun.open(run.run).config.loss
    assert settings is not None
    return settings.temperature


def _agree(curve: Callable[[ArrayLike], Floats], values: ArrayLike, kelvin: ArrayLike) -> bool:
    """By value, since a run keeps its own copy of a k(T) table, and several steels share one curve."""
    try:
        return np.allclose(curve(kelvin), values, rtol=_SAME_REFERENCE, atol=0)
    except InputError:
        return False


def _mismatches(link: ThermalBreak, run: RunResult) -> Iterator[str]:
    sample, guide = run.section, link.guide
    risk = f"its {run.kind} factor may not carry over"
    if not np.allclose([sample.guide.a, sample.guide.b], [guide.a, guide.b], rtol=_SAME_SIZE, atol=0):
        yield f"measured on another size, {sample.guide.name}, not {guide.name}; {risk}"
    if sample.material.title != link.material.title:
        yield f"measured on another material, {sample.material.title}, not {link.material.title}; {risk}"
    if run.kind == "thermal" and not math.isclose(sample.wall, link.wall, rel_tol=_SAME_SIZE):
        yield f"measured on a wall of {sample.wall * 1e3:g} mm, not {link.wall * 1e3:g} mm; {risk}"


def _combined(factors: Sequence[Factor]) -> Factor:
    """The weighted mean. Runs share a reference and a bench, so their uncertainties do not average down."""
    if len(factors) == 1:
        return factors[0]
    values, us = np.array([(factor.value, factor.u) for factor in factors]).T
    weights = us**-2.0 if us.all() else None
    mean, shared = float(np.average(values, weights=weights)), float(np.average(us, weights=weights))
    warnings = [warning for factor in factors for warning in factor.warnings]
    if np.any(abs(values[:, None] - values) > _DISAGREEMENT * np.hypot(us[:, None], us)):
        warnings.append(f"the runs disagree: their factors are {', '.join(f'{each:.4g}' for each in values)}")
    return Factor(
        mean,
        max(shared, float(values.std(ddof=1))),
        source=f"the weighted mean of those {' and '.join(factor.source for factor in factors)}",
        warnings=tuple(warnings),
        measured_at=factors[int(us.argmin())].measured_at,
    )
