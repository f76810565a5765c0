"""What a config may hold. docs/configuration.md describes each key."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from ...analysis import InputError, Section, Waveguide, get_material
from ...analysis.theory.section import ROOM_TEMPERATURE, USUAL_WALL
from ...instruments import SweepPlan
from .hardware import Instruments
from .materials import NamedMaterial
from .parasitics import ParasiticsTable
from .simulation import SimTable
from .table import Conductivity, Dbm, Fraction, Hertz, Kelvin, KelvinSpan, Metres, Seconds, Table, Watts
from .tolerances import TolerancesTable
from .units import parse_waveguide

Kind = Literal["thermal", "loss"]
_ROLES = {"thermal": {"thermometer", "heater"}, "loss": {"analyzer"}}
_HOLD_DEFAULTS = {"sample_interval": "0.35 s", "settle_window": "20 s"}
ONE_PLAN = "give either temperatures, to hold each, or powers, to set each and wait"
_MOST_WATTS = 100.0  # far above any sample's needs; it catches MW typed for mW


class SampleTable(Table):
    name: str = ""
    notes: str = ""
    waveguide: Annotated[Waveguide, PlainValidator(parse_waveguide)]
    length: Metres
    wall: Metres = USUAL_WALL
    material: NamedMaterial = Field(default_factory=lambda: get_material("ss304"))

    @property
    def section(self) -> Section:
        return Section(self.waveguide, self.length, self.wall, self.material)


class ThermalTable(Table):
    temperatures: Annotated[list[Kelvin], Field(min_length=1)] | None = None
    powers: Annotated[list[Watts], Field(min_length=1)] | None = None
    max_temperature: Kelvin
    max_power: Annotated[Watts, Field(le=_MOST_WATTS)]
    max_base_rise: Annotated[KelvinSpan, Field(gt=0)] = 2.0
    sample_interval: Seconds = 1.0
    settle_window: Seconds = 60.0
    step_timeout: Seconds = 12 * 3600.0
    precision: Annotated[Fraction, Field(gt=0)] = 1e-3
    closure: bool = True
    passes: Literal["up", "down", "both"] = "up"

    @model_validator(mode="before")
    @classmethod
    def _quicker_when_holding(cls, data: Any) -> Any:
        return _HOLD_DEFAULTS | data if isinstance(data, dict) and "temperatures" in data else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.temperatures and self.powers:
            raise InputError(ONE_PLAN)
        if self.powers and self.passes != "up":
            raise InputError(f'passes = "{self.passes}" needs temperatures, and not powers')
        if self.temperatures and (top := max(self.temperatures)) >= self.max_temperature:
            raise InputError(
                f"temperatures has {top:g} K, not below max_temperature, {self.max_temperature:g} K"
            )
        if self.powers and (most := max(self.powers)) > self.max_power:
            raise InputError(f"powers has {most * 1e3:g} mW, above max_power, {self.max_power * 1e3:g} mW")
        if self.step_timeout <= self.settle_window:
            raise InputError("step_timeout must be longer than settle_window")
        return self


class LossTable(Table):
    start: Hertz | None = None
    stop: Hertz | None = None
    points: Literal[101, 201, 401, 801, 1601] = 401
    averages: Literal[1, 2, 4, 8, 16, 32, 64, 128, 256] = 16
    repeats: Annotated[int, Field(ge=1, le=1000)] = 3
    sweep_time: Seconds = 0.2
    power: Dbm = 0.0
    temperature: Kelvin = ROOM_TEMPERATURE
    conductivity: Conductivity | None = None
    keep_outliers: bool = False
    thru_lifetime: Seconds = 1800.0
    closing_thru: bool = False

    def band(self, guide: Waveguide) -> tuple[float, float]:
        return self.start or guide.band[0], self.stop or guide.band[1]

    def plan(self, guide: Waveguide) -> SweepPlan:
        return SweepPlan(*self.band(guide), self.points, self.averages, self.sweep_time, self.power)


class Amendments(Table):
    """What may be corrected after a run."""

    sample: SampleTable | None = None
    parasitics: ParasiticsTable | None = None
    tolerances: TolerancesTable | None = None


class Config(Table):
    sample: SampleTable
    thermal: ThermalTable | None = None
    loss: LossTable | None = None
    instruments: Instruments
    parasitics: ParasiticsTable = ParasiticsTable()
    tolerances: TolerancesTable = TolerancesTable()
    sim: SimTable = SimTable()

    @property
    def kind(self) -> Kind:
        return "thermal" if self.thermal else "loss"

    @model_validator(mode="after")
    def _one_measurement(self) -> Self:
        if (self.thermal is None) == (self.loss is None):
            raise InputError("a config is one measurement: give either [thermal] or [loss]")
        needed, given = _ROLES[self.kind], set(self.instruments.tables)
        if missing := needed - given:
            raise InputError(f"a {self.kind} measurement needs [instruments.{min(missing)}]")
        if extra := given - needed:
            raise InputError(f"a {self.kind} measurement does not use [instruments.{min(extra)}]")
        if self.loss:
            if "parasitics" in self.model_fields_set:
                raise InputError("a loss measurement does not use [parasitics]")
            _check_sweep(self.loss, self.sample.section)
        else:
            self.sample.material.valid_range("thermal_conductivity")
        return self


def _check_sweep(loss: LossTable, section: Section) -> None:
    guide = section.guide
    start, stop = loss.band(guide)
    if start >= stop or math.isclose(start, stop):
        raise InputError(f"loss.start, {start / 1e9:g} GHz, must be below loss.stop, {stop / 1e9:g} GHz")
    if start <= guide.cutoff:
        raise InputError(
            f"loss.start must be above the cut-off of {guide.name}, {guide.cutoff / 1e9:.5g} GHz"
        )
    if loss.conductivity is None:
        try:
            section.material.electrical_conductivity(loss.temperature)
        except InputError as error:
            raise InputError(f"loss.temperature: {error}; or give loss.conductivity") from None
