"""Measurement against theory, as in figures 2 and 4 to 6 of IT-CDT 2015-14.

Series differ in dashes, markers or lightness, never in hue alone, so that they survive a greyscale printer.
"""

import functools
import io
import textwrap
import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from ...analysis import InputError, LengthsFit, LossFit, Section, ThermalFit
from ..runs.result import RunResult
from ..text import printable
from .points import Fit, band_means, length_means
from .saving import save
from .wording import describe_sample, format_factor, labelled

Style = dict[str, Any]

BLUE, GREY = "#12355b", "#a0a0a0"
THEORY: Style = {"color": "#333333", "linestyle": "--", "linewidth": 1.2}
GLITCH: Style = {"color": "#c05600", "marker": "x", "linestyle": "none", "label": "Rejected as a glitch"}
_FITTED: Style = {"color": "#b3261e", "linewidth": 1.3}
_POINTS: Style = {"color": BLUE, "fmt": "o", "markersize": 5, "markerfacecolor": "white", "capsize": 2.5}
_SWEEP: Style = {"color": "#7fb2dd", "linewidth": 0.8}
_TITLE_WIDTH, _TITLE_LINES = 58, 2
# Tried in turn for a name's letters, since Matplotlib's own font has no Chinese, Japanese or Korean.
_FONTS = ("DejaVu Sans", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans", "Noto Sans CJK JP")


def run_figure(result: RunResult) -> Figure:
    if result.fit is None:
        raise InputError(f"{result.run} has no fit to plot")
    return fit_figure(result.fit, result.section, result.name, result.labels)


def fit_figure(fit: Fit, section: Section, name: str, labels: Sequence[str] = ()) -> Figure:
    sample = describe_sample(fit, section)
    figure, (main, residuals) = new_figure(labelled(labels, name or sample), (3, 1))
    about = f"Factor {format_factor(fit.factor, fit.factor_u, '±')} against {fit.reference}"
    about = f"{sample}. {about}" if name else about
    main.set_title(textwrap.fill(printable(about), 90), fontsize=8, **_verbatim())
    residuals.axhline(0, **_FITTED)
    if isinstance(fit, LossFit):
        _draw_loss(fit, main, residuals)
    elif isinstance(fit, LengthsFit):
        _draw_lengths(fit, main, residuals)
    else:
        _draw_thermal(fit, section, main, residuals)
    add_legend(figure, main)
    return figure


def new_figure(
    title: str, heights: Sequence[float], *, height: float = 5.8, share: bool = True
) -> tuple[Figure, list[Axes]]:
    """Panels one above another, under a title that may hold a user's text."""
    figure = Figure(figsize=(6.4, height), dpi=200, layout="constrained")
    grid = figure.subplots(len(heights), sharex=share, height_ratios=heights, squeeze=False)
    lines = textwrap.fill(printable(title), _TITLE_WIDTH, max_lines=_TITLE_LINES, placeholder=" ...")
    figure.suptitle(lines, fontsize=11, fontweight="bold", **_verbatim())
    for axes in grid.flat:
        axes.grid(color="#e6e6e6")
        axes.set_axisbelow(True)
        axes.ticklabel_format(useOffset=False)
    figure.align_ylabels()
    return figure, list(grid.flat)


def add_legend(figure: Figure, axes: Axes, columns: int = 3) -> None:
    """Under the panels, where it can hide no point."""
    handles, labels = axes.get_legend_handles_labels()
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(1.5)


def rendered(figure: Figure, *formats: str) -> dict[str, bytes]:
    files = {}
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.hashsalt": "coldguide"}):
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # it is drawn as a box
        figure.draw_without_rendering()
        figure.set_layout_engine("none")  # laying out costs more than drawing, and once serves every format
        for form in formats:
            undated = {"Date": None} if form == "svg" else None
            figure.savefig(stream := io.BytesIO(), format=form, metadata=undated)
            files[form] = stream.getvalue()
    return files


def save_figure(figure: Figure, path: str | PathLike[str]) -> None:
    path = Path(path)
    form = path.suffix[1:].lower()
    if form not in ("png", "svg", "pdf", "eps"):
        raise InputError(f"cannot write {path}: a plot's name must end in .png, .svg, .pdf or .eps")
    save(path, rendered(figure, form)[form])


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


@functools.cache
def _verbatim() -> Style:
    installed = set(fontManager.get_font_names())
    return {"parse_math": False, "usetex": False, "fontfamily": [f for f in _FONTS if f in installed]}
