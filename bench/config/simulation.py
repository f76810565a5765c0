"""The ``[sim]`` table. A key that is left out takes the config's own value, or the simulated lab's."""

import math
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from ...analysis import InputError, Waveguide
from ...sim.faults import Fault
from ...sim.physics.presets import Preset
from ...sim.physics.settings import Metal, RippleShape, SensorKind, Substance
from .parasitics import ParasiticsTable
from .table import (
    Conductivity,
    Decibels,
    Fraction,
    Hertz,
    Kelvin,
    KelvinSpan,
    Kilograms,
    Metres,
    Seconds,
    Table,
    in_unit,
)
from .units import parse_waveguide

_Offset = Annotated[float, in_unit("delta_degC")]
_Scale = Annotated[float, in_unit("%"), Field(gt=-0.5, lt=0.5)]
_Swing = Annotated[Decibels, Field(le=300)]  # ten times as much overflows as a power
_Lag = Annotated[float, in_unit("s"), Field(ge=0)]


class FaultTable(Table):
    kind: str
    target: str = ""
    at: Annotated[float, in_unit("s")] = 0.0
    duration: Seconds = math.inf

    @property
    def fault(self) -> Fault:
        return Fault(self.kind, self.target, self.at, self.duration)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _ = self.fault
        return self


class LoosePartTable(Table):
    mass: Kilograms
    time_constant: Seconds
    material: Substance = "steel"
    joint_exponent: Annotated[float, Field(ge=0, le=3)] = 1.0


class SimTable(Table):
    cryostat: Preset = "ideal"
    factor: Annotated[float, Field(gt=0, le=1000)] | None = None
    seed: Annotated[int, Field(ge=0)] | None = None
    waveguide: Annotated[Waveguide, PlainValidator(parse_waveguide)] | None = None
    length: Metres | None = None
    wall: Metres | None = None
    conductivity: Conductivity | None = None
    tilt: _Scale | None = None
    parasitics: ParasiticsTable | None = None
    stray_heat: Annotated[float, in_unit("W"), Field(ge=0)] | None = None
    lead_heat_capacity: Metal | None = None
    loose_parts: list[LoosePartTable] | None = None
    heater_lag: _Lag | None = None
    block_temperature: Annotated[Kelvin, Field(le=400)] | None = None
    block_mass: Kilograms | None = None
    base_temperature: Kelvin | None = None
    cool_down: Seconds | None = None
    base_ripple: KelvinSpan | None = None
    base_drift: Annotated[float, in_unit("K/s")] | None = None
    base_settling: _Offset | None = None
    base_settling_time: Seconds | None = None
    base_wander: KelvinSpan | None = None
    base_wander_time: Annotated[Seconds, Field(ge=1)] | None = None
    base_cycle: KelvinSpan | None = None
    base_cycle_period: Seconds | None = None
    ripple_frequency: Hertz | None = None
    ripple_shape: RippleShape | None = None
    head_resistance: Annotated[float, in_unit("K/W"), Field(ge=0)] | None = None
    sensors: SensorKind | None = None
    sensor_error: Fraction | None = None
    sensor_ticks: bool | None = None
    sensor_filter: Annotated[int, Field(ge=1, le=64)] | None = None
    sensor_noise: KelvinSpan | None = None
    sensor_lag: _Lag | None = None
    hot_offset: _Offset | None = None
    cold_offset: _Offset | None = None
    hot_scale: _Scale | None = None
    cold_scale: _Scale | None = None
    power_scale: _Scale | None = None
    heater_error: Annotated[Fraction, Field(lt=1)] | None = None
    meter_error: Fraction | None = None
    rf_ripple: _Swing | None = None
    rf_noise: _Swing | None = None
    rf_drift: Annotated[float, in_unit("dB/h")] | None = None
    flange_loss: Decibels | None = None
    glitches: Annotated[int, Field(ge=0, le=1000)] | None = None
    faults: list[FaultTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.cool_down and self.block_temperature:
            raise InputError("a cool_down starts the block at room temperature; leave out block_temperature")
        return self
