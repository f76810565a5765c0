"""The commands that help to choose the next waveguide."""

from pathlib import Path
from typing import Annotated

import typer

from .. import options
from ..options import (
    MATERIAL,
    USUAL_MATERIAL,
    USUAL_WALL,
    WALL,
    WAVEGUIDE,
    Columns,
    Json,
    Plot,
    Sheet,
    Units,
    quantity,
)


def _option(metavar: str, help: str) -> object:
    return typer.Option(metavar=metavar, help=help)


def design(
    waveguide: Annotated[str, WAVEGUIDE],
    hot: Annotated[str, _option("T", "The hot end's temperature, such as 300K.")],
    cold: Annotated[str, _option("T", "The cold end's temperature, such as 4K.")],
    length: Annotated[str | None, _option("L", "Such as 100mm. Default: chosen by the budgets.")] = None,
    frequency: Annotated[list[str] | None, _option("F", "May be repeated. Default: the band edges.")] = None,
    max_heat: Annotated[str | None, _option("P", "The heat budget, such as 10mW.")] = None,
    max_loss: Annotated[str | None, _option("DB", "The loss budget at every frequency, such as 1dB.")] = None,
    material: Annotated[str, MATERIAL] = USUAL_MATERIAL,
    wall: Annotated[str, WALL] = USUAL_WALL,
    noise: Annotated[str, _option("NAME", "rayleigh-jeans, planck or callen-welton.")] = "rayleigh-jeans",
    plating: Annotated[str | None, _option("METAL:L", "Plating inside, such as gold:0.3um.")] = None,
    plating_rrr: Annotated[float | None, _option("RRR", "The plating's. Default: the bulk metal's.")] = None,
    roughness: Annotated[str | None, _option("L", "The wall's rms roughness, such as 0.5um.")] = None,
    roughness_model: Annotated[
        str | None, _option("NAME", "gradient (default), hammerstad or groiss.")
    ] = None,
    measured: Annotated[list[Path] | None, _option("RUN", "Apply a run's factor. May be repeated.")] = None,
    thermal_factor: Annotated[str | None, _option("X", "Heat over theory: 1.03 or 1.03+-0.02.")] = None,
    loss_factor: Annotated[str | None, _option("X", "Loss over theory: 1.25 or 1.25+-0.05.")] = None,
    loss: Annotated[str | None, _option("DB", "Use this total loss, such as 0.64dB, not theory's.")] = None,
    conductivity: Annotated[
        float | None, _option("S/M", "Use this for the wall, not the material's.")
    ] = None,
    columns: Columns = None,
    units: Units = None,
    sheet: Sheet = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Find a section's heat load, loss and noise, or the lengths within a budget.

    Example: coldguide design --waveguide WR-10 --length 50mm --hot 50K --cold 15K
    """
    from ....analysis import ThermalBreak
    from ...actions import design as action
    from .. import design_options as parse
    from .. import unused_options
    from ..printing.design import show_design
    from ..printing.terminal import show_json

    wall_material = parse.material(material, columns, units, sheet)
    frequencies = [quantity("--frequency", each, "Hz") for each in frequency] if frequency else None
    link = ThermalBreak(
        options.waveguide(waveguide),
        hot=quantity("--hot", hot, "K"),
        cold=quantity("--cold", cold, "K"),
        frequencies=frequencies,
        wall=quantity("--wall", wall, "m"),
        material=wall_material,
        noise=noise.lower(),
        plating=parse.plating(plating, plating_rrr),
        roughness=parse.roughness(roughness, roughness_model),
        thermal_factor=parse.factor("--thermal-factor", thermal_factor),
        loss_factor=parse.factor("--loss-factor", loss_factor),
        conductivity=conductivity,
        loss_db=quantity("--loss", loss, "dB"),
    )
    result = action.design(
        link,
        length=quantity("--length", length, "m"),
        max_heat=quantity("--max-heat", max_heat, "W"),
        max_loss_db=quantity("--max-loss", max_loss, "dB"),
        measured=measured or (),
    )
    unused_options.without_a_table(material)
    unused_options.in_design(link, measured or ())
    if plot:
        from ...report.plots.files import save_figure

        save_figure(result.figure(), plot)
    if as_json:
        show_json(result.summary())
    else:
        show_design(result)


def materials(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this one: copper-rrr50.")] = None,
    as_json: Json = False,
) -> None:
    """List the materials, with each property's range and source.

    Example: coldguide materials ss304
    """
    from ....analysis import get_material, list_materials
    from ..printing.materials import material_summary, show_materials
    from ..printing.terminal import show_json

    chosen = list_materials() if name is None else [get_material(name)]
    if as_json:
        show_json({"materials": [material_summary(each) for each in chosen]})
    else:
        show_materials(chosen)
