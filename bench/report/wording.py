"""The wording that the terminal, the plots, the report and the window share."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis import LengthsFit, Section, ThermalBreak, ThermalFit
from ..runs.private_paths import without_folders
from ..text import printable

if TYPE_CHECKING:
    from ..runs.inputs import Fit
    from ..runs.result import RunResult


def format_factor(value: float, uncertainty: float, sign: str = "+/-") -> str:
    """To the second digit of the uncertainty."""
    decimals = min(max(1 - math.floor(math.log10(uncertainty)), 0), 6) if uncertainty > 0 else 6
    return f"{value:z.{decimals}f} {sign} {uncertainty:.{decimals}f}"


def labelled(labels: Iterable[str], text: str) -> str:
    """The labels come first, where no length of text can push them out of sight."""
    return " ".join([*(f"[{label}]" for label in labels), text]).strip()


def describe_section(section: Section) -> str:
    return printable(f"{section.guide.name}, {section.length * 1e3:g} mm of {section.material.title}")


def describe_sample(fit: object, section: Section) -> str:
    """That of a fit, which may be of several lengths."""
    if isinstance(fit, LengthsFit):
        return printable(f"{section.guide.name}, {len(fit.fits)} lengths of {section.material.title}")
    return describe_section(section)


def describe_reference(fit: "Fit", section: Section) -> str:
    """For what is passed on: a k(T) table goes by its name, and not by its path."""
    return without_folders(fit.reference, [section.material.name])


def describe_break(link: ThermalBreak) -> str:
    plating = f" plated with {link.plating}" if link.plating else ""
    wall = f"{link.wall * 1e3:g} mm wall of {link.material.title}{plating}"
    return printable(f"{link.guide.name}, {wall}, from {link.hot:g} K to {link.cold:g} K")


def with_u(value: float, u: float, form: str = ".4g") -> str:
    if not u:
        return format(value, form).removesuffix(".")
    return format_factor(value, u) if max(value, u) < 1e5 else f"{value:.3g} +/- {u:.2g}"


def length_text(metres: float, u: float = 0.0) -> str:
    scale, unit = (1, "m") if metres >= 10 else (1e3, "mm")
    return f"{with_u(metres * scale, u * scale, '.5g')} {unit}"


def heat_text(watts: float, u: float = 0.0) -> str:
    scale, unit = (1, "W") if watts >= 1 else (1e3, "mW")
    return f"{with_u(watts * scale, u * scale)} {unit}"


def thermal_findings(fit: ThermalFit) -> list[tuple[str, str]]:
    """What a fit found beside its factor, each with its name."""
    found = []
    if fit.stray_heat_u and fit.stray_heat is not None:
        found.append(("Stray heat", f"{format_factor(fit.stray_heat * 1e6, fit.stray_heat_u * 1e6)} uW"))
    elif fit.stray_heat is not None:
        found.append(("Stray heat", f"{fit.stray_heat * 1e6:g} uW, as declared"))
    if fit.offset_u and fit.offset is not None:
        found.append(
            ("Offset of the hot sensor", f"{format_factor(fit.offset * 1e3, fit.offset_u * 1e3)} mK")
        )
    found += [
        (
            f"Closure at {each.hot:.3g} K",
            f"up less down is {100 * each.seen:+.2f} %; once stored heat is allowed for, "
            f"{100 * each.left:+.2f} +/- {100 * each.noise:.2f} %",
        )
        for each in fit.closures
    ]
    if fit.chi_squared is not None and fit.points > 1:
        found.append(("Chi-squared", f"{fit.chi_squared:.1f} for {fit.points - 1} degrees of freedom"))
    return found


def how_it_ended(result: "RunResult") -> list[str]:
    """Of a run that is not complete."""
    lines = [f"Run {result.status}: {result.error}"]
    if result.outputs_off and not result.replayed:
        lines.append(" ".join(["The outputs are off.", *how_to_carry_on(result.run)]))
    return lines


def how_to_carry_on(folder: Path) -> list[str]:
    """A line, or none if resuming would not help."""
    from ..runs.resuming import resuming_can_help  # slow to import, and a design does without it

    name = str(folder)
    typed = name if re.fullmatch(r"[\w./\\:+-]+", name) else f'"{name}"'
    return [f"To carry on: coldguide resume {typed}"] if resuming_can_help(folder) else []
