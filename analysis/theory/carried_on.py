"""Properties at any temperature, for following a block that strays beyond a curve. No point rests on them."""

import numpy as np

from ..arrays import Floats
from .materials import Material

KELVIN = np.geomspace(0.01, 2000.0, 6000)
_STEPS = np.diff(KELVIN)
STEEL_DENSITY, COPPER_DENSITY = 7900.0, 8900.0  # kg/m^3


def carried_on(material: Material, quantity: str) -> Floats:
    """At each of ``KELVIN``: proportional to T below its curve, and constant above."""
    low, high = material.valid_range(quantity)
    return getattr(material, quantity)(np.clip(KELVIN, low, high)) * np.minimum(KELVIN / low, 1.0)


def integrated(values: Floats) -> Floats:
    """The integral over temperature, up to each of ``KELVIN``."""
    return np.concatenate([[0.0], np.cumsum(_STEPS * (values[1:] + values[:-1]) / 2)])


def at(kelvin: Floats, table: Floats) -> Floats:
    return np.interp(kelvin, KELVIN, table)
