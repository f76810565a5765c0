"""Which procedure a config asks for."""

from ..config.schema import Config
from .base import BenchProcedure, Sitting
from .hold import HoldProcedure
from .loss import LossProcedure
from .thermal import ThermalProcedure


def build_procedure(config: Config, sitting: Sitting) -> BenchProcedure:
    """A procedure's parameters have the names of the config's keys."""
    if config.loss:
        start, stop = config.loss.band(sitting.section.guide)
        return LossProcedure(sitting, **dict(config.loss) | {"start": start, "stop": stop})
    assert config.thermal
    kind = HoldProcedure if config.thermal.temperatures else ThermalProcedure
    given = {key: value for key, value in config.thermal if value is not None and hasattr(kind, key)}
    return kind(sitting, **given)
