"""The numbers of a report, as rows of text."""

import base64
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....analysis import LengthsFit, LossFit, ThermalFit
from ...runs import records
from ...runs.goodness import goodness_of
from ...runs.stored import StoredRun
from ..accounting import describe_residuals
from ..export import points_csv
from ..means import length_means
from ..subject import Subject
from ..wording import format_factor, thermal_findings

_MOST_ROWS = 2001
_MOST_TO_DOWNLOAD = 250_000  # some 20 MB of page

Column = tuple[np.ndarray | Sequence[float | None], str]  # the values, and their format


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""


def fit_findings(subject: Subject) -> list[tuple[str, str]]:
    """How good the fit is, and what else it found."""
    fit = subject.fit
    assert fit
    goodness, found = goodness_of(fit), thermal_findings(fit) if isinstance(fit, ThermalFit) else []
    if isinstance(fit, LengthsFit):
        found = [
            (
                f"Sample {number} alone",
                f"factor {format_factor(each.factor, each.factor_u)}, "
                f"with residuals of {describe_residuals(goodness_of(each))}",
            )
            for number, each in enumerate(fit.fits, start=1)
        ]
    if not (freedom := goodness.degrees_of_freedom):
        exact = (
            "one point gives the factor" if isinstance(fit, ThermalFit) else "a line meets any two lengths"
        )
        return [("Residuals", f"none: {exact}, so nothing tests the fit"), *found]
    if goodness.p_value is None:
        chi_squared = "none, since the points have no known uncertainty of their own"
    else:
        chance = "over 0.99" if goodness.p_value > 0.99 else f"{goodness.p_value:.2g}"
        chi_squared = (
            f"{goodness.chi_squared:.1f} for {freedom} degree{'s' * (freedom > 1)} of freedom; "
            f"chance gives as much or more with a probability of {chance}"
        )
    rest = [each for each in found if each[0] != "Chi-squared"]
    return [("Residuals", describe_residuals(goodness)), ("Chi-squared", chi_squared), *rest]


def download(subject: Subject) -> str | None:
    """The address of a CSV file of the points, which holds the file itself. None if they are too many."""
    fit = subject.fit
    assert fit
    if fit.points > _MOST_TO_DOWNLOAD:
        return None
    defaults = [each.name for each in subject.inputs if each.origin == "default" and each.value is not None]
    defaults += ["wall"] * (subject.kind == "loss" and "sample.wall" not in subject.given[0].keys)
    defaults += [f"tolerance of {each.name}" for each in subject.tolerances if each.origin == "default"]
    texts = {
        "warnings": subject.shareable(" | ".join(subject.warnings)),
        "defaults": " | ".join(dict.fromkeys(defaults)),
    }
    data = points_csv(fit, subject.section, subject.title, **texts)
    return f"data:text/csv;charset=utf-8;base64,{base64.b64encode(data).decode()}"


def typeset(text: str) -> str:
    """Our own words on a number, with the signs that a terminal may lack."""
    return re.sub(r"\bu(?=[WA]\b)", "µ", text).replace("+/-", "±").replace("mm^2", "mm²")


def recorded_settings(stored: StoredRun) -> list[tuple[str, str]]:
    """The procedure's parameters, defaults included, as the run itself wrote them down."""
    try:
        with (stored.folder / records.readings_name(1)).open(encoding="utf-8", errors="replace") as file:
            header = list(itertools.takewhile(lambda line: line.startswith("#"), file))
    except FileNotFoundError:
        return []
    parts = (line[2:].strip().partition(": ") for line in header if line.startswith("#\t"))
    return [(name, _in_gigahertz(value)) for name, _, value in parts if value not in ("", "None")]


def _in_gigahertz(value: str) -> str:
    hertz = re.fullmatch(r"(\d+(?:\.\d+)?(?:e\+\d+)?) Hz", value)
    return f"{float(hertz[1]) / 1e9:g} GHz" if hertz else value


def points_table(subject: Subject) -> Table | None:
    fit = subject.fit
    if isinstance(fit, LossFit):
        return _loss_points(fit)
    if isinstance(fit, LengthsFit):
        return _length_points(fit)
    return _thermal_points(subject, fit) if fit else None


def left_out_table(subject: Subject) -> Table | None:
    """The steps of a thermal run that are not in its fit."""
    steps = subject.result.steps if subject.result else ()
    if not (steps := [step for step in steps if not (step.settled and subject.fit)]):
        return None
    columns: dict[str, Column] = {"Step": ([step.number for step in steps], "d")}
    if steps[0].target_k is not None:
        columns |= {"Target (K)": ([step.target_k for step in steps], "g")}
    columns |= {
        "Heater (mW)": ([1e3 * step.heater_w for step in steps], "#.5g"),
        "Cold (K)": ([step.cold_k for step in steps], ".4f"),
        "Hot (K)": ([step.hot_k for step in steps], ".4f"),
    }
    note = "Where each was when it ended. The heater's power here need not be heat that the sample conducts."
    return _table(columns, note)


def corrections_table(subject: Subject) -> Table | None:
    """Apart from the points, since together they are wider than a page."""
    if not (isinstance(fit := subject.fit, ThermalFit) and fit.corrections):
        return None
    columns = {f"{name.capitalize()} (mW)": (1e3 * watts, "#.3g") for name, watts in fit.corrections.items()}
    note = "The points above include these corrections, each given as the heat that it is worth."
    return _table({"Step": (_step_numbers(subject, fit), "d")} | columns, note)


def _step_numbers(subject: Subject, fit: ThermalFit) -> list[int]:
    if subject.result:
        return [step.number for step in subject.result.steps if step.settled]
    return list(range(1, fit.points + 1))


def _thermal_points(subject: Subject, fit: ThermalFit) -> Table:
    columns = {
        "Step": (_step_numbers(subject, fit), "d"),
        "Heat (mW)": (1e3 * fit.conducted, "#.5g"),
        "Cold (K)": (fit.cold, ".4f"),
        "Hot (K)": (fit.hot, ".4f"),
        "Integral (W/m)": (fit.measured, "#.5g"),
        "± (W/m)": (fit.measured_u, "#.2g"),
        "Theory (W/m)": (fit.theory, "#.5g"),
        "Ratio": (fit.measured / fit.theory, ".4f"),
    }
    if not fit.measured_u.any():  # they are not known, which is not to be exact
        del columns["± (W/m)"]
    return _table(columns, "")


def _loss_points(fit: LossFit) -> Table:
    columns = {
        "Frequency (GHz)": (fit.frequency / 1e9, ".4f"),
        "Loss (dB)": (fit.measured_db, ".4f"),
        "Theory (dB)": (fit.theory_db, ".4f"),
        "Residual (dB)": (fit.measured_db - fit.factor * fit.theory_db, "+.4f"),
        "Fitted": (np.where(fit.glitch, "no: glitch", "yes"), "s"),
    }
    return _table(columns, f"{fit.out_of_band} more lie outside the band." if fit.out_of_band else "")


def _length_points(fit: LengthsFit) -> Table:
    length, measured, measured_u, theory = length_means(fit)
    columns = {
        "Length (mm)": (1e3 * length, "g"),
        "Mean loss (dB)": (measured, ".4f"),
        "± (dB)": (measured_u, "#.2g"),
        "Theory (dB)": (theory, ".4f"),
        "Residual (dB)": (np.array(fit.residual_db), "+z.4f"),
    }
    return _table(columns, "")


def _table(columns: Mapping[str, Column], note: str) -> Table:
    count = len(next(iter(columns.values()))[0])
    every = -(-count // _MOST_ROWS)
    if every > 1:
        note = f"One point in {every} is listed, of {count}. {note}"
    cells = [_formatted(np.asarray(values)[::every].tolist(), form) for values, form in columns.values()]
    return Table(list(columns), list(zip(*cells, strict=True)), note.strip())


def _formatted(values: Iterable[object], form: str) -> list[str]:
    return [format(value, form).removesuffix(".") for value in values]
