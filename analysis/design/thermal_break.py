"""A waveguide between two temperatures, of a length that is still to be chosen."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..theory.section import Section
from ..theory.waveguides import propagating, wall_loss
from ..type_checks import type_checked
from .noise import added_noise, noise_along, noise_temperature, running_total
from .notes import design_notes
from .results import Design, Factor, LengthRange
from .roughness import wall_resistance
from .skin import equivalent_conductivity, rf_conductivity
from .specification import GIVE_CONDUCTIVITY, OPAQUE_DB, Specification
from .warnings import design_warnings

_SHORTEST = 1e-9
_POINTS = 501
_LEVEL = 1e-6  # ends closer than this share of their temperature have a straight profile
_NUDGE = 1e-6
_THEORY = Factor(1.0)


@type_checked
@dataclass(frozen=True)
class ThermalBreak(Specification):
    """A guide with its ends at ``hot`` and ``cold`` kelvin. ``frequencies`` default to the band's edges.

    ``conductivity`` in S/m replaces the wall material's at every temperature. ``loss_db`` replaces the whole
    calculation of loss, and is spread evenly. ``thermal_factor`` scales the wall's heat, not the plating's.
    Without a resistivity there is still the heat and the profile, and ``why_no_loss`` names the cause.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self._heat_metres(self.cold, self.hot)  # refuses a bad wall, or an end outside a curve

    @property
    def notes(self) -> tuple[str, ...]:
        """The curves and models that the results rest on."""
        return tuple(design_notes(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the results."""
        return tuple(design_warnings(self))

    def attenuation(self, frequency: ArrayLike, kelvin: ArrayLike) -> Floats:
        """Loss in dB/m where the wall is at that temperature, with plating, roughness and the loss factor."""
        frequency, plating = propagating(self.guide, frequency), self.plating
        coat = plating and (plating.thickness, rf_conductivity(plating.metal, frequency, kelvin))
        resistance = wall_resistance(
            frequency, self._wall_conductivity(frequency, kelvin), coat, self.roughness
        )
        theory = wall_loss(self.guide, frequency, equivalent_conductivity(frequency, resistance))
        return (self.loss_factor or _THEORY).value * theory

    def design(self, length: float) -> Design:
        """Heat, loss and noise of ``length`` metres."""
        require_positive("the length", length)
        if length < _SHORTEST:
            raise InputError(f"{length:.4g} m is too short to be a waveguide; check the units")
        share, kelvin = self._profile
        even = np.ones((len(self.frequency), 1)) * share
        loss = length * self._loss_per_metre if self.loss_db is None else self.loss_db * even
        total = loss[:, -1]
        if (worst := total.max(initial=0)) > OPAQUE_DB:
            raise InputError(
                f"{length:.4g} m of this guide would lose {worst:.4g} dB: no signal gets through"
            )

        def emission(kelvin: ArrayLike) -> Floats:
            return noise_temperature(kelvin, self.frequency[:, None], self.noise)

        wall, load = emission(kelvin), emission(self.hot)

        def own_noise(loss: Floats) -> Floats:
            """The load's noise at the output, then the added noise in each direction."""
            backward = added_noise(loss[:, -1:] - loss[:, ::-1], wall[:, ::-1])
            return np.array([noise_along(loss, wall, load), added_noise(loss, wall), backward])[..., -1]

        noise = own_noise(loss)
        noise_u = abs(own_noise(loss * (1 + _NUDGE)) - noise) / _NUDGE * _relative_u(self.loss_factor)
        straight = self.hot + (self.cold - self.hot) * share
        shortcuts = {"linear": straight, "uniform": np.full(_POINTS, (self.hot + self.cold) / 2)}
        along = {"profile": noise_along(loss, wall, load)} | {
            model: noise_along(total[:, None] * even, emission(assumed), load)
            for model, assumed in shortcuts.items()
        }
        in_wall, in_plating = map(float, self._heat_metres(self.cold, self.hot))
        return Design(
            length=length,
            heat_load=(in_wall + in_plating) / length,
            heat_load_u=in_wall / length * _relative_u(self.thermal_factor),
            plating_heat=in_plating / length,
            frequency=self.frequency.copy(),
            loss_db=total,
            loss_db_u=total * _relative_u(self.loss_factor),
            noise_convention=self.noise,
            noise_along=along,
            output_noise_u=noise_u[0],
            added_noise={"hot_to_cold": noise[1], "cold_to_hot": noise[2]},
            added_noise_u={"hot_to_cold": noise_u[1], "cold_to_hot": noise_u[2]},
            position=length * share,
            temperature=kelvin.copy(),
        )

    def length_range(self, *, max_heat: float | None = None, max_loss_db: float | None = None) -> LengthRange:
        """The lengths within ``max_heat`` in W, and within ``max_loss_db`` at every frequency."""
        shortest, shortest_u, longest, longest_u = 0.0, 0.0, math.inf, 0.0
        # Each limit moves one float inward, so that rounding cannot take it over its budget.
        if max_heat is not None:
            require_positive("the heat budget", max_heat)
            in_wall, in_plating = map(float, self._heat_metres(self.cold, self.hot))
            if in_wall + in_plating > 0:
                shortest = math.nextafter((in_wall + in_plating) / max_heat, math.inf)
                shortest_u = in_wall / max_heat * _relative_u(self.thermal_factor)
        if max_loss_db is not None:
            require_positive("the loss budget", max_loss_db)
            if self.why_no_loss:
                raise InputError(
                    f"a loss budget cannot be checked, though a heat budget can: {self.why_no_loss}"
                )
            if self.loss_db is not None or not self.frequency.size:
                raise InputError("a loss budget needs a loss that is calculated, at one frequency or more")
            longest = math.nextafter(max_loss_db / float(self._loss_per_metre[:, -1].max()), 0)
            longest_u = longest * _relative_u(self.loss_factor)
        return LengthRange(shortest, shortest_u, longest, longest_u)

    @cached_property
    def _plating_metre(self) -> Section | None:
        plating = self.plating
        return plating and Section(self.guide, 1.0, plating.thickness, plating.conductor_down_to(self.cold))

    def _heat_metres(self, cold: ArrayLike, hot: ArrayLike) -> tuple[Floats, Floats]:
        """Heat times length in W m, through the wall and through the plating beside it."""
        theory = Section(self.guide, 1.0, self.wall, self.material).heat_load(cold, hot)
        in_wall, plating = (self.thermal_factor or _THEORY).value * theory, self._plating_metre
        return in_wall, plating.heat_load(cold, hot) if plating else np.zeros_like(in_wall)

    @cached_property
    def _profile(self) -> tuple[Floats, Floats]:
        """Shares of the length from the hot end, and the temperature at each.

        The same heat passes every point, so the conductivity integral is linear in position. That solves
        eq. 13 of IT-CDT 2015-14 exactly.
        """
        kelvin = np.linspace(self.hot, self.cold, _POINTS, dtype=float)
        if self.hot - self.cold < _LEVEL * self.hot:
            return np.linspace(0, 1, _POINTS, dtype=float), kelvin
        passed = np.add(*self._heat_metres(kelvin, self.hot))
        return passed / passed[-1], kelvin

    @cached_property
    def _loss_per_metre(self) -> Floats:
        """The loss in dB from the hot end of one metre, by frequency and point of the profile."""
        share, kelvin = self._profile
        if not self.frequency.size:
            return np.empty((0, _POINTS))
        local = self.attenuation(self.frequency[:, None], kelvin)
        return running_total((local[:, 1:] + local[:, :-1]) / 2 * np.diff(share))

    def _wall_conductivity(self, frequency: Floats, kelvin: ArrayLike) -> Floats:
        if self.conductivity is not None:
            return np.full(np.shape(kelvin), self.conductivity, dtype=float)
        try:
            return rf_conductivity(self.material, frequency, kelvin)
        except InputError as error:
            raise InputError(f"{error}; {GIVE_CONDUCTIVITY}") from None


def _relative_u(factor: Factor | None) -> float:
    return factor.u / factor.value if factor else 0.0
