"""What a design calculation takes from measurement, and what it gives back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..type_checks import type_checked

_WILDEST = 1e6


@type_checked
@dataclass(frozen=True)
class Factor:
    """Measurement over theory, with its standard uncertainty ``u``.

    For a loss factor, ``measured_at`` is the sample's frequency in Hz and conductivity in S/m.
    """

    value: float
    u: float = 0.0
    source: str = field(default="as given", kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    measured_at: tuple[float, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if 0 < self.value < math.inf and (not 1 / _WILDEST <= self.value <= _WILDEST or self.u > _WILDEST):
            raise InputError(f"{self.value:g} +/- {self.u:g} is too far from 1 to be a correction to theory")
        require_positive("a factor", self.value)
        if not self.u >= 0:
            raise InputError(f"a factor's uncertainty must be zero or more, not {self.u:g}")


@type_checked
@dataclass(frozen=True, eq=False)
class Design:
    """One length of a ``ThermalBreak``. Each ``_u`` is the standard uncertainty that the factors bring.

    ``position`` runs from the hot end, and ``temperature`` is the wall's there. The other arrays have a
    value for each frequency. ``noise_along`` maps ``profile``, ``linear`` and ``uniform`` to the noise
    temperature of a load at the hot end, by frequency and position. ``added_noise`` maps ``hot_to_cold``
    and ``cold_to_hot`` to the section's own noise temperature, referred to its input.
    """

    length: float
    heat_load: float
    heat_load_u: float
    plating_heat: float
    frequency: Floats
    loss_db: Floats
    loss_db_u: Floats
    noise_convention: str
    noise_along: Mapping[str, Floats] = field(repr=False)
    output_noise_u: Floats
    added_noise: Mapping[str, Floats]
    added_noise_u: Mapping[str, Floats]
    position: Floats = field(repr=False)
    temperature: Floats = field(repr=False)

    @property
    def output_noise(self) -> dict[str, Floats]:
        """That load's noise temperature at the cold end, under each model (IT-CDT 2015-14, Table V)."""
        return {model: along[:, -1] for model, along in self.noise_along.items()}

    @property
    def profile_excess(self) -> tuple[float, float]:
        """The wall's largest departure in K from a straight line, and its distance from the hot end."""
        hot, cold = self.temperature[[0, -1]]
        excess = self.temperature - (hot + (cold - hot) * self.position / self.length)
        worst = abs(excess).argmax()
        return float(excess[worst]), float(self.position[worst])


@type_checked
@dataclass(frozen=True)
class LengthRange:
    """The heat budget sets ``shortest`` (else 0), and the loss budget ``longest`` (else infinity)."""

    shortest: float
    shortest_u: float
    longest: float
    longest_u: float

    @property
    def feasible(self) -> bool:
        """Whether any length meets every limit."""
        return self.shortest <= self.longest

    @property
    def choice(self) -> float | None:
        """The shortest length, or else the longest. None if no length will do, or if every length will."""
        limit = self.shortest or self.longest
        return limit if self.feasible and math.isfinite(limit) else None
