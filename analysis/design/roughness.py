"""The loss of a rough wall, and the roughness that would explain a measured loss."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, require_positive, suggestion
from ..type_checks import type_checked
from .skin import equivalent_conductivity, layered_resistance, skin_depth, surface_resistance

MODELS = {"gradient": "gradient", "hammerstad": "Hammerstad-Jensen", "groiss": "Groiss"}
_DEPTHS = np.linspace(-6, 6, 241)  # the slices of a rough boundary, in units of its rms height
_ROUGHEST = 100.0  # skin depths
_STEPS = 2**28
_MOST_METRES = 1e-4  # far rougher than any waveguide; it catches mm typed for um


@type_checked
@dataclass(frozen=True)
class Roughness:
    """An rms height in metres, and the model that turns it into loss.

    ``hammerstad`` and ``groiss`` can at most double the loss; ``gradient`` has no ceiling.
    """

    rms: float
    model: str = "gradient"

    def __post_init__(self) -> None:
        if not 0 <= self.rms <= _MOST_METRES:
            raise InputError(
                f"the roughness must be from 0 to {_MOST_METRES * 1e6:g} um, not {self.rms * 1e6:g} um"
            )
        if self.model not in MODELS:
            raise InputError(f"unknown roughness model {self.model!r}; {suggestion(self.model, MODELS)}")

    def factor(self, frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
        """The loss of an unplated wall of that conductivity in S/m, over its loss when smooth."""
        frequency, conductivity = np.asarray(frequency, dtype=float), np.asarray(conductivity, dtype=float)
        for name, values in (("the frequency", frequency), ("the conductivity", conductivity)):
            for extreme in (np.min(values, initial=1.0), np.max(values, initial=1.0)):
                require_positive(name, float(extreme))
        return wall_resistance(frequency, conductivity, None, self) / surface_resistance(
            frequency, conductivity
        )


def wall_resistance(
    frequency: ArrayLike, base: Floats, coat: tuple[float, Floats] | None, roughness: Roughness | None
) -> Floats:
    """Rs in ohms of a base metal under a coat (thickness, conductivity) that follows its roughness."""
    smooth = layered_resistance(frequency, base, [coat] if coat else [])
    if roughness is None or roughness.rms == 0:
        return smooth
    if roughness.model == "gradient":
        return layered_resistance(frequency, base, _graded(roughness.rms, base, *(coat or (0.0, base))))
    # A plated wall has no one skin depth; this one is right for both a thin and a thick coat.
    ratio = roughness.rms / skin_depth(frequency, equivalent_conductivity(frequency, smooth))
    if roughness.model == "hammerstad":
        return smooth * (1 + 2 / np.pi * np.arctan(1.4 * ratio**2))
    return smooth * (1 + np.exp(-((2 * ratio) ** -1.6)))


@type_checked
def equivalent_roughness(
    factor: float, frequency: float, conductivity: float, model: str = "gradient"
) -> Roughness:
    """The roughness that multiplies an unplated wall's loss by ``factor``, at that frequency and S/m."""
    require_positive("the loss factor", factor)
    Roughness(0.0, model).factor(frequency, conductivity)  # checks the other arguments
    if factor < 1:
        raise InputError(f"no roughness explains a factor of {factor:g}: a smooth wall has 1")
    step = min(_ROUGHEST * float(skin_depth(frequency, conductivity)), _MOST_METRES) / _STEPS

    def factor_at(steps: int) -> float:
        return float(Roughness(steps * step, model).factor(frequency, conductivity))

    # Bisection, since scipy.optimize takes longer to import than the rest of a design takes to run.
    steps = bisect_left(range(_STEPS), factor, key=factor_at) if factor > 1 else 0
    if steps == _STEPS:
        raise InputError(f"no roughness gives a factor of {factor:g} in the {MODELS[model]} model")
    return Roughness(steps * step, model)


def _graded(rms: float, base: Floats, thickness: float, coat: Floats) -> Iterator[tuple[float, Floats]]:
    """Slices from the deepest outward. Each metal's share follows the normal distribution of heights.

    scikit-rf has this gradient model too (after Gold and Helmreich), but takes a second to import.
    """
    edges = np.union1d(rms * _DEPTHS, thickness + rms * _DEPTHS)[::-1].tolist()
    for deep, shallow in pairwise(edges):
        middle = (deep + shallow) / 2
        metal, base_metal = (math.erfc((top - middle) / (rms * math.sqrt(2))) / 2 for top in (0, thickness))
        yield deep - shallow, (metal - base_metal) * coat + base_metal * base
