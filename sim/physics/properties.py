"""Material properties as tables on one grid of temperatures, for quick look-up in plain floats."""

import math
from bisect import bisect_right
from functools import cache

import numpy as np

from ...analysis import Material, get_material
from ...analysis.arrays import Floats
from .settings import Substance

GRID = np.geomspace(0.01, 5000.0, 12_000)
KELVIN: list[float] = GRID.tolist()
DENSITY = {"steel": 7900.0, "copper": 8960.0}  # kg/m^3
# Round figures for an unfilled resin, in K and J/(kg K). Their use is to have a shape unlike a metal's.
_EPOXY = ((0.01, 1, 4, 10, 20, 40, 80, 300), (3e-8, 0.03, 2, 25, 80, 200, 400, 1200))
_TILT_SPAN = (4.0, 80.0)


def conductivity(material: Material, tilt: float = 0.0) -> Floats:
    """k, times a line in log T that changes by ``tilt`` from 4 K to 80 K and is 1 half way."""
    low, high = _TILT_SPAN
    line = 1 + tilt * np.log(GRID / math.sqrt(low * high)) / math.log(high / low)
    return _extended(material, "thermal_conductivity") * np.maximum(line, 0.1)


@cache
def specific_heat(substance: Substance) -> Floats:
    if substance == "epoxy":
        return np.exp(np.interp(np.log(GRID), np.log(_EPOXY[0]), np.log(_EPOXY[1])))
    return _extended(get_material("ss304" if substance == "steel" else substance), "specific_heat")


def integrated(values: Floats) -> list[float]:
    return [0.0, *np.cumsum(np.diff(GRID) * (values[1:] + values[:-1]) / 2).tolist()]


def interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    i = bisect_right(xs, x, 1, len(xs) - 1)
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


def _extended(material: Material, quantity: str) -> Floats:
    """The property over the whole grid: proportional to T below its fit, and constant above.
    A simulated sample must be able to overheat, and a 4 K base ripples below 4 K."""
    low, high = material.valid_range(quantity)
    return getattr(material, quantity)(np.clip(GRID, low, high)) * np.minimum(GRID / low, 1.0)
