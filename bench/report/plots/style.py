"""The look that all plots share.

Series differ in dashes, markers or lightness, never in hue alone, so that they survive a greyscale printer.
"""

import functools
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from ...text import printable

Style = dict[str, Any]

BLUE, GREY = "#12355b", "#a0a0a0"
THEORY: Style = {"color": "#333333", "linestyle": "--", "linewidth": 1.2}
GLITCH: Style = {"color": "#c05600", "marker": "x", "linestyle": "none", "label": "Rejected as a glitch"}
_TITLE_WIDTH, _TITLE_LINES = 58, 2
# Tried in turn for a name's letters, since Matplotlib's own font has no Chinese, Japanese or Korean.
_FONTS = ("DejaVu Sans", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans", "Noto Sans CJK JP")


def new_figure(
    title: str, heights: Sequence[float], *, height: float = 5.8, share: bool = True
) -> tuple[Figure, list[Axes]]:
    """Panels one above another, under a title that may hold a user's text."""
    figure = Figure(figsize=(6.4, height), dpi=200, layout="constrained")
    grid = figure.subplots(len(heights), sharex=share, height_ratios=heights, squeeze=False)
    lines = textwrap.fill(printable(title), _TITLE_WIDTH, max_lines=_TITLE_LINES, placeholder=" ...")
    figure.suptitle(lines, fontsize=11, fontweight="bold", **verbatim())
    for axes in grid.flat:
        axes.grid(color="#e6e6e6")
        axes.set_axisbelow(True)
        axes.ticklabel_format(useOffset=False)
    figure.align_ylabels()
    return figure, list(grid.flat)


def add_legend(figure: Figure, *panels: Axes, columns: int = 3) -> None:
    """Under the panels, where it can hide no point."""
    entries = [entry for axes in panels for entry in zip(*axes.get_legend_handles_labels(), strict=True)]
    handles, labels = [handle for handle, _ in entries], [label for _, label in entries]
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(1.5)


@functools.cache
def verbatim() -> Style:
    """For text that may be a user's: none of it is taken for mathematics."""
    installed = set(fontManager.get_font_names())
    return {"parse_math": False, "usetex": False, "fontfamily": [f for f in _FONTS if f in installed]}
