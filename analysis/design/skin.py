"""The skin effect in a smooth wall: classical, anomalous and layered."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..theory.constants import MU_0
from ..theory.materials import Material
from .residual import dc_conductivity

_ONSET = 0.5  # the value of A at which the anomalous correction has half its weight


def surface_resistance(frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """Rs in ohms, ``sqrt(pi f mu0 / sigma)`` (IT-CDT 2015-14, eq. 6)."""
    return np.sqrt(np.pi * MU_0 * np.divide(frequency, conductivity))


def skin_depth(frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """Delta in metres, ``1 / sqrt(pi f mu0 sigma)``."""
    return 1 / np.sqrt(np.pi * MU_0 * np.multiply(frequency, conductivity))


def equivalent_conductivity(frequency: ArrayLike, resistance: ArrayLike) -> Floats:
    """The conductivity of the smooth, classical wall that has that surface resistance."""
    return np.pi * MU_0 * np.divide(frequency, np.square(resistance))


def rf_conductivity(material: Material, frequency: ArrayLike, kelvin: ArrayLike) -> Floats:
    """The conductivity with which the classical formulas give the true surface resistance.

    It falls below the DC value once the electrons' free path l outgrows the skin depth. With
    ``A = 1.5 (l / delta)^2``, diffuse scattering gives ``Rs = R_inf (1 + 1.157 A^-0.276)`` (Chou and
    Ruggiero, LHC Project Note 2). That overshoots as A tends to 0, so it is faded into the classical value.
    """
    frequency, direct = np.asarray(frequency, dtype=float), dc_conductivity(material, kelvin)
    if material.rho_l is None:
        return direct * np.ones_like(frequency)
    a = 1.5 * (material.rho_l * direct / skin_depth(frequency, direct)) ** 2
    limit = np.cbrt(np.sqrt(3) * material.rho_l * (2 * np.pi * frequency * MU_0) ** 2 / (16 * np.pi))
    classical, anomalous = surface_resistance(frequency, direct), limit * (1 + 1.157 * a**-0.276)
    weight = a**2 / (a**2 + _ONSET**2)
    return equivalent_conductivity(frequency, classical + weight * (anomalous - classical))


def layered_resistance(
    frequency: ArrayLike, base: ArrayLike, layers: Iterable[tuple[float, Floats]]
) -> Floats:
    """Rs in ohms of layers, each a thickness and a conductivity, listed from the base metal outward.

    Each turns the impedance Z beneath it into ``Z1 (Z + Z1 tanh gt) / (Z1 + Z tanh gt)``, where
    ``Z1 = (1 + j) Rs`` and ``g = (1 + j) / delta``.
    """
    impedance = (1 + 1j) * surface_resistance(frequency, base)
    for thickness, conductivity in layers:
        own = (1 + 1j) * surface_resistance(frequency, conductivity)
        tanh = np.tanh(own * conductivity * thickness)
        impedance = own * (impedance + own * tanh) / (own + impedance * tanh)
    return np.asarray(impedance.real, dtype=float)
