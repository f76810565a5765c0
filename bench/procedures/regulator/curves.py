"""What theory says of the tube, and of a kilogram of copper, at any temperature."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....analysis import Material, get_material
from ....analysis.theory.carried_on import KELVIN, STEEL_DENSITY, carried_on, integrated

_LOWEST, _KNOTS = float(KELVIN[0]), len(KELVIN)
_PER_LOG = (_KNOTS - 1) / math.log(KELVIN[-1] / _LOWEST)
_TYPICAL = 0.73  # of the hot end's temperature: about that of the tube's middle
_STRETCHES = 16  # into which a way is cut, to reckon its time


class Theory(NamedTuple):
    """``heat`` in W is conducted to 0 K, and ``enthalpy`` in J/kg is copper's; each is followed by its
    slope. ``tube_time`` is the time constant, in seconds, of the slowest mode of the tube itself."""

    heat: float
    conductance: float
    enthalpy: float
    specific_heat: float
    tube_time: float


class Curves:
    """Beyond a curve's range these are carried on roughly. That steers the heater, and is in no result.

    The simulated cryostat builds its own tables, so that a mistake here would show against it.
    """

    def __init__(self, material: Material, area: float, length: float) -> None:
        k = carried_on(material, "thermal_conductivity")
        copper = carried_on(get_material("copper"), "specific_heat")
        steel = carried_on(get_material("ss304"), "specific_heat")
        diffusion = length**2 * STEEL_DENSITY * steel / (math.pi**2 * k)
        conductance = k * area / length
        self._kelvin: list[float] = KELVIN.tolist()
        self._heat: list[float] = integrated(conductance).tolist()
        self._enthalpy: list[float] = integrated(copper).tolist()
        self._tube_time: list[float] = np.interp(_TYPICAL * KELVIN, KELVIN, diffusion).tolist()
        # The same few targets and readings are asked about over and over.
        self.at = lru_cache(maxsize=256)(self._at)
        self.way = lru_cache(maxsize=256)(self._way)

    def kelvin_at(self, heat: float) -> float:
        return float(np.interp(heat, self._heat, self._kelvin))

    def _way(self, start: float, end: float) -> list[tuple[float, float]]:
        """For each stretch between two temperatures: the heat, and what a kilogram of copper takes up."""
        kelvin = [start * (end / start) ** (n / _STRETCHES) for n in range(_STRETCHES + 1)]
        at = self._at
        return [(at((a + b) / 2).heat, at(b).enthalpy - at(a).enthalpy) for a, b in pairwise(kelvin)]

    def _at(self, kelvin: float) -> Theory:
        i = min(int(math.log(max(kelvin / _LOWEST, 1.0)) * _PER_LOG), _KNOTS - 2)
        heat, enthalpy = self._heat, self._enthalpy
        width, beyond = self._kelvin[i + 1] - self._kelvin[i], kelvin - self._kelvin[i]
        conductance, capacity = (heat[i + 1] - heat[i]) / width, (enthalpy[i + 1] - enthalpy[i]) / width
        return Theory(
            heat[i] + conductance * beyond,
            conductance,
            enthalpy[i] + capacity * beyond,
            capacity,
            self._tube_time[i],
        )
