"""A metal below its table, where only defects scatter its electrons: the resistivity no longer changes."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..theory.materials import Material

RESIDUAL_BELOW = 5.0  # kelvin; a table that starts warmer may not have reached the residual value


def is_below_table(material: Material, quantity: str, kelvin: float) -> bool:
    """Whether ``kelvin`` lies under a table that is cold enough to be continued."""
    return (
        quantity in material.quantities and 0 < kelvin < material.valid_range(quantity)[0] <= RESIDUAL_BELOW
    )


def dc_conductivity(material: Material, kelvin: ArrayLike) -> Floats:
    """In S/m: the material's own, and constant below its table if that reaches the residual value."""
    kelvin, (low, _) = np.asarray(kelvin, dtype=float), material.valid_range("resistivity")
    if low <= RESIDUAL_BELOW:
        kelvin = np.where((kelvin > 0) & (kelvin < low), low, kelvin)
    return material.electrical_conductivity(kelvin)


def resistivity_gap(material: Material, cold: float, hot: float) -> str | None:
    """Why ``dc_conductivity`` cannot serve from ``cold`` to ``hot``, or None if it can."""
    try:
        dc_conductivity(material, [cold, hot])
    except InputError as error:
        return str(error)
    return None
