"""The power that takes the block to a target and keeps it there."""

import math

from .learning import BlockModel

_RESPONSE = 2.0  # seconds in which a shortfall of heat is made up
_LONGEST_STRIDE = 1.3  # of the present temperature: the model is trusted no farther ahead
_FIRST_MASS = 1e-4  # kg
_TRIM_SLOWNESS = 4.0  # what the model misses is made up this many times more slowly
_LEAST = 1e-6  # of max_power; the supply stays on, so that the heater is still watched
_QUIET_POWER = 0.1  # the noise of the sensor may move the power by this share


class Regulator:
    """More power than the sample could bear for good is given only while the model fits the readings."""

    def __init__(self, model: BlockModel, max_power: float, max_temperature: float) -> None:
        self._bearable = model.heat(max_temperature)
        self._trusted_factor = 1.0
        self._model, self.most = model, max_power
        self._mass = self._trim = 0.0
        self.least = _LEAST * max_power

    def power_for(self, target: float, resolution: float) -> float:
        model = self._model
        theory, estimate, seconds = model.theory, model.estimate, model.period
        # Too light a guess is only slow, and too heavy a one overshoots: trust a new mass by degrees.
        cautious = max(estimate.mass - estimate.mass_u, estimate.mass / 10)
        self._mass = mass = min(cautious, max(self._mass, _FIRST_MASS) * 2**seconds)
        # On the edge between two readings, even a coarse thermometer shows the smallest movement.
        edge = (math.floor((target + model.offset) / resolution) + 0.5) * resolution - model.offset
        aim = min(edge, _LONGEST_STRIDE * max(model.hot, 0.1))
        heat = model.heat(aim)
        # What the tube would draw if its end were at the aim now, its slowest mode being where it is.
        slowest = model.tube.slowest(estimate.slownesses)
        slowest += (model.heat(model.hot) - slowest) * min(model.lag / model.tube_time, 1.0)
        # A tube that is quicker than the sensor has caught up long before that shows.
        catching_up = 2 * (heat - slowest) * min(model.tube_time / max(model.lag, model.period), 1.0)
        drawn = estimate.factor * (heat + catching_up)

        unseen = model.unseen(model.inflow + self._trim)
        shortfall = mass * (model.curves.at(aim).enthalpy - theory.enthalpy) - unseen
        response = max(_RESPONSE, 2.5 * seconds, model.lag / 2)
        jitter = mass * theory.specific_heat * max(model.noise, resolution / 2)
        gentle = max(response, jitter / (_QUIET_POWER * max(estimate.factor * heat, self.least)))
        slight = min(max(shortfall, -3 * jitter), 3 * jitter)
        self._trim += (model.unexplained - self._trim) * seconds / (_TRIM_SLOWNESS * gentle)
        power = drawn + self._trim + (shortfall - slight) / response + slight / gentle
        if not model.fits:
            power = min(power, self._trusted_factor * self._bearable)
        elif estimate.factor_u < estimate.factor / 20:
            self._trusted_factor = estimate.factor
        return min(max(power, self.least), self.most)

    def seconds_between(self, start: float, end: float) -> float:
        """How long the block should take, with the heater full on or off."""
        return self._model.forecast.seconds_between(start, end, self.most)
