"""Fits on stdout."""

from collections.abc import Sequence

import numpy as np

from ....analysis import LengthsFit, LossFit, Section, ThermalFit
from ....analysis.fits.loss.factor import LossFactor
from ...report.accounting import (
    describe_defaults,
    describe_improvement,
    describe_residuals,
    label,
    value_text,
)
from ...report.means import length_means
from ...report.wording import describe_section, format_factor, thermal_findings
from ...runs.given import Given
from ...runs.goodness import goodness_of
from ...runs.inputs import Fit, inputs_of, tolerances_of
from .terminal import line, show_lines, show_warnings, table

THERMAL_HEADINGS = ("Heat\nmW", "Cold\nK", "Hot\nK", "Theta\nW/m", "Theory\nW/m", "Ratio")
_MOST_ROWS, _LOSS_ROWS = 40, 5


def show_thermal_fit(fit: ThermalFit, section: Section, given: Given) -> None:
    line(describe_section(section))
    columns = [fit.conducted * 1e3, fit.cold, fit.hot, fit.measured, fit.theory, fit.measured / fit.theory]
    forms = ["#.5g", ".4f", ".4f", ".5g", ".5g", ".4f"]
    rows = zip(*(column[:_MOST_ROWS] for column in columns), strict=True)
    table(
        THERMAL_HEADINGS,
        (list(map(format, row, forms)) for row in rows),
    )
    if fit.points > _MOST_ROWS:
        line(f"and {fit.points - _MOST_ROWS} more; --export saves them all")
    show_factor(fit, section, [given])
    show_warnings(fit.warnings)


def show_loss_fit(fit: LossFit, section: Section, given: Given) -> None:
    line(describe_section(section))
    show_loss_table(fit)
    show_factor(fit, section, [given])
    show_warnings(fit.warnings)


def show_lengths(fit: LengthsFit, names: Sequence[str], given: Sequence[Given]) -> None:
    lengths, losses, _, _ = length_means(fit)
    rows = zip(names, lengths, losses, fit.fits, fit.residual_db, strict=True)
    table(
        ["Sample", "Length, mm", "Loss, dB", "Factor alone", "Residual, dB"],
        (
            [name, f"{length * 1e3:g}", f"{loss:.4f}", f"{each.factor:.4f}", f"{residual:z.4f}"]
            for name, length, loss, each, residual in rows
        ),
    )
    line(f"Flanges {format_factor(fit.flange_db, fit.flange_u_db)} dB for each sample")
    line(
        f"Walls {format_factor(fit.loss_db_per_m, fit.loss_u_db_per_m)} dB/m at {fit.frequency / 1e9:.5g} GHz"
    )
    show_factor(fit, fit.fits[0].section, given)
    show_warnings(fit.warnings)


def show_loss_table(fit: LossFit) -> None:
    kept = np.flatnonzero(~fit.glitch)
    rows = []
    for part in np.array_split(kept, min(_LOSS_ROWS, len(kept))):
        low, high = fit.frequency[part[[0, -1]]] / 1e9
        measured, theory = fit.measured_db[part].mean(), fit.theory_db[part].mean()
        rows.append(
            [f"{low:.2f} to {high:.2f}", f"{measured:.4f}", f"{theory:.4f}", f"{measured / theory:.3f}"]
        )
    table(["GHz", "Loss, dB", "Theory, dB", "Ratio"], rows)


def show_factor(fit: Fit, section: Section, given: Sequence[Given]) -> None:
    kind = "Loss" if isinstance(fit, LossFactor) else "Thermal"
    points = f"{fit.points} point{'s' * (fit.points != 1)}"
    line(f"{kind} factor {format_factor(fit.factor, fit.factor_u)} from {points}")
    line(f"  against {fit.reference}")
    if isinstance(fit, ThermalFit):
        for name, text in thermal_findings(fit):
            line(f"  {name[0].lower()}{name[1:]}: {text}")
    if isinstance(fit, LossFit):
        line(f"  left out: {fit.out_of_band} points outside the band, and {fit.glitch.sum()} in glitches")
    if isinstance(fit, LossFactor) and (effective := fit.effective_conductivity):
        line(f"  effective conductivity {effective:.3g} +/- {fit.effective_conductivity_u:.2g} S/m")
    if (goodness := goodness_of(fit)).degrees_of_freedom:
        line(f"  residuals: {describe_residuals(goodness)}")
    _show_budget(fit)
    inputs, tolerances = inputs_of(fit, section, given), tolerances_of(fit, given)
    for origin in ("declared", "default"):
        own = (f"{label(each)} {value_text(each)}" for each in tolerances if each.origin == origin)
        if text := ", ".join(dict.fromkeys(own)):
            line(f"{origin.capitalize()} tolerances (95 %): {text}.")
    show_lines([*describe_defaults(fit, inputs, tolerances), *describe_improvement(fit, tolerances)])


def _show_budget(fit: ThermalFit | LossFactor) -> None:
    rows = [(term.name + " *" * term.statistical, term.u) for term in fit.budget]
    rows += [("statistical part (*)", fit.statistical_u), ("total", fit.factor_u)]
    table(
        ["Standard uncertainty", "Of the factor", "Per cent"],
        ([name, f"{u:.6f}", f"{100 * u / abs(fit.factor):.3f}" if fit.factor else ""] for name, u in rows),
    )
