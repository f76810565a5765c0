"""What the instruments read during a run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....analysis import LossFit
from ...runs.records import SweepStep, ThermalStep
from ...runs.script_steps import with_found_steps
from ...runs.stored import StoredRun
from .style import BLUE, GLITCH, GREY, add_legend, new_figure
from .thinning import outline

_TIME, _HOT, _COLD, _POWER = "Time (s)", "Hot (K)", "Cold (K)", "Power (W)"
_MOST_SWEEPS = 10  # of each kind
_MOST_NUMBERED = 25


def time_figure(stored: StoredRun, title: str) -> Figure | None:
    segments = range(1, len(stored.manifest.segments) + 1)
    tables = [outline(stored, segment, [_TIME, _HOT, _COLD, _POWER]) for segment in segments]
    if not (tables := [table for table in tables if len(table)]):
        return None
    unit, seconds = ("h", 3600) if tables[-1][_TIME].iloc[-1] > 7200 else ("min", 60)
    figure, panels = new_figure(title, (5, 2, 2))
    hot, cold, power = panels
    for table in tables:  # one by one, so that no line crosses the pause between two
        for axes, values in zip(panels, (table[_HOT], table[_COLD], 1e3 * table[_POWER]), strict=True):
            axes.plot(table[_TIME] / seconds, values, color=BLUE, linewidth=1)
    stepped, _ = with_found_steps(stored)
    steps = [step for step in stepped.steps if isinstance(step, ThermalStep)]
    _mark_windows(panels, steps + stepped.returns, seconds)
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
    for step in steps if len(steps) <= _MOST_NUMBERED else []:
        middle = (step.from_s + step.to_s) / 2 / seconds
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
