"""The two delays between heater and reading, each worked out for a whole range of guesses at once."""

import numpy as np

from ....analysis.arrays import Floats

# In seconds. The loose ones are those of a sensor that hangs by its wires.
_QUICK = (0.02, 0.25, 0.5, 0.75, 1.0, 1.3, 1.65, 2.0, 2.5, 3.2, 4.2, 5.6, 8.0, 11.0, 15.0)
_SLOW = (20.0, 25.0, 31.0, 38.0, 46.0)
_LOOSE = (60.0, 75.0, 100.0, 150.0, 300.0, 1000.0, 10_000.0)
SENSOR_LAGS = np.array(_QUICK + _SLOW + _LOOSE)
SLOW, LOOSE = slice(len(_QUICK), None), slice(-len(_LOOSE), None)  # the loose ones are slow too
TUBE_SLOWNESSES = np.geomspace(0.2, 5.0, 17)  # the tube's time constant over theory's

# Mode n of the tube relaxes n^2 times as fast as the first, and draws twice its shortfall. The last stands
# for the fourth and all beyond, weighted so that the whole stores a third of the tube's heat capacity.
_MODE_TIMES = TUBE_SLOWNESSES[:, None] / np.array([1.0, 4.0, 9.0, 25.0])
_MODE_WEIGHTS = np.array([2.0, 2.0, 2.0, 14.2])


class Sensor:
    """A sensor that lags sees the block as if it were the power that lagged."""

    def __init__(self) -> None:
        self.power = np.zeros_like(SENSOR_LAGS)

    def advance(self, seconds: float, power: float) -> Floats:
        """The mean, over the interval, of the power that it has seen."""
        fading = -seconds / SENSOR_LAGS
        caught_up = (self.power - power) * np.expm1(fading)
        self.power += caught_up
        return power + caught_up / fading


class Tube:
    """Each mode follows the steady ``heat`` that would flow at the hot end's present temperature."""

    def __init__(self, heat: float) -> None:
        self._heat = heat
        self._behind = np.zeros_like(_MODE_TIMES)  # by how much each mode falls short of it

    def slowest(self, chances: Floats) -> float:
        """The heat that the slowest mode has reached, given the chance of each slowness."""
        return self._heat - float(chances.dot(self._behind[:, 0]))

    def advance(self, seconds: float, heat: float, tube_time: float) -> Floats:
        """The mean power that the tube took up while ``heat`` moved in a straight line to its new value."""
        rise, self._heat = heat - self._heat, heat
        fading = (-seconds / tube_time) / _MODE_TIMES
        slipped = (self._behind + rise / fading) * np.expm1(fading)
        self._behind += slipped
        return ((slipped - rise) / fading).dot(_MODE_WEIGHTS)
