"""From a config to the physics that the simulated instruments measure."""

import dataclasses
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ....analysis import Parasitics, Section
from ....analysis.arrays import Floats
from ....sim.clock import Now
from ....sim.faults import Schedule
from ....sim.physics import diode, presets, properties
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
        _true_section(config), heater.resistance, cryostat_settings(config), now, faults, parasitics
    )


def true_heat(config: Config, cold: ArrayLike, hot: ArrayLike) -> Floats:
    """The steady heat in W through the simulated sample alone, with its ends at these temperatures."""
    section, settings = _true_section(config), cryostat_settings(config)
    integrals = properties.integrated(properties.conductivity(section.material, settings.tilt))
    low, high = (np.interp(np.asarray(end, dtype=float), properties.GRID, integrals) for end in (cold, hot))
    return settings.factor * section.area / section.length * (high - low)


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
    section, loss = _true_section(config), config.loss
    assert loss
    conductivity = (
        config.sim.conductivity
        or loss.conductivity
        or float(section.material.electrical_conductivity(loss.temperature))
    )
    return RfPath(section, conductivity, multiplier, path_settings(config), now)


def _true_section(config: Config) -> Section:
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
