"""The base of every table in a config, the types of its values, and the wording of a fault in one."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from ...analysis.errors import InputError, require_positive, suggestion
from .limits import shortened
from .units import parse_quantity


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise InputError(f"unknown key {key!r}; {suggestion(key, cls.model_fields)}")
        return data


def first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])[1:]
    key = shortened(key)
    if fault["type"] == "missing":
        return f"{key} is missing"
    return f"{key}: {_cause(fault)}" if key else _cause(fault)


def _cause(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "model_type":
        return "must be a table"
    if fault["type"] == "too_short":
        return "needs at least one value"
    return f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r:.60}"


def in_unit(unit: str) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, unit=unit))  # the window reads the unit from it


def _possible(siemens_per_metre: float) -> float:
    require_positive("it", siemens_per_metre)
    return siemens_per_metre


_LARGEST, _HIGHEST_HERTZ = 1e9, 1e13  # that the procedures' parameters take

Metres = Annotated[float, in_unit("m"), Field(gt=0)]
Kelvin = Annotated[float, in_unit("K"), Field(gt=0, le=_LARGEST)]
KelvinSpan = Annotated[float, in_unit("delta_degC"), Field(ge=0, le=_LARGEST)]
Watts = Annotated[float, in_unit("W"), Field(gt=0)]
Seconds = Annotated[float, in_unit("s"), Field(gt=0, le=_LARGEST)]
Hertz = Annotated[float, in_unit("Hz"), Field(gt=0, le=_HIGHEST_HERTZ)]
Conductivity = Annotated[float, Field(gt=0), AfterValidator(_possible)]
Ohms = Annotated[float, in_unit("ohm"), Field(gt=0)]
Kilograms = Annotated[float, in_unit("kg"), Field(gt=0)]
Decibels = Annotated[float, in_unit("dB"), Field(ge=0)]
Dbm = Annotated[float, in_unit("dBm"), Field(ge=-_LARGEST, le=_LARGEST)]
Fraction = Annotated[float, in_unit("%"), Field(ge=0, le=_LARGEST)]
