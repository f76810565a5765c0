"""Phrases that a design's text and its plot share."""

from ....analysis import ThermalBreak
from ...text import printable
from ..wording import format_factor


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
