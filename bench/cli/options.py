"""Options that several commands share, and the parsing of their values."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, overload

import typer

from .option_warnings import last_of_each

if TYPE_CHECKING:
    from ...analysis import Layout, Material, Waveguide

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object on stdout.")]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="ROLE=COLUMN", help="A table's column, by heading or number: hot=B."),
]
Units = Annotated[
    list[str] | None, typer.Option("--unit", metavar="ROLE=UNIT", help="A table column's unit: power=mW.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet or block, by name or number.")]

WAVEGUIDE = typer.Option("--waveguide", metavar="W", help="WR-10, WM-2540, or inner sizes: 2.54x1.27mm.")
LENGTH = typer.Option("--length", metavar="L", help="The sample's length, such as 100mm.")
WALL = typer.Option("--wall", metavar="L", help="The wall's thickness, such as 0.254mm.")
MATERIAL = typer.Option("--material", metavar="M", help="The wall's material: ss304, say, or a k(T) table.")
USUAL_WALL, USUAL_MATERIAL = "0.254mm", "ss304"


@overload
def quantity(option: str, text: str, unit: str) -> float: ...
@overload
def quantity(option: str, text: None, unit: str) -> None: ...
def quantity(option: str, text: str | None, unit: str) -> float | None:
    from ..config.units import parse_quantity

    with blamed_on(option):
        return None if text is None else parse_quantity(text, unit)


def waveguide(text: str) -> "Waveguide":
    from ..config.units import parse_waveguide

    with blamed_on("--waveguide"):
        return parse_waveguide(text)


def material(text: str, layout: "Layout | None" = None) -> "Material":
    """A name, or else a file with a k(T) table."""
    from ...analysis import InputError, read_material

    with blamed_on("--material"):
        if (known := named_material(text)) is None:
            return read_material(text, layout)
    if layout and (roles := [*layout.columns, *layout.units]):
        raise InputError(f"the role {roles[0]!r} is a k(T) table's, and --material names no file")
    return known


def named_material(text: str) -> "Material | None":
    """None if the text names a file."""
    from ...analysis import InputError, get_material
    from ...analysis.readers.conductivity import looks_like_a_file

    try:
        return get_material(text)
    except InputError:
        if not (looks_like_a_file(text) or os.path.isfile(text)):  # noqa: PTH113
            raise
        return None


def tolerances(texts: list[str] | None) -> dict[str, float]:
    if not texts:
        return {}
    from ..config.tolerances import parse_tolerances

    pairs = ((name.replace("-", "_"), value) for name, value in _pairs("--tolerance", texts, "length=0.05mm"))
    given = last_of_each("--tolerance", pairs)
    with blamed_on("--tolerance"):
        return parse_tolerances(given)


def layouts(columns: list[str] | None, units: list[str] | None, sheet: str | None) -> "tuple[Layout, Layout]":
    """That of the measurement's file, and that of the k(T) table."""
    from ...analysis import Layout
    from ...analysis.readers.conductivity import MATERIAL_ROLES

    pairs = [
        last_of_each(option, ((role.lower(), value) for role, value in _pairs(option, texts, example)))
        for option, texts, example in [("--column", columns, "hot=2"), ("--unit", units, "power=mW")]
    ]

    def layout(*, of_material: bool) -> Layout:
        own = [{k: v for k, v in each.items() if (k in MATERIAL_ROLES) == of_material} for each in pairs]
        return Layout(own[0], own[1], sheet)

    return layout(of_material=False), layout(of_material=True)


def _pairs(option: str, texts: list[str] | None, example: str) -> Iterator[tuple[str, str]]:
    from ...analysis import InputError

    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        if not value:
            raise InputError(
                f"{option}: cannot use {text!r}; give a name and a value, as in {option} {example}"
            )
        yield name, value


@contextlib.contextmanager
def blamed_on(option: str) -> Iterator[None]:
    from ...analysis import InputError

    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
