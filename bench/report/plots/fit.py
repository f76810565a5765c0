"""Measurement against theory, as in figures 2 and 4 to 6 of IT-CDT 2015-14."""

import textwrap
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from ....analysis import InputError, LengthsFit, LossFit, Section, ThermalFit
from ...runs.inputs import Fit
from ...runs.result import RunResult
from ...text import printable
from ..means import band_means, length_means
from ..wording import describe_reference, describe_sample, format_factor, labelled
from .style import BLUE, GLITCH, GREY, THEORY, Style, add_legend, new_figure, verbatim

_LONGEST_REFERENCE = 200  # characters; the page has all of it
_FITTED: Style = {"color": "#b3261e", "linewidth": 1.3}
_POINTS: Style = {"color": BLUE, "fmt": "o", "markersize": 5, "markerfacecolor": "white", "capsize": 2.5}
_SWEEP: Style = {"color": "#7fb2dd", "linewidth": 0.8}


def run_figure(result: RunResult) -> Figure:
    if result.fit is None:
        raise InputError(f"{result.run} has no fit to plot")
    return fit_figure(result.fit, result.section, result.name, result.labels)


def fit_figure(fit: Fit, section: Section, name: str, labels: Sequence[str] = ()) -> Figure:
    sample = describe_sample(fit, section)
    both_ways = isinstance(fit, ThermalFit) and len(fit.closures) > 1
    title = labelled(labels, name or sample)
    figure, (main, residuals, *more) = (
        new_figure(title, (7, 3, 3), height=7.4) if both_ways else new_figure(title, (3, 1))
    )
    reference = textwrap.shorten(describe_reference(fit, section), _LONGEST_REFERENCE, placeholder=" ...")
    about = f"Factor {format_factor(fit.factor, fit.factor_u, '±')} against {reference}"
    about = f"{sample}. {about}" if name else about
    main.set_title(textwrap.fill(printable(about), 90), fontsize=8, **verbatim())
    residuals.axhline(0, **_FITTED)
    residuals.margins(y=0.15)
    if isinstance(fit, LossFit):
        _draw_loss(fit, main, residuals)
    elif isinstance(fit, LengthsFit):
        _draw_lengths(fit, main, residuals)
    else:
        _draw_thermal(fit, section, main, residuals)
        if more:
            _draw_passes(fit, residuals, *more)
    add_legend(figure, main, residuals, *more)
    return figure


def _draw_thermal(fit: ThermalFit, section: Section, main: Axes, residuals: Axes) -> None:
    material, base = section.material, float(fit.cold.min())
    top = min(base + 1.15 * (fit.hot.max() - base), material.valid_range("thermal_conductivity")[1])
    kelvin = np.geomspace(base + 0.7 * (fit.hot.min() - base), top, 200)
    theory = material.conductivity_integral(base, kelvin)
    # Each point is moved to the one base, so that all lie on one curve.
    measured = fit.measured + fit.factor * material.conductivity_integral(base, fit.cold)
    main.loglog(kelvin, theory, label="Theory", zorder=3, **THEORY)
    # Broad and pale, since theory often lies right on it.
    main.loglog(kelvin, fit.factor * theory, label="Theory times the factor", color="#f0a8a0", linewidth=3.5)
    main.errorbar(fit.hot, measured, fit.measured_u, label="Measured", zorder=4, **_POINTS)
    main.set_ylabel(f"Conductivity integral from {base:.2f} K (W/m)")
    fitted = fit.factor * fit.theory
    residuals.errorbar(fit.hot, 100 * (fit.measured / fitted - 1), 100 * fit.measured_u / fitted, **_POINTS)
    residuals.set(xlabel="Hot end (K)", ylabel="Residual (%)")
    for axis, values in ((residuals.xaxis, kelvin), (main.yaxis, theory)):
        decades = np.log10(values[-1] / values[0])
        subs = (1,) if decades > 3 else (1, 2, 5) if decades > 1.3 else (1, 1.5, 2, 3, 4, 5, 7)
        axis.set_major_locator(LogLocator(subs=subs) if decades > 0.5 else AutoLocator())
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())


def _draw_passes(fit: ThermalFit, residuals: Axes, closures: Axes) -> None:
    hot, seen, left, noise, up = np.array([astuple(each) for each in fit.closures]).T
    point = (fit.measured / (fit.factor * fit.theory))[np.abs(fit.hot - hot[:, None]).argmin(axis=1)]
    for way, marker, colour, share in (("down", "v", "#b3261e", up - left), ("up", "^", "#2e7d32", up)):
        percent = 100 * (point * (1 + share) - 1)
        residuals.plot(hot, percent, marker, color=colour, markersize=4, zorder=5, label=f"On the way {way}")
    closures.axhline(0, **_FITTED)
    closures.plot(hot, 100 * seen, "s", color=GREY, markersize=4, label="Closure as seen")
    style: Style = _POINTS | {"fmt": "D", "markersize": 4}
    closures.errorbar(hot, 100 * left, 100 * noise, label="Closure, corrected", **style)
    closures.set(xlabel=residuals.get_xlabel(), ylabel="Up less down (%)")
    residuals.set_xlabel("")


def _draw_loss(fit: LossFit, main: Axes, residuals: Axes) -> None:
    gigahertz, fitted = fit.frequency / 1e9, fit.factor * fit.theory_db
    kept = np.where(fit.glitch, np.nan, fit.measured_db)
    main.plot(gigahertz, kept, label="Measured", **_SWEEP)
    if fit.glitch.any():
        main.plot(gigahertz[fit.glitch], fit.measured_db[fit.glitch], **GLITCH)
    main.plot(gigahertz, fit.theory_db, label="Theory", **THEORY)
    main.plot(gigahertz, fitted, label="Theory times the factor", **_FITTED)
    frequency, measured, spread, theory = band_means(fit)
    main.errorbar(frequency / 1e9, measured, spread, label="Mean and scatter", **_POINTS)
    main.set_ylabel("Loss (dB)")
    residuals.plot(gigahertz, kept - fitted, **_SWEEP)
    residuals.errorbar(frequency / 1e9, measured - fit.factor * theory, spread, **_POINTS)
    residuals.set(xlabel="Frequency (GHz)", ylabel="Residual (dB)")


def _draw_lengths(fit: LengthsFit, main: Axes, residuals: Axes) -> None:
    length, measured, measured_u, theory = length_means(fit)
    millimetres = 1e3 * length
    ends = np.array([0, 1.05 * millimetres.max()])
    line = ends * np.mean(theory / millimetres)
    main.plot(ends, line, label="Theory", **THEORY)
    main.plot(ends, fit.flange_db + fit.factor * line, label="Flanges and walls, as fitted", **_FITTED)
    main.errorbar(millimetres, measured, measured_u, label="Measured", **_POINTS)
    main.set_ylabel("Mean loss (dB)")
    residuals.errorbar(millimetres, fit.residual_db, measured_u, **_POINTS)
    residuals.set(xlabel="Length (mm)", ylabel="Residual (dB)")
