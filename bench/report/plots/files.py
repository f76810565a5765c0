"""A figure as SVG, PNG, PDF or EPS."""

import io
import warnings
from os import PathLike
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ....analysis import InputError
from ..saving import save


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
