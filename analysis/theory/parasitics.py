"""The paths by which heat reaches or leaves the heated block, other than the sample."""

import math
from dataclasses import dataclass

from ..errors import InputError, require_not_negative, require_positive
from ..type_checks import type_checked
from .materials import Material

JOINT_KELVIN = 4.0  # at which a joint's resistance is stated


@type_checked
@dataclass(frozen=True)
class Lead:
    """``count`` round wires from the cold plate to the block. Sizes are in metres."""

    material: Material
    diameter: float
    length: float
    count: int = 1

    def __post_init__(self) -> None:
        for name in ("diameter", "length", "count"):
            require_positive(f"a lead's {name}", getattr(self, name))
        self.material.valid_range("thermal_conductivity")

    @property
    def area(self) -> float:
        """The cross-section of all the wires together, in m^2."""
        return self.count * math.pi * self.diameter**2 / 4


@type_checked
@dataclass(frozen=True, kw_only=True)
class Parasitics:
    """In SI units. What is left at zero is not corrected for.

    ``lead_resistance`` is that of the two current leads together, from the cold plate to the block.
    The block, of ``block_area``, and the outside of the sample have one ``emissivity``, and see a shield at
    ``shield_temperature``. A joint, in K/W, lies between an end of the sample and that end's sensor.
    It is stated at 4 K, and goes as the temperature to the power ``joint_exponent``.
    ``stray_heat`` is what else reaches the block; a fit of raw readings finds it if it is None.
    ``diode_current`` is that of a hot sensor which is a silicon diode, and so heats the block.
    """

    leads: tuple[Lead, ...] = ()
    lead_resistance: float = 0.0
    emissivity: float = 0.0
    shield_temperature: float = 0.0
    block_area: float = 0.0
    hot_joint: float = 0.0
    cold_joint: float = 0.0
    joint_exponent: float = 0.0
    stray_heat: float | None = None
    diode_current: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name not in ("leads", "joint_exponent") and value is not None:
                require_not_negative(name, value)
        if not -3 <= self.joint_exponent <= 0:
            raise InputError(f"joint_exponent must be from -3 to 0, not {self.joint_exponent:g}")
        if self.emissivity > 1:
            raise InputError(f"emissivity must be from 0 to 1, not {self.emissivity:g}")
        radiation = (self.emissivity, self.shield_temperature, self.block_area)
        if any(radiation) and not all(radiation):
            raise InputError("radiation needs all three of emissivity, shield_temperature and block_area")
