"""A length of thin-wall waveguide: the heat that it conducts and the signal that it loses."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import require_positive
from ..type_checks import type_checked
from .materials import Material, get_material
from .waveguides import Waveguide, wall_loss

USUAL_WALL = 0.254e-3
ROOM_TEMPERATURE = 300.0


@type_checked
@dataclass(frozen=True)
class Section:
    """``length`` metres of a guide whose wall is ``wall`` metres thick."""

    guide: Waveguide
    length: float
    wall: float = USUAL_WALL
    material: Material = field(default_factory=lambda: get_material("ss304"))

    def __post_init__(self) -> None:
        require_positive("the length", self.length)
        require_positive("the wall thickness", self.wall)

    @property
    def area(self) -> float:
        """The wall's cross-section in m^2, corners included: ``(a + 2t)(b + 2t) - ab``."""
        return 2 * self.wall * (self.guide.a + self.guide.b + 2 * self.wall)

    def heat_load(self, cold: ArrayLike, hot: ArrayLike) -> Floats:
        """Conducted heat in W, ``Theta A / L`` (IT-CDT 2015-14, eq. 2)."""
        return self.material.conductivity_integral(cold, hot) * self.area / self.length

    def loss(self, frequency: ArrayLike, temperature: ArrayLike = ROOM_TEMPERATURE) -> Floats:
        """Wall loss in dB with the whole section at one temperature, by the classical skin effect."""
        conductivity = self.material.electrical_conductivity(temperature)
        return wall_loss(self.guide, frequency, conductivity) * self.length
