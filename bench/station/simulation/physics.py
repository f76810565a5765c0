"""From a config to the physics that the simulated instruments measure."""

import dataclasses
from typing import TypeVar

from ....analysis import Parasitics, Section
from ....sim.clock import Now
from ....sim.faults import Schedule
from ....sim.physics import diode, presets
from ....sim.physics.cryostat import Cryostat
from ....sim.physics.rf_path import PathSettings, RfPath
from ....sim.physics.settings import CryostatSettings, LoosePart
from ...config.schema import Config

Settings = TypeVar("Settings", CryostatSettings, PathSettings)


def cryostat_settings(config: Config) -> CryostatSettings:
    return _overridden(presets.SETTINGS[config.sim.cryostat], config)


def build_cryostat(config: Config, now: Now, faults: Schedule) -> Cryostat:
    heater = config.instruments.heater
    assert heater
    parasitics = true_parasitics(config)
    return Cryostat(
        true_section(config), heater.resistance, cryostat_settings(config), now, faults, parasitics
    )


def true_parasitics(config: Config) -> Parasitics:
    """Those of ``[sim.parasitics]``, or else the named cryostat's own, or else the declared ones."""
    sim, declared = config.sim, config.parasitics.paths
    own = presets.mounting(sim.cryostat)
    if sim.parasitics:
        paths = sim.parasitics.paths
    elif own:
        paths = dataclasses.replace(
            own, leads=declared.leads or own.leads, lead_resistance=declared.lead_resistance
        )
    else:
        paths = declared
    strays = (sim.stray_heat, paths.stray_heat, own.stray_heat if own else None)
    amps = {"plain": paths.diode_current, "cernox": 0.0, "diode": paths.diode_current or diode.USUAL_AMPS}
    return dataclasses.replace(
        paths,
        stray_heat=next((watts for watts in strays if watts is not None), 0.0),
        diode_current=amps[cryostat_settings(config).sensors],
    )


def path_settings(config: Config) -> PathSettings:
    return _overridden(PathSettings(), config)


def build_path(config: Config, multiplier: int, now: Now) -> RfPath:
    section, loss = true_section(config), config.loss
    assert loss
    conductivity = (
        config.sim.conductivity
        or loss.conductivity
        or float(section.material.electrical_conductivity(loss.temperature))
    )
    return RfPath(section, conductivity, multiplier, path_settings(config), now)


def true_section(config: Config) -> Section:
    sample, sim = config.sample, config.sim
    return Section(
        sim.waveguide or sample.waveguide,
        sim.length or sample.length,
        sim.wall or sample.wall,
        sample.material,
    )


def _overridden(settings: Settings, config: Config) -> Settings:
    given = {field.name: getattr(config.sim, field.name) for field in dataclasses.fields(settings)}
    if given.get("loose_parts") is not None:
        given["loose_parts"] = tuple(LoosePart(**dict(part)) for part in given["loose_parts"])
    return dataclasses.replace(
        settings, **{name: value for name, value in given.items() if value is not None}
    )
