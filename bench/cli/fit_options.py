"""The options that the ``fit`` commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options
from .options import USUAL_MATERIAL, USUAL_WALL, Columns, Json, Plot, Sheet, Units

if TYPE_CHECKING:
    from ...analysis import Layout

Exports = Annotated[
    list[Path] | None,
    typer.Option("--export", metavar="FILE", help="Save the result as .csv, or a measured loss as .s2p."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Save the fit in a new folder, which then stands for a run."),
]
# None where it is not typed, so that a report can tell a default from the same value stated.
Wall = Annotated[str | None, typer.Option(metavar="L", help=f"The wall's thickness. Default: {USUAL_WALL}.")]
WallMaterial = Annotated[
    str | None,
    typer.Option(metavar="M", help=f"The wall's material, or a k(T) table. Default: {USUAL_MATERIAL}."),
]
ToleranceValues = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance", metavar="NAME=VALUE", help="How well a value is known (95 %): length=0.05mm."
    ),
]


@dataclass(frozen=True)
class LossOptions:
    temperature: Annotated[
        str | None, typer.Option(metavar="T", help="The sample's temperature in a loss sweep. Default: 300K.")
    ] = None
    conductivity: Annotated[
        float | None, typer.Option(metavar="S/M", help="Fit against this conductivity, not the material's.")
    ] = None
    keep_outliers: Annotated[bool, typer.Option("--keep-outliers", help="Fit the glitches too.")] = False

    def given(self) -> dict[str, Any]:
        """As keywords for ``fit_loss`` or ``fit_run``, whose own defaults serve for the rest."""
        values = {
            "temperature": options.quantity("--temperature", self.temperature, "K"),
            "conductivity": self.conductivity,
            "keep_outliers": self.keep_outliers or None,
        }
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class TableOptions:
    columns: Columns = None
    units: Units = None
    sheet: Sheet = None

    def layouts(self) -> "tuple[Layout, Layout]":
        return options.layouts(self.columns, self.units, self.sheet)


@dataclass(frozen=True)
class OutputOptions:
    plot: Plot = None
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a report: .html.")] = None
    as_json: Json = False
