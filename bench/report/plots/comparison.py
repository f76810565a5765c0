"""Several runs of one kind on the same axes. Each goes by its number in the report's table."""

import itertools
from collections.abc import Mapping

from matplotlib.figure import Figure

from ....analysis import LossFit, ThermalFit
from ..means import band_means
from ..subject import Subject
from ..wording import labelled
from .style import BLUE, THEORY, add_legend, new_figure

_COLOURS = (BLUE, "#d55e00", "#009e73", "#000000", "#cc79a7")
_MARKERS = "os^Dv<>"


def comparison_figure(kind: str, subjects: Mapping[int, Subject]) -> Figure:
    labels = list(dict.fromkeys(label for subject in subjects.values() for label in subject.labels))
    figure, (points, factors) = new_figure(labelled(labels, f"{kind.capitalize()} runs"), (3, 2), share=False)
    styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    for place, ((number, subject), (colour, marker)) in enumerate(
        zip(subjects.items(), styles, strict=False)
    ):
        fit, style = subject.fit, {"color": colour, "marker": marker, "capsize": 3, "markersize": 5}
        if isinstance(fit, LossFit):
            frequency, measured, spread, theory = band_means(fit)
            x, y, u = frequency / 1e9, measured / theory, spread / theory
        else:
            assert isinstance(fit, ThermalFit)
            x, y, u = fit.hot, fit.measured / fit.theory, fit.measured_u / fit.theory
        label = " ".join([_name(number, subject), *(f"[{each}]" for each in subject.labels)])
        points.errorbar(x, y, u, linestyle="none", label=label, **style)
        factors.errorbar(place, fit.factor, fit.factor_u, **style)
    points.set(xlabel="Frequency (GHz)" if kind == "loss" else "Hot end (K)", ylabel="Measured / theory")
    add_legend(figure, points, columns=2 if len(labels) < 2 else 1)
    factors.set_xticks(range(len(subjects)), [str(number) for number in subjects])
    factors.set(xlabel="Run", ylabel="Factor", xlim=(-0.5, len(subjects) - 0.5))
    for axes in (points, factors):
        axes.axhline(1, **THEORY)
    return figure


def _name(number: int, subject: Subject) -> str:
    saved = "saved " * bool(subject.saved)
    return f"Run {number}, {saved}{subject.date:%Y-%m-%d}" if subject.date else f"Run {number}"
