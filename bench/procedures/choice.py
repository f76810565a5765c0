"""Which procedure a config asks for, with the config's values as its parameters."""

from ..config.schema import Config
from .base import AnalyzerProcedure, BenchProcedure, HeaterProcedure
from .hold import HoldProcedure
from .loss import LossProcedure
from .thermal import ThermalProcedure


def procedure_for(config: Config, *, script: bool = False) -> BenchProcedure:
    """That for a ``script`` has no recipe."""
    procedure = _with_parameters(config, script)
    procedure.section = config.sample.section
    return procedure


def _with_parameters(config: Config, script: bool) -> BenchProcedure:
    if config.loss:
        start, stop = config.loss.band(config.sample.section.guide)
        kind = AnalyzerProcedure if script else LossProcedure
        return kind(**dict(config.loss) | {"start": start, "stop": stop})
    assert config.thermal
    kind = HeaterProcedure if script else HoldProcedure if config.thermal.temperatures else ThermalProcedure
    return kind(**dict(config.thermal))
