"""A running least-squares fit of ``seen power = mass * warming + factor * (heat + tube)``.

It is linear for any one guess of the two delays, so every pair of guesses is solved, and they are weighted
by their likelihood. Unlike a filter that starts from one guess, that cannot settle on a wrong one.
"""

import math
from typing import NamedTuple

import numpy as np

from ....analysis.arrays import Floats
from .delays import LOOSE, SENSOR_LAGS, SLOW, TUBE_SLOWNESSES

# A row is the warming, the inflow for each guess at the tube, and the seen power for each at the sensor.
INFLOW, SEEN = slice(1, 1 + len(TUBE_SLOWNESSES)), slice(1 + len(TUBE_SLOWNESSES), None)
ROW_SIZE = SEEN.start + len(SENSOR_LAGS)
# What is assumed before any reading: a mass of 0 +/- 0.3 kg, a factor of 1 +/- 2, and a tube that holds
# theory's heat to within a factor of 1.5.
_MASS_SPREAD, _FACTOR_SPREAD, _CAPACITY_SPREAD = 0.3, 2.0, math.log(1.5)
_LIGHTEST, _LOWEST_FACTOR = 1e-4, 0.02
_CERTAIN = 500.0  # the logarithm of odds; any longer would overflow


class Estimate(NamedTuple):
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
        if kept < 1:
            self._sums *= kept
        self._sums += row[:, None].dot(row[None] * (worth / u**2))
        self._rows = kept * self._rows + worth

    def estimate(self) -> Estimate:
        sums, squares = self._sums, self._sums.diagonal()
        # The normal equations [[a, b], [b, c]] @ [mass, factor] = [p, q], by tube (rows) and sensor.
        a, b, c = sums[0, 0] + _MASS_SPREAD**-2, sums[INFLOW, :1], squares[INFLOW, None] + _FACTOR_SPREAD**-2
        p, q = sums[0, SEEN], sums[INFLOW, SEEN] + _FACTOR_SPREAD**-2
        determinant = a * c - b * b
        mass = np.maximum((c * p - b * q) / determinant, _LIGHTEST)
        left = q - b * mass
        factor = np.maximum(left / c, _LOWEST_FACTOR)
        misfit = squares[SEEN] + mass * (a * mass - 2.0 * p) + factor * (c * factor - 2.0 * left)
        poorness = max(float(misfit.min()) / (self._rows + 1), 1.0)
        cost = misfit / poorness + np.log(factor * TUBE_SLOWNESSES[:, None]) ** 2 / _CAPACITY_SPREAD**2
        # A slow sensor also explains away the noise of the warming, so it must win by more than that.
        cost[:, SLOW] += self._rows
        # Against the best guess that has the sensor on the block.
        odds = np.exp(np.minimum((cost[:, : LOOSE.start].min() - cost) / 2.0, _CERTAIN))
        loose = float(odds[:, LOOSE].sum())
        odds[:, LOOSE] = 0.0
        sound = float(odds.sum())
        chance = odds / sound
        slownesses = chance.sum(1)

        def mean_and_u(values: Floats, by_tube: Floats) -> tuple[float, float]:
            mean = float(np.vdot(chance, values))
            spread = np.vdot(chance, (values - mean) ** 2)
            return mean, math.sqrt(spread + poorness * np.vdot(slownesses, by_tube))

        return Estimate(
            *mean_and_u(mass, c / determinant),
            *mean_and_u(factor, a / determinant),
            chance.sum(0),
            slownesses,
            loose / (loose + sound),
        )
