"""Rectangular waveguides: standard sizes, cut-off and wall loss."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..type_checks import type_checked
from .constants import FREE_SPACE_OHMS, INCH, MU_0, SPEED_OF_LIGHT

# Name: inner width and height in inches, and the band in GHz.
_WR = {
    "90": (0.9, 0.4, 8.2, 12.4),
    "75": (0.75, 0.375, 10, 15),
    "62": (0.622, 0.311, 12.4, 18),
    "51": (0.51, 0.255, 15, 22),
    "42": (0.42, 0.17, 18, 26.5),
    "34": (0.34, 0.17, 22, 33),
    "28": (0.28, 0.14, 26.5, 40),
    "22": (0.224, 0.112, 33, 50),
    "19": (0.188, 0.094, 40, 60),
    "15": (0.148, 0.074, 50, 75),
    "12": (0.122, 0.061, 60, 90),
    "10": (0.1, 0.05, 75, 110),
    "8": (0.08, 0.04, 90, 140),
    "6.5": (0.065, 0.0325, 110, 170),
    "5.1": (0.051, 0.0255, 140, 220),
    "4.3": (0.043, 0.0215, 170, 260),
    "3.4": (0.034, 0.017, 220, 330),
}
_WR_ALIASES = {"7": "6.5", "6": "6.5", "5": "5.1", "4": "4.3", "3": "3.4"}
# IEEE 1785.1: the number is the width in micrometres, and the height is half of it.
_WM_BANDS = {
    "3759": (50, 75),
    "3099": (60, 90),
    "2540": (75, 110),
    "2032": (90, 140),
    "1651": (110, 170),
    "1295": (140, 220),
    "1092": (170, 260),
    "864": (220, 330),
    "710": (260, 400),
    "570": (330, 500),
    "470": (400, 600),
    "380": (500, 750),
    "310": (600, 900),
    "250": (750, 1100),
}
_DB_PER_NEPER = 20 / math.log(10)
_HIGHEST = 1e14  # Hz


@type_checked
@dataclass(frozen=True)
class Waveguide:
    """Inner width ``a`` and height ``b`` in metres, and the working band in Hz."""

    name: str
    a: float
    b: float
    band: tuple[float, float]

    def __post_init__(self) -> None:
        require_positive("the waveguide's width", self.a)
        require_positive("the waveguide's height", self.b)

    @classmethod
    @type_checked
    def from_sizes(cls, a: float, b: float) -> "Waveguide":
        """A guide of any size. Its band is that of the standard guide within 0.5 % of its width,
        or else 1.25 to 1.9 times its cut-off."""
        require_positive("the waveguide's width", a)
        require_positive("the waveguide's height", b)
        if b > a:
            raise InputError("give the waveguide's broad side first, as in 2.54x1.27mm")
        bands = (guide.band for guide in _STANDARD.values() if math.isclose(guide.a, a, rel_tol=0.005))
        lowest = SPEED_OF_LIGHT / (2 * a)
        return cls(f"{a * 1e3:g}x{b * 1e3:g}mm", a, b, next(bands, (1.25 * lowest, 1.9 * lowest)))

    @property
    def cutoff(self) -> float:
        """TE10 cut-off frequency in Hz, ``c / 2a`` (IT-CDT 2015-14, eq. 6)."""
        return SPEED_OF_LIGHT / (2 * self.a)

    @property
    def next_cutoff(self) -> float:
        """The frequency in Hz at which a second mode, TE20 or TE01, begins to propagate."""
        return SPEED_OF_LIGHT / max(self.a, 2 * self.b)


_STANDARD = {
    f"WR-{number}": Waveguide(f"WR-{number}", a * INCH, b * INCH, (low * 1e9, high * 1e9))
    for number, (a, b, low, high) in _WR.items()
} | {
    f"WM-{number}": Waveguide(f"WM-{number}", int(number) / 1e6, int(number) / 2e6, (low * 1e9, high * 1e9))
    for number, (low, high) in _WM_BANDS.items()
}


@type_checked
def get_waveguide(name: str) -> Waveguide:
    """The standard guide of that name, in any usual spelling: ``WR-10``, ``wr10``, ``WM-2540``."""
    if match := re.fullmatch(r"(W[RM])[\s_\-\u2010-\u2013]*0*(\d+(?:\.\d+)?)", name.strip().upper()):
        family, number = match[1], match[2].removesuffix(".0")
        if guide := _STANDARD.get(f"{family}-{_WR_ALIASES.get(number, number)}"):
            return guide
    raise InputError(
        f"unknown waveguide {name!r}; give WR-{', '.join(_WR)}, a WM name, or inner sizes such as 2.54x1.27mm"
    )


@type_checked
def wall_loss(guide: Waveguide, frequency: ArrayLike, conductivity: ArrayLike) -> Floats:
    """TE10 loss in dB/m of smooth, non-magnetic walls of that conductivity in S/m.

    ``8.686 Rs (1 + (2b/a) x) / (eta b sqrt(1 - x))`` with ``x = (fc/f)^2`` and
    ``Rs = sqrt(pi f mu0 / sigma)`` (IT-CDT 2015-14, eqs. 5 and 6).
    """
    frequency, conductivity = propagating(guide, frequency), np.asarray(conductivity, dtype=float)
    if not np.all(np.isfinite(conductivity) & (conductivity > 0)):
        raise InputError("the conductivity must be a number above zero, in S/m")
    scale = _DB_PER_NEPER / (FREE_SPACE_OHMS * guide.b) * np.sqrt(np.pi * MU_0 / conductivity)
    # Rearranged to one root and one division, and worked in place: a long sweep's time goes on new arrays.
    below = np.asarray(frequency * frequency)
    above = below + 2 * guide.b / guide.a * guide.cutoff**2
    below -= guide.cutoff**2
    below *= frequency
    above /= np.sqrt(below, out=below)
    return np.multiply(above, scale, out=below if scale.ndim == 0 else None)[()]


def propagating(guide: Waveguide, frequency: ArrayLike) -> Floats:
    """The frequencies as an array, once it is sure that the guide carries them all."""
    frequency = np.asarray(frequency, dtype=float)
    if frequency.size and not (frequency.min() > guide.cutoff and frequency.max() < _HIGHEST):
        refused = frequency[~((frequency > guide.cutoff) & (frequency < _HIGHEST))][0]
        if refused >= _HIGHEST:
            raise InputError(f"{refused / 1e9:g} GHz is far beyond any metal waveguide; check the unit")
        raise InputError(
            f"{refused / 1e9:g} GHz is not above the cut-off of {guide.name}, {guide.cutoff / 1e9:.5g} GHz"
        )
    return frequency
