"""What the user said of a measurement, as against what was left to a default."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Self

from ...analysis import LossFit, Section, ThermalFit, Tolerances
from ...analysis.theory.section import ROOM_TEMPERATURE

if TYPE_CHECKING:  # slow to import, and the fit of a file does without it
    from ..config.schema import Config

_TABLES = ("sample", "loss", "parasitics", "tolerances")


@dataclass(frozen=True)
class Given:
    """``keys`` are the values that were stated, by their keys in a config, such as ``tolerances.wall``.

    ``cold`` (K) stood in for readings, ``resistance`` (ohm) is the heater's, and the curves are the names of
    the sensors' files. ``thru`` says whether one was subtracted, if that is known, and ``per_metre`` that
    a file gave the loss per length. In a ``thermal_run``, the power's default tolerance is its heater's own.
    """

    keys: frozenset[str] = frozenset()
    cold: float | None = None
    resistance: float | None = None
    hot_curve: str | None = None
    cold_curve: str | None = None
    thru: bool | None = None
    per_metre: bool = False
    thermal_run: bool = False

    @classmethod
    def in_config(cls, config: "Config") -> Self:
        tables = {name: table for name in _TABLES if (table := getattr(config, name))}
        curves = (getattr(config.instruments.thermometer, f"{end}_curve", None) for end in ("hot", "cold"))
        hot_curve, cold_curve = (curve.name if curve else None for curve in curves)
        return cls(
            frozenset(f"{name}.{key}" for name, table in tables.items() for key in table.model_fields_set),
            resistance=getattr(config.instruments.heater, "resistance", None),
            hot_curve=hot_curve,
            cold_curve=cold_curve,
            thru=True if config.loss else None,
            thermal_run=bool(config.thermal),
        )

    @classmethod
    def evident_in(cls, fit: ThermalFit | LossFit, section: Section) -> Self:
        """For a fit that a program made. A value that equals its default counts as one."""
        usual, defaults = Section(section.guide, section.length), asdict(Tolerances())
        sample = (key for key in ("wall", "material") if getattr(section, key) != getattr(usual, key))
        tolerances = (key for key, value in asdict(fit.tolerances).items() if value != defaults[key])
        given = cls().stating("sample", sample).stating("tolerances", tolerances)
        if isinstance(fit, ThermalFit):
            return given.stating("parasitics", (key for key, value in vars(fit.parasitics).items() if value))
        return given if fit.temperature == ROOM_TEMPERATURE else given.stating("loss", ["temperature"])

    def stating(self, table: str, keys: Iterable[str]) -> Self:
        return replace(self, keys=self.keys | {f"{table}.{key}" for key in keys})
