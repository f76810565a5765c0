"""The heat that the declared parasitic paths add to the sample's, in W. A loss is negative."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...theory.constants import STEFAN_BOLTZMANN
from ...theory.parasitics import JOINT_KELVIN, Lead, Parasitics
from ...theory.section import Section

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# A silicon diode's volts at 10 uA, from Lake Shore's DT-670 curve. Other types differ by a few percent.
_DIODE_KELVIN = (1.4, 4.2, 10.0, 15.0, 20.0, 25.0, 30.0, 50.0, 77.35, 150.0, 300.0, 500.0)
_DIODE_VOLTS = (1.644, 1.578, 1.384, 1.283, 1.198, 1.125, 1.106, 1.073, 1.028, 0.889, 0.560, 0.091)


def declared_heat(section: Section, parasitics: Parasitics, cold: Floats, hot: Floats) -> dict[str, Floats]:
    """What depends on the temperatures alone, by the name of its path."""
    heat = {}
    if parasitics.leads:
        heat["lead conduction"] = -np.sum([_along(lead, cold, hot) for lead in parasitics.leads], axis=0)
    if parasitics.emissivity:
        heat["radiation"] = _radiation(section, parasitics, cold, hot)
    if parasitics.diode_current:
        heat["diode heat"] = parasitics.diode_current * np.interp(hot, _DIODE_KELVIN, _DIODE_VOLTS)
    if parasitics.stray_heat:
        heat["stray heat"] = np.full_like(hot, parasitics.stray_heat)
    return heat


def sample_ends(parasitics: Parasitics, cold: Floats, hot: Floats, heat: Floats) -> tuple[Floats, Floats]:
    """The sample's own ends, inside the joints. Each joint carries the integral of its conductance."""
    power = 1 - parasitics.joint_exponent
    drop = power * JOINT_KELVIN ** (power - 1) * heat
    ends = (cold**power + parasitics.cold_joint * drop, hot**power - parasitics.hot_joint * drop)
    return np.maximum(ends[0], 0.0) ** (1 / power), np.maximum(ends[1], 0.0) ** (1 / power)


def lead_heating(parasitics: Parasitics, power: Floats, heater_resistance: Floats) -> Floats:
    """``I^2 R / 2``: of the heat made evenly along a wire, half leaves by each end."""
    return power / heater_resistance * parasitics.lead_resistance / 2


def rise_without_power(section: Section, parasitics: Parasitics, factor: float, base: float) -> float:
    """How far, in kelvin, the declared heat holds the block above the cold plate."""
    from scipy.optimize import brentq

    top = section.material.valid_range("thermal_conductivity")[1]
    if not (parasitics.stray_heat or parasitics.diode_current):
        top = min(parasitics.shield_temperature, top)
    if top <= base:
        return 0.0

    def excess(hot: float) -> float:
        stray = declared_heat(section, parasitics, np.array([base]), np.array([hot]))
        return float(np.sum(list(stray.values())) - factor * section.heat_load(base, hot))

    if excess(top) > 0:
        raise InputError("the declared heat alone would take the block off the reference curve")
    hot = float(brentq(excess, base, top, xtol=1e-9))  # pyright: ignore[reportArgumentType]
    joints = parasitics.hot_joint + parasitics.cold_joint
    joints *= (base / JOINT_KELVIN) ** parasitics.joint_exponent
    return hot - base + joints * factor * float(section.heat_load(base, hot))


def _along(lead: Lead, cold: Floats, hot: Floats) -> Floats:
    """Below its curve, which often starts at 4 K, a metal's k is taken as proportional to T."""
    material = lead.material
    low = material.valid_range("thermal_conductivity")[0]
    below = (
        material.thermal_conductivity(low) * (np.fmin(hot, low) ** 2 - np.fmin(cold, low) ** 2) / (2 * low)
    )
    within = material.conductivity_integral(np.fmax(cold, low), np.fmax(hot, low))
    return (below + within) * lead.area / lead.length


def _radiation(section: Section, parasitics: Parasitics, cold: Floats, hot: Floats) -> Floats:
    """A small grey body in a large shield. Heat that the tube takes in at ``x / L`` from its cold end
    warms the block as that share of it would if it were given to the block."""
    along, material, guide = (_NODES + 1) / 2, section.material, section.guide
    profile = material.hot_temperature(
        cold[:, None], np.outer(material.conductivity_integral(cold, hot), along)
    )
    shield = parasitics.shield_temperature**4
    outside = 2 * (guide.a + guide.b + 4 * section.wall) * section.length
    tube = outside * (shield - profile**4) @ (along * _WEIGHTS / 2)
    return parasitics.emissivity * STEFAN_BOLTZMANN * (parasitics.block_area * (shield - hot**4) + tube)
