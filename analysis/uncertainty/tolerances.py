"""How well the things that a run cannot measure are known."""

import dataclasses
from dataclasses import dataclass

from ..errors import require_not_negative
from ..type_checks import type_checked
from .budget import Uncertain, unknown_error

COVERAGE_FACTOR = 2.0


@type_checked
@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Each is the half-width of a 95 % interval, or two standard uncertainties, in SI units.

    ``length``, ``wall`` and ``inner_size`` (of each side) are in metres. Each sensor's calibration may be
    off by ``sensor_offset`` kelvin and by the fraction ``sensor_scale``. ``drift`` is in dB, between the
    thru and the sample. The rest are fractions: of the ``power``, of the ``reference`` k(T), of the
    material's electrical ``conductivity``, and of each of the thermal ``corrections``.
    """

    length: float = 0.1e-3
    wall: float = 0.02e-3
    inner_size: float = 0.02e-3
    sensor_offset: float = 0.01
    sensor_scale: float = 0.002
    power: float = 0.002
    reference: float = 0.02
    conductivity: float = 0.1
    corrections: float = 0.2
    drift: float = 0.01

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            require_not_negative(f"the tolerance of {name}", value)

    @classmethod
    def none(cls) -> "Tolerances":
        """All zero, which leaves the statistical part of a budget."""
        return cls(**{field.name: 0.0 for field in dataclasses.fields(cls)})


def within(name: str, tolerance: float) -> Uncertain:
    """An error that lies within ``tolerance`` 95 % of the time, as the budget's term ``name``."""
    return unknown_error(name, tolerance / COVERAGE_FACTOR)
