"""From a thermal break, its budgets and its measured runs to a design."""

import contextlib
import dataclasses
from collections.abc import Sequence
from os import PathLike

from ...analysis import Design, InputError, ThermalBreak, equivalent_roughness
from ...analysis.design.residual import resistivity_gap
from ...analysis.design.roughness import MODELS
from ...analysis.design.skin import rf_conductivity
from ...analysis.theory.section import ROOM_TEMPERATURE
from ...analysis.type_checks import type_checked
from ..report.design.result import DesignResult


@type_checked
def design(
    thermal_break: ThermalBreak,
    *,
    length: float | None = None,
    max_heat: float | None = None,
    max_loss_db: float | None = None,
    measured: Sequence[str | PathLike[str]] | str | PathLike[str] = (),
) -> DesignResult:
    """Design ``length`` metres, or else the shortest length within ``max_heat`` W and ``max_loss_db``.

    With a loss budget alone, it is the longest. ``measured`` names run folders whose factors apply.
    """
    link, budgeted = thermal_break, max_heat is not None or max_loss_db is not None
    if length is None and not budgeted:
        raise InputError("give a length (--length), or a budget to choose one by (--max-heat, --max-loss)")
    if measured:
        from .measured_factors import with_measured  # reading a run loads pandas, which is slow

        link = with_measured(link, [measured] if isinstance(measured, str | PathLike) else measured)
    lengths = link.length_range(max_heat=max_heat, max_loss_db=max_loss_db) if budgeted else None
    if length is None and lengths:
        length = lengths.choice
    chosen = None if length is None else link.design(length)
    unplated = _unplated(link, chosen) if chosen else None
    return DesignResult(link, chosen, max_heat, max_loss_db, lengths, unplated, _explaining_roughness(link))


def _unplated(link: ThermalBreak, plated: Design) -> Design | None:
    if link.plating is None or link.loss_db is not None or not link.frequency.size:
        return None
    with contextlib.suppress(InputError):  # the plated section is in range, so this one can only be opaque
        return dataclasses.replace(link, plating=None).design(plated.length)
    return None


def _explaining_roughness(link: ThermalBreak) -> dict[str, float | None]:
    """A typed factor is taken as measured at mid-band and room temperature, as the report's were."""
    factor = link.loss_factor
    if factor is None or factor.value <= 1 or not link.frequency.size:
        return {}
    frequency, conductivity = factor.measured_at or (sum(link.guide.band) / 2, link.conductivity)
    if not conductivity and resistivity_gap(link.material, ROOM_TEMPERATURE, ROOM_TEMPERATURE):
        return {}
    conductivity = conductivity or float(rf_conductivity(link.material, frequency, ROOM_TEMPERATURE))
    heights: dict[str, float | None] = dict.fromkeys(MODELS)
    for model in MODELS:
        with contextlib.suppress(InputError):  # a model with a ceiling may not reach the factor
            heights[model] = equivalent_roughness(factor.value, frequency, conductivity, model).rms
    return heights
