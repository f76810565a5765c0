"""Fitted results as CSV, and measured loss as Touchstone."""

import csv
import dataclasses
import io
import itertools
import re
from os import PathLike
from pathlib import Path

import numpy as np

from ...analysis import InputError, LengthsFit, LossFit, Section, ThermalFit
from ...analysis.type_checks import type_checked
from ..runs.inputs import Fit
from ..runs.result import RunResult, loss_table
from ..text import printable
from .saving import protect_inputs, save
from .wording import describe_reference, describe_section, labelled

_NO_REFLECTION_DB = -200


@type_checked
def export_fit(
    path: str | PathLike[str], fit: LossFit | ThermalFit, section: Section, *, name: str = ""
) -> None:
    """Write a fit as ``.csv``, or its measured loss as ``.s2p``."""
    path = Path(path)
    ending = path.suffix.lower()
    if ending == ".csv":
        data = _csv(point_columns(fit), fit, section, name)
    elif ending == ".s2p" and isinstance(fit, LossFit):
        data = _touchstone(fit, section, name).encode("ascii", errors="backslashreplace")
    else:
        raise InputError(f"cannot export to {path}: its name must end in .csv, or for a loss fit in .s2p")
    save(path, data)


@type_checked
def export_run(path: str | PathLike[str], result: RunResult) -> None:
    """As ``export_fit``, for a run. No file of its folder is written over."""
    if result.fit is None:
        raise InputError(f"{result.run} has no fit to export")
    name = labelled(result.labels, result.name)
    fit = dataclasses.replace(result.fit, warnings=result.warnings)
    protect_inputs(Path(path), result.run.iterdir())
    export_fit(path, fit, result.section, name=name)


def point_columns(fit: LossFit | ThermalFit) -> dict[str, np.ndarray]:
    if isinstance(fit, LossFit):
        return {str(name): np.asarray(column) for name, column in loss_table(fit).items()}
    readings = {"power_w": fit.conducted, "cold_k": fit.cold, "hot_k": fit.hot}
    return readings | {"theta_w_per_m": fit.measured, "theory_w_per_m": fit.theory}


def points_csv(fit: Fit, section: Section, name: str, **more: str) -> bytes:
    """As an export, with all else that it takes to check the fit: error bars, corrections, every sample.

    ``more`` adds or replaces columns of text.
    """
    if isinstance(fit, LengthsFit):
        tables = [
            {"sample": np.full(len(each.frequency), number)}
            | {"length_m": np.full(len(each.frequency), each.section.length)}
            | point_columns(each)
            for number, each in enumerate(fit.fits, start=1)
        ]
        points = {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}
    else:
        points = point_columns(fit)
    if isinstance(fit, ThermalFit):
        points |= {"theta_u_w_per_m": fit.measured_u} if fit.measured_u.any() else {}
        points |= {f"{name.replace(' ', '_')}_w": heat for name, heat in fit.corrections.items()}
    return _csv(points, fit, section, name, **more)


def _csv(points: dict[str, np.ndarray], fit: Fit, section: Section, name: str, **more: str) -> bytes:
    """A row for each point. What holds for the whole fit stands in the first row."""
    texts = {
        "name": name,
        "waveguide": section.guide.name,
        "material": section.material.title,
        "reference": describe_reference(fit, section),
        "warnings": " | ".join(fit.warnings),
    } | more
    whole = {
        "factor": fit.factor,
        "factor_u": fit.factor_u,
        "statistical_u": fit.statistical_u,
        "length_m": section.length,
        "wall_m": section.wall,
    }
    whole = {
        key: value for key, value in whole.items() if key not in points
    }  # several lengths have their own
    whole |= {key: _as_text(text) for key, text in texts.items()}
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow([*points, *whole])
    ends = itertools.chain([whole.values()], itertools.repeat([""] * len(whole)))
    rows = zip(*(column.tolist() for column in points.values()), strict=True)
    writer.writerows([*row, *end] for row, end in zip(rows, ends, strict=False))
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel takes it for the local code page


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from seeing a formula, a number or a date.

    One goes after a semicolon too, since much of the world's Excel starts a new cell there.
    """
    text = re.sub(r'(^|;)(?=[\s"]*[=+@-])', r"\1'", printable(text))
    return f"'{text}" if re.fullmatch(r"[\d\s.,:/%eE+-]+|true|false", text, re.IGNORECASE) else text


def _touchstone(fit: LossFit, section: Section, name: str) -> str:
    lines = [
        f"! Measured loss, from coldguide: {printable(name)} ({describe_section(section)})",
        "! MAGNITUDE ONLY. Every angle is a placeholder of 0, and S12 is a copy of S21.",
        f"! S11 and S22 are placeholders of {_NO_REFLECTION_DB} dB.",
        "# Hz S DB R 50",
    ]
    none = f"{_NO_REFLECTION_DB} 0"
    for hertz, loss in zip(fit.frequency.tolist(), fit.measured_db.tolist(), strict=True):
        lines.append(f"{hertz!r} {none} {-loss!r} 0 {-loss!r} 0 {none}")
    return "\n".join(lines) + "\n"
