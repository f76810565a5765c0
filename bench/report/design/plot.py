"""The trade-off against length, over figures 7, 8 and 3 of IT-CDT 2015-14 for the chosen section."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ....analysis import Design, ThermalBreak
from ....analysis.design.noise import CONVENTIONS
from ....analysis.design.specification import OPAQUE_DB
from ...text import printable
from ..wording import describe_break, length_text
from .trade_off import TradeOff

_MARGIN = 4.0  # the axis runs this many times beyond the lengths of interest
_USUAL_LENGTH = 0.1
_GREY, _RED = "#666666", "#c1272d"


def design_figure(result: TradeOff) -> Figure:
    link = result.thermal_break
    lengths = _lengths(result)
    designs = [link.design(length) for length in lengths]
    example = result.design or designs[len(designs) // 2]

    figure = Figure(figsize=(13, 7.6) if link.frequency.size else (10, 4.4), dpi=110, layout="constrained")
    if link.frequency.size:
        heat, loss, noise, profile, along, band = figure.subplots(2, 3).flat
        _draw_loss(loss, designs, result)
        _draw_added_noise(noise, designs)
        _draw_noise_along(along, example)
        _draw_band(band, link, example)
        against_length = [heat, loss, noise]
    else:
        heat, profile = figure.subplots(1, 2)
        against_length = [heat]
    _draw_heat(heat, designs, result)
    _draw_profile(profile, example)
    for axes in against_length:
        _mark_lengths(axes, result, labelled=axes is heat)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8)
    title = [describe_break(link), " ".join(result.verdict)]
    if link.why_no_loss:
        title.append(printable(f"No loss or noise is shown: {link.why_no_loss}."))
    width = int(13 * figure.get_figwidth())
    figure.suptitle(
        "\n".join(textwrap.fill(line, width) for line in title if line), fontsize=10.5, parse_math=False
    )
    return figure


def _lengths(result: TradeOff) -> list[float]:
    link, limits = result.thermal_break, result.lengths
    marks = [result.design.length] if result.design else []
    if limits:
        marks += [limit for limit in (limits.shortest, limits.longest) if 0 < limit < math.inf]
    low, high = min(marks, default=_USUAL_LENGTH) / _MARGIN, max(marks, default=_USUAL_LENGTH) * _MARGIN
    if link.loss_db is None and link.frequency.size:
        high = min(high, link.length_range(max_loss_db=OPAQUE_DB).longest)
    return np.geomspace(min(low, high / _MARGIN), high, 41).tolist()


def _millimetres(designs: Sequence[Design]) -> list[float]:
    return [1e3 * design.length for design in designs]


def _draw_heat(axes: Axes, designs: Sequence[Design], result: TradeOff) -> None:
    x = _millimetres(designs)
    heat, u, plating = 1e3 * np.array([(d.heat_load, d.heat_load_u, d.plating_heat) for d in designs]).T
    axes.plot(x, heat, label="Heat load")
    axes.fill_between(x, heat - u, heat + u, alpha=0.2)
    if result.thermal_break.plating:
        axes.plot(x, heat - plating, ":", color="C0", label="Unplated")
    if result.max_heat:
        axes.axhline(1e3 * result.max_heat, color=_RED, linewidth=1, label="Budget")
    axes.set(title="Conducted heat", ylabel="Heat (mW)", yscale="log" if heat.all() else "linear")


def _draw_loss(axes: Axes, designs: Sequence[Design], result: TradeOff) -> None:
    x, unplated = np.array(_millimetres(designs)), result.unplated
    loss, u = np.array([d.loss_db for d in designs]).T, np.array([d.loss_db_u for d in designs]).T
    for i, hertz in enumerate(designs[0].frequency):
        axes.plot(x, loss[i], color=f"C{i}", label=f"{hertz / 1e9:g} GHz")
        axes.fill_between(x, loss[i] - u[i], loss[i] + u[i], color=f"C{i}", alpha=0.2, linewidth=0)
        if unplated:
            bare = unplated.loss_db[i] * x / (1e3 * unplated.length)
            axes.plot(x, bare, ":", color=f"C{i}", label=f"{hertz / 1e9:g} GHz, unplated")
    if result.max_loss_db:
        axes.axhline(result.max_loss_db, color=_RED, linewidth=1, label="Budget")
    calculated = result.thermal_break.loss_db is None
    axes.set(
        title="Loss along the true profile" if calculated else "Loss, as given",
        ylabel="Loss (dB)",
        yscale="log" if calculated else "linear",
    )


def _draw_added_noise(axes: Axes, designs: Sequence[Design]) -> None:
    first = designs[0]
    for i, hertz in enumerate(first.frequency):
        for way, style in zip(first.added_noise, ("-", "--"), strict=True):
            kelvin = [design.added_noise[way][i] for design in designs]
            label = f"{hertz / 1e9:g} GHz, {way.replace('_', ' ')}"
            axes.plot(_millimetres(designs), kelvin, style, color=f"C{i}", label=label)
    axes.set(
        title="Added noise, referred to the input",
        ylabel=f"Noise temperature (K, {CONVENTIONS[first.noise_convention]})",
        yscale="log" if first.added_noise["hot_to_cold"].all() else "linear",
    )


def _mark_lengths(axes: Axes, result: TradeOff, *, labelled: bool) -> None:
    axes.set(xlabel="Length (mm)", xscale="log")
    axes.margins(x=0)
    left, right = axes.get_xlim()
    if (limits := result.lengths) and limits.feasible:
        allowed = max(1e3 * limits.shortest, left), min(1e3 * limits.longest, right)
        axes.axvspan(
            *allowed, color="#2e8b57", alpha=0.12, linewidth=0, label="Within budget" if labelled else None
        )
    if result.design:
        length = result.design.length
        axes.axvline(1e3 * length, color=_GREY, linewidth=1, label=length_text(length) if labelled else None)
    for axis, (low, high) in [(axes.xaxis, (left, right)), (axes.yaxis, axes.get_ylim())]:
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())


def _draw_profile(axes: Axes, design: Design) -> None:
    x = 1e3 * design.position
    axes.plot(x, design.temperature, color=_RED, label="True profile")
    axes.plot(x[[0, -1]], design.temperature[[0, -1]], "--", color=_GREY, label="Linear")
    axes.set(
        title=f"Wall temperature along {length_text(design.length)}",
        xlabel="From the hot end (mm)",
        ylabel="Temperature (K)",
    )


def _draw_noise_along(axes: Axes, design: Design) -> None:
    worst = design.loss_db.argmax()
    styles = {"profile": ("True profile", _RED, "-"), "linear": ("Linear", _GREY, "--")}
    for model, along in design.noise_along.items():
        label, color, style = styles.get(model, ("Uniform", _GREY, ":"))
        axes.plot(1e3 * design.position, along[worst], style, color=color, label=label)
    axes.ticklabel_format(useOffset=False)
    axes.set(
        title=f"A {design.temperature[0]:g} K load at {design.frequency[worst] / 1e9:g} GHz",
        xlabel="From the hot end (mm)",
        ylabel=f"Noise temperature (K, {CONVENTIONS[design.noise_convention]})",
    )


def _draw_band(axes: Axes, link: ThermalBreak, design: Design) -> None:
    if link.loss_db is None:
        ends = [*link.guide.band, *link.frequency]
        hertz = np.linspace(min(ends), max(ends), 101)
        for kelvin, (color, style) in {link.hot: (_RED, "-"), link.cold: ("#12355b", "--")}.items():
            loss = link.attenuation(hertz, kelvin)
            axes.plot(hertz / 1e9, loss, style, color=color, label=f"All at {kelvin:g} K")
    axes.plot(design.frequency / 1e9, design.loss_db / design.length, "o", color=_GREY, label="This section")
    axes.set(title="Loss across the band", xlabel="Frequency (GHz)", ylabel="Loss (dB/m)")
