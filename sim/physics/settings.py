"""The truth that a run has to find, and what gets in its way."""

from dataclasses import dataclass
from typing import Literal

SensorKind = Literal["plain", "cernox", "diode"]
RippleShape = Literal["sine", "pulse-tube"]
Metal = Literal["steel", "copper"]
Substance = Literal["steel", "copper", "epoxy"]


@dataclass(frozen=True)
class LoosePart:
    """``mass`` kg on the block, behind a joint whose conductance goes as T to the ``joint_exponent``.
    At 40 K it follows the block with ``time_constant`` seconds."""

    mass: float
    time_constant: float
    material: Substance = "steel"
    joint_exponent: float = 1.0


@dataclass(frozen=True)
class CryostatSettings:
    """In SI units. docs/simulation.md says what each means, under its key in ``[sim]``."""

    factor: float = 1.0
    seed: int = 1
    tilt: float = 0.0

    block_mass: float = 0.02
    block_temperature: float | None = None
    heater_lag: float = 0.0
    loose_parts: tuple[LoosePart, ...] = ()
    lead_heat_capacity: Metal = "steel"

    base_temperature: float = 4.0
    cool_down: float | None = None
    base_drift: float = 0.0
    base_settling: float = 0.0
    base_settling_time: float = 3600.0
    base_wander: float = 0.0
    base_wander_time: float = 600.0
    base_cycle: float = 0.0
    base_cycle_period: float = 1200.0
    base_ripple: float = 0.005
    ripple_frequency: float = 1.0  # a Gifford-McMahon cooler on 50 Hz mains
    ripple_shape: RippleShape = "sine"
    head_resistance: float = 0.0

    sensors: SensorKind = "plain"
    sensor_noise: float | None = None
    sensor_error: float = 0.0
    sensor_lag: float = 0.5
    sensor_ticks: bool = False
    sensor_filter: int = 1
    hot_offset: float = 0.02
    cold_offset: float = 0.0
    hot_scale: float = 0.0
    cold_scale: float = 0.0

    power_scale: float = 0.0
    heater_error: float = 0.04
    meter_error: float = 1.0
