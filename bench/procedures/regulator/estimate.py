"""A running least-squares fit of ``seen power = mass * warming + factor * (heat + tube)``.

It is linear for any one guess of the two delays, so every pair of guesses is solved, and they are weighted
by their likelihood. Unlike a filter that starts from one guess, that cannot settle on a wrong one.
"""

from dataclasses import dataclass

import numpy as np

from ....analysis.arrays import Floats
from .delays import LOOSE, SENSOR_LAGS, SLOW, TUBE_SLOWNESSES

# A row is the warming, the inflow for each guess at the tube, and the seen power for each at the sensor.
INFLOW, SEEN = slice(1, 1 + len(TUBE_SLOWNESSES)), slice(1 + len(TUBE_SLOWNESSES), None)
ROW_SIZE = SEEN.start + len(SENSOR_LAGS)
# What is assumed before any reading: a mass of 0 +/- 0.3 kg, a factor of 1 +/- 2, and a tube that holds
# theory's heat to within a factor of 1.5.
_MASS_SPREAD, _FACTOR_SPREAD, _CAPACITY_SPREAD = 0.3, 2.0, np.log(1.5)
_LIGHTEST, _LOWEST_FACTOR = 1e-4, 0.02


@dataclass(frozen=True)
class Estimate:
    """``mass`` is that of the copper which would hold as much heat, and ``factor`` covers every path to the
    cold plate. ``lags`` and ``slownesses`` give the probability of each guess. All of these take
    the sensor to be on the block, and ``loose`` is the probability that it is not."""

    mass: float
    mass_u: float
    factor: float
    factor_u: float
    lags: Floats
    slownesses: Floats
    loose: float


class Evidence:
    def __init__(self) -> None:
        self._sums = np.zeros((ROW_SIZE, ROW_SIZE))
        self._rows = 0.0

    def add(self, row: Floats, u: float, worth: float, kept: float) -> None:
        """The row counts as ``worth`` independent ones, good to ``u`` watts, and the past by ``kept``."""
        self._sums *= kept
        self._sums += row[:, None] * (row * (worth / u**2))
        self._rows = kept * self._rows + worth

    def estimate(self) -> Estimate:
        sums, squares = self._sums, self._sums.diagonal()
        # The normal equations [[a, b], [b, c]] @ [mass, factor] = [p, q], by tube (rows) and sensor.
        a, b, c = sums[0, 0] + _MASS_SPREAD**-2, sums[INFLOW, :1], squares[INFLOW, None] + _FACTOR_SPREAD**-2
        p, q = sums[0, SEEN], sums[INFLOW, SEEN] + _FACTOR_SPREAD**-2
        determinant = a * c - b * b
        mass = np.maximum((c * p - b * q) / determinant, _LIGHTEST)
        factor = np.maximum((q - b * mass) / c, _LOWEST_FACTOR)
        misfit = squares[SEEN] + mass * (a * mass + 2 * (b * factor - p)) + factor * (c * factor - 2 * q)
        poorness = max(float(misfit.min()) / (self._rows + 1), 1.0)
        cost = misfit / poorness + (np.log(factor * TUBE_SLOWNESSES[:, None]) / _CAPACITY_SPREAD) ** 2
        # A slow sensor also explains away the noise of the warming, so it must win by more than that.
        cost[:, SLOW] += self._rows
        chance = np.exp((cost.min() - cost) / 2)
        loose = float(chance[:, LOOSE].sum() / chance.sum())
        cost[:, LOOSE] = np.inf
        chance = np.exp((cost.min() - cost) / 2)
        chance /= chance.sum()

        def mean_and_u(values: Floats, variance: Floats) -> tuple[float, float]:
            mean = float(np.vdot(chance, values))
            return mean, float(np.vdot(chance, (values - mean) ** 2 + poorness * variance)) ** 0.5

        return Estimate(
            *mean_and_u(mass, c / determinant),
            *mean_and_u(factor, a / determinant),
            chance.sum(0),
            chance.sum(1),
            loose,
        )
