"""What the instruments read during a run."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter, StrMethodFormatter

from ....analysis import LossFit
from ...runs.records import SweepStep, ThermalStep
from ...runs.script_steps import with_found_steps
from ...runs.stored import StoredRun
from .style import BLUE, GLITCH, GREY, add_legend, new_figure
from .thinning import outline

_TIME, _HOT, _COLD, _POWER = "Time (s)", "Hot (K)", "Cold (K)", "Power (W)"
_MOST_SWEEPS = 10  # of each kind
_MOST_NUMBERED = 25
_NUMBER_WIDTH = 0.017  # of the plot; a window that is any nearer to the last goes without its number
_COOLED, _LEAD_IN = 2.0, 300.0  # a ratio of temperatures, and the seconds shown before the first window


def thermal_figures(stored: StoredRun, title: str) -> tuple[Figure | None, Figure | None]:
    """The time trace, and the cool-down if the run saw one. The trace then begins near the first window."""
    segments = range(1, len(stored.manifest.segments) + 1)
    tables = _filled(outline(stored, segment, [_TIME, _HOT, _COLD, _POWER]) for segment in segments)
    if not tables:
        return None, None
    stepped, _ = with_found_steps(stored)
    steps = [step for step in (*stepped.steps, *stepped.returns) if isinstance(step, ThermalStep)]
    cold_at = max((step.to_s for step in steps if not step.number), default=math.inf)
    cooling = _filled(table.loc[table[_TIME] <= cold_at] for table in tables)
    assert stored.config.thermal
    first = tables[0][_HOT].iloc[0]
    if not cooling or first < min(
        stored.config.thermal.max_temperature, _COOLED * cooling[-1][_HOT].iloc[-1]
    ):
        return _time_figure(tables, steps, title), None
    begins = min((step.from_s for step in steps), default=math.inf) - _LEAD_IN
    measuring = _filled(table.loc[table[_TIME] >= begins] for table in tables)
    trace = _time_figure(measuring, steps, title) if measuring else None
    return trace, _cool_down_figure(cooling, [step for step in steps if step.to_s < cold_at], title)


def _filled(tables: Iterable[pd.DataFrame]) -> list[pd.DataFrame]:
    return [table for table in tables if len(table)]


def _time_unit(tables: list[pd.DataFrame]) -> tuple[str, int]:
    return ("h", 3600) if tables[-1][_TIME].iloc[-1] > 7200 else ("min", 60)


def _cool_down_figure(tables: list[pd.DataFrame], steps: list[ThermalStep], title: str) -> Figure:
    unit, seconds = _time_unit(tables)
    figure, (axes,) = new_figure(title, (1,), height=3.6)
    for index, table in enumerate(tables):
        for column, label, colour in ((_COLD, "Cold plate", GREY), (_HOT, "Block", BLUE)):
            axes.semilogy(table[_TIME] / seconds, table[column], color=colour, label=None if index else label)
    if taken := [(step.from_s / seconds, step.hot_k) for step in steps if step.number and step.settled]:
        axes.plot(*np.transpose(taken), "v", color="#b3261e", markersize=4, label="Point on the way down")
    low, high = axes.get_ylim()
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 10 * low else AutoLocator())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=f"Time ({unit})", ylabel="Temperature (K)")
    add_legend(figure, axes)
    return figure


def _time_figure(tables: list[pd.DataFrame], steps: list[ThermalStep], title: str) -> Figure:
    unit, seconds = _time_unit(tables)
    figure, panels = new_figure(title, (5, 2, 2))
    hot, cold, power = panels
    for table in tables:  # one by one, so that no line crosses the pause between two
        for axes, values in zip(panels, (table[_HOT], table[_COLD], 1e3 * table[_POWER]), strict=True):
            axes.plot(table[_TIME] / seconds, values, color=BLUE, linewidth=1)
    _mark_windows(panels, steps, seconds)
    if hot.collections:
        add_legend(figure, hot)
    hot.set_ylabel("Hot end (K)")
    cold.set_ylabel("Cold end (K)")
    power.set(xlabel=f"Time ({unit})", ylabel="Heater (mW)")
    return figure


def _mark_windows(panels: list[Axes], steps: list[ThermalStep], seconds: float) -> None:
    steps = [step for step in steps if step.to_s > step.from_s]
    styles = {
        True: ("Steady window", {"facecolor": "#d9d9d9", "edgecolor": "#a6a6a6"}),
        False: ("Not steady, left out", {"fill": False, "hatch": "////", "edgecolor": "#a6a6a6"}),
    }
    for settled, (label, style) in styles.items():
        spans = [(s.from_s / seconds, (s.to_s - s.from_s) / seconds) for s in steps if s.settled == settled]
        for axes in panels if spans else []:
            whole_height = axes.get_xaxis_transform()
            axes.broken_barh(spans, (0, 1), transform=whole_height, label=label, linewidth=0.5, **style)
    top = panels[0]
    room, last = _NUMBER_WIDTH * np.ptp(top.get_xlim()), -math.inf
    for step in sorted(steps, key=lambda step: step.from_s) if len(steps) <= _MOST_NUMBERED else []:
        if (middle := (step.from_s + step.to_s) / 2 / seconds) < last + room:
            continue
        last = middle
        top.text(
            middle, 1.01, str(step.number), transform=top.get_xaxis_transform(), ha="center", va="bottom"
        )


def sweeps_figure(stored: StoredRun, fit: LossFit | None, title: str) -> Figure | None:
    if not (steps := [step for step in stored.steps if isinstance(step, SweepStep)]):
        return None
    tables = {segment: stored.readings(segment) for segment in {step.segment for step in steps}}
    figure, (axes,) = new_figure(title, (1,), height=4.0)
    for kind, colour in {"thru": GREY, "sample": BLUE}.items():
        own = [step for step in steps if step.kind == kind]
        for index, step in enumerate(own[-_MOST_SWEEPS:]):
            rows = tables[step.segment].loc[lambda table, step=step: table["Sweep"] == step.number]
            gigahertz, level = rows["Frequency (Hz)"].to_numpy() / 1e9, rows["Level (dB)"].to_numpy()
            count = f"{len(own)}" if len(own) <= _MOST_SWEEPS else f"last {_MOST_SWEEPS} of {len(own)}"
            label = None if index else f"{kind.capitalize()} sweeps ({count})"
            axes.plot(gigahertz, level, linewidth=0.7, label=label, color=colour)
            if fit and fit.glitch.any() and step is own[-1] and kind == "sample":
                rejected = fit.frequency[fit.glitch] / 1e9
                axes.plot(rejected, np.interp(rejected, gigahertz, level), **GLITCH)
    axes.set(xlabel="Frequency (GHz)", ylabel="Level (dB)")
    add_legend(figure, axes)
    return figure
