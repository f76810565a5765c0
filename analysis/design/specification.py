"""What is given for a design, checked, and whether its loss can be calculated from that."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_positive, suggestion
from ..theory.materials import Material, get_material
from ..theory.section import USUAL_WALL
from ..theory.waveguides import Waveguide, propagating
from .noise import CONVENTIONS
from .plating import Plating
from .residual import resistivity_gap
from .results import Factor
from .roughness import Roughness

OPAQUE_DB = 2000.0  # beyond about 3000 dB, noise referred to the input overflows a float
GIVE_CONDUCTIVITY = "give the wall's conductivity in S/m (--conductivity)"


@dataclass(frozen=True)
class Specification:
    """The arguments of a ``ThermalBreak``, which describes them."""

    guide: Waveguide
    _: KW_ONLY
    hot: float
    cold: float
    frequencies: Sequence[float] | Floats | None = None
    wall: float = USUAL_WALL
    material: Material = field(default_factory=lambda: get_material("ss304"))
    noise: str = "rayleigh-jeans"
    plating: Plating | None = None
    roughness: Roughness | None = None
    thermal_factor: Factor | None = None
    loss_factor: Factor | None = None
    conductivity: float | None = None
    loss_db: float | None = None

    def __post_init__(self) -> None:
        if self.hot < self.cold:
            raise InputError(f"the hot end, {self.hot:g} K, is below the cold end, {self.cold:g} K")
        if self.noise not in CONVENTIONS:
            raise InputError(
                f"unknown noise convention {self.noise!r}; {suggestion(self.noise, CONVENTIONS)}"
            )
        if self.roughness and self.loss_factor:
            raise InputError("a loss factor already includes the wall's roughness; give one or the other")
        if self.conductivity is not None:
            require_positive("the conductivity", self.conductivity)
        if self.loss_db is not None:
            if not 0 <= self.loss_db <= OPAQUE_DB:
                raise InputError(f"the loss must be from 0 to {OPAQUE_DB:g} dB, not {self.loss_db:g} dB")
            if self.roughness or self.loss_factor or self.conductivity:
                raise InputError(
                    "a given loss leaves no use for a roughness, a loss factor or a conductivity"
                )
        propagating(self.guide, self._asked_frequency)

    @cached_property
    def frequency(self) -> Floats:
        """The frequencies in Hz that results are given at. There are none if the loss cannot be known."""
        return np.empty(0) if self.why_no_loss else self._asked_frequency

    @cached_property
    def why_no_loss(self) -> str | None:
        """Names the resistivity that the loss lacks, the plating's or the wall's. None if it lacks none."""
        if self.loss_db is not None:
            return None
        if self.plating and (gap := resistivity_gap(self.plating.metal, self.cold, self.hot)):
            return f"for the plating, {gap}"
        if self.conductivity is None and (gap := resistivity_gap(self.material, self.cold, self.hot)):
            return f"{gap}; {GIVE_CONDUCTIVITY}"
        return None

    @property
    def _asked_frequency(self) -> Floats:
        asked = self.guide.band if self.frequencies is None else self.frequencies
        return np.array(asked, dtype=float).ravel()


def calculates_loss(link: Specification) -> bool:
    return link.loss_db is None and link.frequency.size > 0
