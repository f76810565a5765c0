"""The ``[parasitics]`` table: the paths for heat beside the sample."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ...analysis import Lead, Parasitics
from .materials import NamedMaterial
from .table import Kelvin, Metres, Ohms, Table, in_unit

_Joint = Annotated[float, in_unit("K/W"), Field(ge=0)]


class LeadTable(Table):
    material: NamedMaterial
    diameter: Metres
    length: Metres
    count: Annotated[int, Field(ge=1, le=1000)] = 1


class ParasiticsTable(Table):
    leads: list[LeadTable] = Field(default_factory=list)
    lead_resistance: Ohms = 0.0
    emissivity: float = 0.0
    shield_temperature: Kelvin = 0.0
    block_area: Annotated[float, in_unit("m**2"), Field(gt=0)] = 0.0
    hot_joint: _Joint = 0.0
    cold_joint: _Joint = 0.0
    joint_exponent: float = 0.0
    stray_heat: Annotated[float, in_unit("W"), Field(ge=0)] | None = None
    diode_current: Annotated[float, in_unit("A"), Field(ge=0)] = 0.0

    @property
    def paths(self) -> Parasitics:
        leads = tuple(Lead(**dict(lead)) for lead in self.leads)
        return Parasitics(leads=leads, **self.model_dump(exclude={"leads"}))

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _ = self.paths
        return self
