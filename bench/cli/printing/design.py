"""A design on stdout."""

from collections.abc import Iterable

from ....analysis import Design
from ....analysis.design.noise import CONVENTIONS
from ....analysis.design.roughness import MODELS
from ...report.design.result import DesignResult
from ...report.wording import describe_break, heat_text, length_text, with_u
from .terminal import show_lines, show_warnings


def show_design(result: DesignResult) -> None:
    link, design = result.thermal_break, result.design
    lines = [describe_break(link), *result.verdict]
    if design:
        lines += ["", *_heat_lines(design)]
    if design and design.frequency.size:
        lines += ["", *_signal_lines(design, link.hot)]
    if design and result.unplated:
        lines += ["", *_bargain_lines(design, result.unplated)]
    lines += ["", "Based on", *(f"  {note}" for note in result.notes)]
    if result.equivalent_roughness:
        heights = (
            f"{'none' if rms is None else f'{rms * 1e6:.2g} um'} ({MODELS[model]} model)"
            for model, rms in result.equivalent_roughness.items()
        )
        lines.append(f"The rms roughness that explains the loss factor: {', '.join(heights)}")
    show_lines(lines)
    show_warnings(result.warnings)


def _heat_lines(design: Design) -> list[str]:
    excess, where = design.profile_excess
    lines = [
        f"Length     {length_text(design.length)}",
        f"Heat load  {heat_text(design.heat_load, design.heat_load_u)}",
    ]
    if design.plating_heat:
        lines[-1] += f", of which the plating conducts {heat_text(design.plating_heat)}"
    if abs(excess) >= 0.005:
        lines.append(
            f"Profile    up to {abs(excess):.2f} K {'above' if excess > 0 else 'below'} a straight line, "
            f"{1 - where / design.length:.0%} of the way from the cold end"
        )
    return lines


def _signal_lines(design: Design, hot: float) -> list[str]:
    def cells(values: Iterable[float], uncertainties: Iterable[float], form: str) -> list[str]:
        return [with_u(value, u, form) for value, u in zip(values, uncertainties, strict=True)]

    gigahertz, output = [f"{hertz / 1e9:g}" for hertz in design.frequency], design.output_noise
    convention = CONVENTIONS[design.noise_convention]
    added = {
        way.replace("_", " ").capitalize(): cells(kelvin, design.added_noise_u[way], "#.4g")
        for way, kelvin in design.added_noise.items()
    }
    load = {
        "True profile": cells(output["profile"], design.output_noise_u, ".2f"),
        "Linear": [f"{kelvin:.2f}" for kelvin in output["linear"]],
        "Uniform": [f"{kelvin:.2f}" for kelvin in output["uniform"]],
    }
    return [
        f"Loss, and the noise added in K, referred to the input ({convention})",
        *_columns({"GHz": gigahertz, "Loss, dB": cells(design.loss_db, design.loss_db_u, "#.4g")} | added),
        "",
        f"Noise of a {hot:g} K load in K, seen from the cold end ({convention})",
        *_columns({"GHz": gigahertz} | load),
    ]


def _bargain_lines(plated: Design, unplated: Design) -> list[str]:
    """At the frequency where the plated section loses most."""
    worst = plated.loss_db.argmax()
    rows = {"Plated": (plated, 1.0), "Unplated": (unplated, 1.0)}
    if plated.heat_load:
        rows["Unplated, same heat"] = (unplated, unplated.heat_load / plated.heat_load)
    return [
        f"What the plating trades, at {plated.frequency[worst] / 1e9:g} GHz",
        *_columns(
            {
                "": list(rows),
                "Length": [length_text(each.length * scale) for each, scale in rows.values()],
                "Heat load": [heat_text(each.heat_load / scale) for each, scale in rows.values()],
                "Loss, dB": [f"{each.loss_db[worst] * scale:#.4g}" for each, scale in rows.values()],
            }
        ),
    ]


def _columns(columns: dict[str, list[str]]) -> list[str]:
    """Not a Rich table, which would slow the start of a design."""
    texts = [[heading, *cells] for heading, cells in columns.items()]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in texts]
    return ["  " + "   ".join(row) for row in zip(*padded, strict=True)]
