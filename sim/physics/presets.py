"""Whole cryostats, by name."""

from dataclasses import replace
from typing import Literal

from ...analysis import Lead, Parasitics, get_material
from .settings import CryostatSettings, LoosePart

Preset = Literal["ideal", "ordinary", "diodes", "rough"]

_COMMON = CryostatSettings(
    heater_lag=1.0,
    loose_parts=(LoosePart(1e-3, 20.0),),
    lead_heat_capacity="copper",
    base_ripple=0.125,
    sensor_error=1.0,
    sensor_ticks=True,
    hot_offset=0.0,
)
_ORDINARY = replace(
    _COMMON, base_temperature=2.9, head_resistance=0.87, base_wander=0.005, base_cycle=0.005, sensors="cernox"
)
SETTINGS: dict[Preset, CryostatSettings] = {
    "ideal": CryostatSettings(),
    "ordinary": _ORDINARY,
    "diodes": replace(_COMMON, base_temperature=4.2, sensors="diode"),
    "rough": replace(
        _ORDINARY,
        ripple_frequency=1.2,
        base_settling=0.1,
        sensors="diode",
        sensor_filter=8,
        loose_parts=(LoosePart(2e-3, 120.0),),
        tilt=0.05,
        block_temperature=25.0,
    ),
}


def mounting(name: Preset) -> Parasitics | None:
    """Its leads, joints, shield and stray heat. The ideal cryostat has none of its own."""
    if name == "ideal":
        return None
    leads = (Lead(get_material("phosphor-bronze"), 0.127e-3, 0.3, 8),)
    paths = Parasitics(leads=leads, hot_joint=2.0, cold_joint=2.0, joint_exponent=-1.0)
    if name != "rough":
        return paths
    paths = replace(paths, hot_joint=20.0, cold_joint=20.0, stray_heat=1e-4)
    return replace(paths, emissivity=0.05, shield_temperature=45.0, block_area=20e-4)
