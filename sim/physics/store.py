"""The heat in a screw or a blob of epoxy, which follows the block through a poor joint."""

from bisect import bisect_right

from .properties import KELVIN, integrated, interpolate, specific_heat
from .settings import LoosePart

_STATED_AT = 40.0  # K, for the time constant


class Store:
    """It steps as a ``Rod`` does: ``demand``, then ``follow``. Its state is enthalpy, so no heat is lost."""

    def __init__(self, part: LoosePart, kelvin: float) -> None:
        capacity = part.mass * specific_heat(part.material)
        self._capacity: list[float] = capacity.tolist()
        self._enthalpies = integrated(capacity)
        self._enthalpy = interpolate(kelvin, KELVIN, self._enthalpies)
        self._conductance = interpolate(_STATED_AT, KELVIN, self._capacity) / part.time_constant
        self._exponent = part.joint_exponent
        self._draw, self._seconds = (0.0, 0.0), 0.0
        self.kelvin, self.inflow = kelvin, 0.0

    def demand(self, seconds: float, block: float) -> tuple[float, float]:
        """The flow from the block in W, and its change for each kelvin that the block moves in this step."""
        joint = self._conductance * ((block + self.kelvin) / (2 * _STATED_AT)) ** self._exponent
        capacity = self._capacity[bisect_right(KELVIN, self.kelvin, 0, len(KELVIN) - 1)]
        per_kelvin = 1 / (1 / joint + seconds / capacity)
        self._draw, self._seconds = (per_kelvin * (block - self.kelvin), per_kelvin), seconds
        return self._draw

    def follow(self, rise: float) -> None:
        self.inflow = self._draw[0] + self._draw[1] * rise
        self._enthalpy += self.inflow * self._seconds
        self.kelvin = interpolate(self._enthalpy, self._enthalpies, KELVIN)
