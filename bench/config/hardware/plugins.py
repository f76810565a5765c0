"""The tables of drivers that other packages offer through entry points."""

import inspect
from importlib.metadata import entry_points
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationInfo, model_validator

from ....analysis.errors import InputError, suggestion
from ....instruments import Analyzer, Driver, Heater, Thermometer
from ..attachments import Attachments
from ..table import Fraction
from .base import InstrumentTable
from .heaters import HeaterTable

_INTERFACES = {"thermometer": Thermometer, "heater": Heater, "analyzer": Analyzer}


def installed(role: str) -> list[str]:
    return sorted(entry_points(group=f"coldguide.{role}s").names)


def for_analysis(info: ValidationInfo) -> bool:
    return isinstance(info.context, Attachments) and info.context.for_analysis


def _load(role: str, model: str) -> type[Driver]:
    entry = entry_points(group=f"coldguide.{role}s")[model]
    try:
        driver = entry.load()
    except Exception as error:
        raise InputError(f"the plug-in {entry.value} cannot be loaded: {error}") from None
    if not (isinstance(driver, type) and issubclass(driver, Driver)):
        raise InputError(f"the plug-in {entry.value} is not a subclass of coldguide.instruments.Driver")
    needed = ["link_settings", *(name for name in dir(_INTERFACES[role]) if not name.startswith("_"))]
    if missing := [name for name in needed if not hasattr(driver, name)]:
        raise InputError(f"the plug-in {entry.value} is no {role}: it lacks {', '.join(missing)}")
    return driver


class PluginTable(InstrumentTable):
    """``options`` go to the driver as keywords."""

    role: ClassVar[str]
    options: dict[str, Any] = Field(default_factory=dict)

    @property
    def driver_type(self) -> type[Driver]:
        return _load(self.role, self.model)

    def driver(self, **link: Any) -> Driver:
        try:
            return self.driver_type(self.resource, **self.options, **link)
        except (TypeError, ValueError) as error:
            raise InputError(f"instruments.{self.role}.options: {error}") from None

    def require_driver(self) -> None:
        """Load the driver and check its options, which is left undone when a stored run is opened."""
        if self.model not in installed(self.role):
            raise InputError(
                f"the run's {self.role} needs the plug-in {self.model!r}, which is not installed. "
                f"Install the package that names it under coldguide.{self.role}s; "
                "`fit run` and `report` work without it"
            )
        # Only those that the plug-in itself names: the rest would reach VISA, which can load a library.
        parameters = inspect.signature(self.driver_type).parameters
        reserved = {"adapter", "clock", "listener", "connection", "visa_library"}
        known = [name for name, p in parameters.items() if name not in reserved and p.kind != p.VAR_KEYWORD]
        for key in self.options:
            if key not in known:
                hint = suggestion(key, known) if known else "this driver takes none"
                raise InputError(f"unknown option {key!r}; {hint}")

    @model_validator(mode="after")
    def _has_driver(self, info: ValidationInfo) -> Self:
        if not for_analysis(info):
            self.require_driver()
        return self


class PluginThermometerTable(PluginTable):
    role = "thermometer"


class PluginAnalyzerTable(PluginTable):
    role = "analyzer"


class PluginHeaterTable(PluginTable, HeaterTable):
    role = "heater"
    power_accuracy: Annotated[Fraction, Field(gt=0, lt=1)]

    def power_tolerance(self, watts: float, max_power: float) -> float:
        return self.power_accuracy

    def driver(self, **link: Any) -> Driver:
        return super().driver(resistance=self.resistance, **link)
