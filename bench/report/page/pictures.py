"""A report's plots, drawn once and kept as SVG and PNG."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ....analysis import LengthsFit, LossFit, ThermalFit
from ...runs.inputs import Fit, is_balanced
from ..subject import Subject

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INTEGRAL = "The conductivity integral against the hot end's temperature. "
_BARS = (
    "Error bars are one standard uncertainty of each point. They hold every error but those of the sample's "
    "sizes and the reference curve, and the points share much of that."
)
_CAPTIONS = {
    "thermal": _INTEGRAL + _BARS,
    "both passes": f"{_INTEGRAL}{_BARS} Where a point was taken on the way down and on the way up, the "
    "difference is its closure: as it was seen, and corrected for stored heat.",
    "steady points": f"{_INTEGRAL}Error bars are one standard uncertainty of each point, from its readings.",
    "bare points": f"{_INTEGRAL}The points' own uncertainties are not known, so they have no error bars.",
    "loss": "Loss against frequency. Each circle is the mean of a part of the band, and its error bar the "
    "standard deviation of the points there.",
    "lengths": "Loss against length, with each sample's own standard uncertainty. The slope is the "
    "walls' loss, and the intercept that of the flanges.",
    "time": "The readings, before any correction. Each step is taken from its numbered window; "
    "step 0 is the baseline.",
    "cool-down": "The block and the cold plate, from the start of the run to its baseline.",
    "sweeps": "The sweeps as they were read. The loss is the thru less the sample.",
    "comparison": "Each point over its theory, and each run's factor with its standard uncertainty. "
    "That includes errors which runs may share, such as the reference's, so runs can differ "
    "significantly though their bars overlap.",
}


@dataclass(frozen=True)
class Picture:
    """``files`` holds its bytes by the ending of their file."""

    caption: str
    files: dict[str, bytes]

    @property
    def address(self) -> str:
        """As an image, and not inline, an SVG can run nothing and fetch nothing."""
        return f"data:image/svg+xml;base64,{base64.b64encode(self.files['svg']).decode()}"


def pictures_of(subject: Subject) -> dict[str, Picture]:
    """By the stems of their files."""
    return _drawn(_figures_of(subject))


def comparisons_of(subjects: Sequence[Subject]) -> dict[str, Picture]:
    return _drawn(_comparisons_of(subjects))


Figures = Iterator[tuple[str, str, "Figure | None"]]  # the file's stem, the caption's key, and the figure


def _drawn(figures: Figures) -> dict[str, Picture]:
    from ..plots.files import rendered

    return {
        stem: Picture(_CAPTIONS[caption], rendered(figure, "svg", "png"))
        for stem, caption, figure in figures
        if figure is not None
    }


def _caption_of(fit: Fit) -> str:
    if not isinstance(fit, ThermalFit):
        return "lengths" if isinstance(fit, LengthsFit) else "loss"
    if is_balanced(fit):
        return "both passes" if len(fit.closures) > 1 else "thermal"
    return "steady points" if fit.measured_u.any() else "bare points"


def _figures_of(subject: Subject) -> Figures:
    from ..plots.fit import fit_figure
    from ..plots.readings import sweeps_figure, thermal_figures

    fit, stored = subject.fit, subject.stored
    if fit:
        yield "plot", _caption_of(fit), fit_figure(fit, subject.section, subject.name, subject.labels)
    if stored and subject.kind == "thermal":
        trace, cool_down = thermal_figures(stored, subject.title)
        yield "trace", "time", trace
        yield "cool-down", "cool-down", cool_down
    elif stored:
        yield (
            "trace",
            "sweeps",
            sweeps_figure(stored, fit if isinstance(fit, LossFit) else None, subject.title),
        )


def _comparisons_of(subjects: Sequence[Subject]) -> Figures:
    from ..plots.comparison import comparison_figure

    for kind in ("thermal", "loss"):
        if own := {n: each for n, each in enumerate(subjects, start=1) if each.kind == kind and each.fit}:
            yield kind, "comparison", comparison_figure(kind, own)
