"""The two delays between heater and reading, each worked out for a whole range of guesses at once."""

import numpy as np

from ....analysis.arrays import Floats

# In seconds. The loose ones are those of a sensor that hangs by its wires.
_QUICK = (0.02, 0.25, 0.5, 0.75, 1.0, 1.3, 1.65, 2.0, 2.5, 3.2, 4.2, 5.6, 8.0, 11.0, 15.0)
_SLOW = (20.0, 25.0, 31.0, 38.0, 46.0)
_LOOSE = (60.0, 75.0, 100.0, 150.0, 300.0, 1000.0, 10_000.0)
SENSOR_LAGS = np.array(_QUICK + _SLOW + _LOOSE)
SLOW, LOOSE = np.isin(SENSOR_LAGS, _SLOW + _LOOSE), np.isin(SENSOR_LAGS, _LOOSE)
TUBE_SLOWNESSES = np.geomspace(0.2, 5.0, 17)  # the tube's time constant over theory's

# Mode n of the tube relaxes n^2 times as fast as the first, and draws twice its shortfall. The last stands
# for the fourth and all beyond, weighted so that the whole stores a third of the tube's heat capacity.
_MODE_TIMES = TUBE_SLOWNESSES[:, None] / np.array([1.0, 4.0, 9.0, 25.0])
_MODE_WEIGHTS = np.array([2.0, 2.0, 2.0, 14.2])


def movement(modes: Floats, before: float, after: float, times: Floats) -> Floats:
    """Of modes that follow a straight line from ``before`` to ``after``; ``times`` are in intervals."""
    rise = after - before
    return rise + (modes - before + rise * times) * np.expm1(-1 / times)


class Sensor:
    """A sensor that lags sees the block as if it were the power that lagged."""

    def __init__(self) -> None:
        self.power = np.zeros_like(SENSOR_LAGS)

    def advance(self, seconds: float, power: float) -> Floats:
        """The mean, over the interval, of the power that it has seen."""
        caught_up = (self.power - power) * np.expm1(-seconds / SENSOR_LAGS)
        self.power = self.power + caught_up
        return power - caught_up * SENSOR_LAGS / seconds


class Tube:
    """Each mode follows the steady ``heat`` that would flow at the hot end's present temperature."""

    def __init__(self, heat: float) -> None:
        self._heat = heat
        self.modes = np.full_like(_MODE_TIMES, heat)

    def advance(self, seconds: float, heat: float, tube_time: float) -> Floats:
        """The mean power that the tube took up while ``heat`` moved in a straight line to its new value."""
        times = _MODE_TIMES * (tube_time / seconds)
        moved = movement(self.modes, self._heat, heat, times)
        self.modes, self._heat = self.modes + moved, heat
        return (moved * times) @ _MODE_WEIGHTS
