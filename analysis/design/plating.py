"""A plating inside the guide, and the heat that it conducts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..theory.constants import LORENZ
from ..theory.curves import Curve
from ..theory.materials import Material
from ..type_checks import type_checked
from .residual import is_below_table

_THICKEST = 1e-3


@type_checked
@dataclass(frozen=True)
class Plating:
    """``thickness`` metres of a metal on the four inner walls. The guide's sizes are the finished ones."""

    metal: Material
    thickness: float

    def __post_init__(self) -> None:
        if not 0 < self.thickness <= _THICKEST:
            raise InputError(
                f"the plating must be above 0 and at most 1 mm thick, not {self.thickness * 1e6:g} um"
            )
        self.conductor.valid_range("thermal_conductivity")  # refuses a metal whose heat cannot be known

    def __str__(self) -> str:
        return f"{self.thickness * 1e6:g} um of {self.metal.title}"

    @cached_property
    def conductor(self) -> Material:
        """The metal, or if it has no measured k(T), a stand-in with ``k = L0 T sigma``."""
        metal = self.metal
        if "thermal_conductivity" in metal.quantities:
            return metal

        def wiedemann_franz(kelvin: Floats) -> Floats:
            return LORENZ * kelvin * metal.electrical_conductivity(kelvin)

        source = "Wiedemann-Franz law, for want of a measured curve"
        low, high = metal.valid_range("resistivity")
        name = f"resistivity of {metal.title}, which gives the plating's k(T)"
        curve = Curve(name, source, low, high, wiedemann_franz)
        return Material(metal.name, metal.title, {"thermal_conductivity": curve})

    def is_continued_to(self, cold: float) -> bool:
        """Whether k is continued below its table. Not an alloy's, since its lattice conducts too."""
        electronic = self.metal.rrr is not None or "thermal_conductivity" not in self.metal.quantities
        return electronic and is_below_table(self.conductor, "thermal_conductivity", cold)

    def conductor_down_to(self, cold: float) -> Material:
        """``conductor``, with k as T below its table: the Wiedemann-Franz law at a constant resistivity."""
        known = self.conductor
        if not self.is_continued_to(cold):
            return known
        low, high = known.valid_range("thermal_conductivity")

        def continued(kelvin: Floats) -> Floats:
            return known.thermal_conductivity(np.maximum(kelvin, low)) * np.minimum(kelvin / low, 1)

        name = f"thermal conductivity of the plating, {known.title}"
        curve = Curve(name, known.source("thermal_conductivity"), cold, high, continued, corners=(low,))
        return Material(known.name, known.title, {"thermal_conductivity": curve})
