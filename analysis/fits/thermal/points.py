"""Steady points as they were read, and as the sample saw them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...errors import InputError
from ...theory.materials import Material
from ...theory.parasitics import Parasitics
from ...theory.section import Section
from .corrections import declared_heat, lead_heating, sample_ends

NEARLY = 0.99  # of the start of a curve
USUAL_OFFSET = 0.5  # kelvin; two sound sensors differ by less


@dataclass(frozen=True)
class Readings:
    power: Floats
    cold: Floats
    hot: Floats
    temperature_u: Floats
    settling_u: Floats
    heater_resistance: Floats
    lead_storage: Floats

    @classmethod
    def checked(cls, *columns: ArrayLike) -> "Readings":
        arrays = [np.array(column, dtype=float, ndmin=1) for column in columns]
        try:
            read = cls(*np.broadcast_arrays(*arrays))
        except ValueError:
            raise InputError("power, cold and hot must have one value for each point") from None
        if read.power.size == 0:
            raise InputError("there is no steady point to fit")
        _require(np.isfinite(read.power) & (read.power > 0), "its power is not above zero")
        _require(read.hot > read.cold, "its hot end is not warmer than its cold end")
        _require(np.isfinite(read.temperature_u + read.settling_u), "its uncertainty is not a number")
        return read


@dataclass(frozen=True)
class Points:
    """The sample's own ends and the heat between them. ``corrections`` are in W, as in ``ThermalFit``.

    ``per_hot`` and ``per_cold`` are the shares by which the theory changes for a kelvin at each end.
    """

    cold: Floats
    hot: Floats
    conducted: Floats
    measured: Floats
    theory: Floats
    per_hot: Floats
    per_cold: Floats
    corrections: dict[str, Floats]

    @property
    def ratios(self) -> Floats:
        return self.measured / self.theory


def corrected(
    section: Section,
    read: Readings,
    parasitics: Parasitics,
    stray_rise: float = 0.0,
    found: Mapping[str, Floats] | None = None,
) -> Points:
    """``stray_rise`` is what a baseline wrongly took from the hot readings as an offset, in kelvin.

    ``found`` are further corrections, in W.
    """
    block = read.hot + stray_rise
    material, base = section.material, onto_curve(section.material, read.cold)
    corrections = declared_heat(section, parasitics, base, block) | dict(found or {})
    if read.lead_storage.any():
        corrections["lead storage"] = -read.lead_storage
    if parasitics.lead_resistance:
        _require(read.heater_resistance > 0, "lead self-heating needs its heater_resistance")
        corrections["lead heating"] = lead_heating(parasitics, read.power, read.heater_resistance)
    conducted = read.power + sum(corrections.values())
    _require(conducted > 0, "the declared parasitic paths would carry all of its power")
    cold, hot = sample_ends(parasitics, read.cold, block, conducted)
    _require(hot > cold, "the declared joints would take all of its temperature difference")

    below, cold = onto_curve(material, cold) - cold, onto_curve(material, cold)
    theory = material.conductivity_integral(cold, hot)
    per_hot, per_cold = (material.thermal_conductivity(end) / theory for end in (hot, cold))
    conducted = conducted / (1 + per_cold * below)
    if parasitics.hot_joint or parasitics.cold_joint:
        corrections["joints"] = conducted * (per_hot * (block - hot) + per_cold * (cold - below - read.cold))
    if stray_rise:
        source = next(name for name in ("radiation", "stray heat", "diode heat") if name in corrections)
        corrections[source] = corrections[source] - conducted * per_hot * stray_rise
    measured = conducted * section.length / section.area
    return Points(cold, hot, conducted, measured, theory, per_hot, per_cold, corrections)


def onto_curve(material: Material, cold: Floats) -> Floats:
    """A base at the very start of a curve, as 4 K often is, reads under it half of the time."""
    low = material.valid_range("thermal_conductivity")[0]
    return np.where((cold < low) & (cold >= NEARLY * low), low, cold)


def _require(usable: np.ndarray, fault: str) -> None:
    if not usable.all():
        raise InputError(f"point {np.argmin(usable) + 1} cannot be fitted: {fault}")
