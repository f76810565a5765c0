"""The ``[tolerances]`` table, and the same values as typed on the command line."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, ValidationError

from ...analysis import InputError
from .table import Decibels, Fraction, KelvinSpan, Table, first_fault, in_unit

_Margin = Annotated[float, in_unit("m"), Field(ge=0)]


class TolerancesTable(Table):
    length: _Margin | None = None
    wall: _Margin | None = None
    inner_size: _Margin | None = None
    sensor_offset: KelvinSpan | None = None
    sensor_scale: Fraction | None = None
    power: Fraction | None = None
    reference: Fraction | None = None
    conductivity: Fraction | None = None
    corrections: Fraction | None = None
    drift: Decibels | None = None

    @property
    def given(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


def parse_tolerances(texts: Mapping[str, str]) -> dict[str, float]:
    """Arguments for ``Tolerances``, from texts such as ``0.05mm``."""
    try:
        return TolerancesTable.model_validate(dict(texts)).given
    except ValidationError as error:
        raise InputError(first_fault(error)) from None
