"""Learning the block from its response to the heater."""

import math

import numpy as np

from ...station.interlock.reading import Reading
from .curves import Curves
from .delays import SENSOR_LAGS, TUBE_SLOWNESSES, Sensor, Tube
from .estimate import INFLOW, ROW_SIZE, SEEN, Evidence
from .forecast import Forecast

_QUICK, _SLOW = 2.0, 20.0  # seconds of smoothing; a heavy block's slope shows only with the second
_MODEL_ERROR, _TIMING_ERROR = 0.03, 0.2  # a share of the power, and seconds
_REAL_RAMP = 6.0  # times the noise of the smoothed slope
_MEMORY = 0.5  # e-folds of temperature: a real block is not all copper, nor a real sample theory's
_MISFIT = 0.3  # of the power
_UPDATE_INTERVAL = 3.0  # seconds between estimates while there is little to learn


class BlockModel:
    """``hot`` is the last reading less the sensors' offset, and ``noise`` that of one reading, in kelvin.

    ``inflow`` is the power now entering the sample, and ``unexplained`` what the estimate leaves over.
    It ``fits`` while that is little, and the sensor is surely on the block.
    """

    def __init__(self, curves: Curves, base: float, offset: float, first: Reading) -> None:
        self.curves, self.base, self.offset, self.last = curves, base, offset, first
        self._base_heat = curves.at(base).heat
        self.hot = first.hot - offset
        self.theory = curves.at(self.hot)
        self.sensor, self.tube = Sensor(), Tube(self.heat(self.hot))
        self._evidence = Evidence()
        self.fresh: Evidence | None = None  # if set, it is given every row too, and forgets none
        self._update()
        self.fits = self._conducts = False
        self.noise = self.resting_noise = 1e-3
        self.period = 1.0
        self.inflow = self.unexplained = self._slope = 0.0
        self._smoothed = {span: np.zeros(ROW_SIZE) for span in (_QUICK, _SLOW)}

    def heat(self, kelvin: float) -> float:
        """What a sample of factor 1 conducts from there."""
        return self.curves.at(kelvin).heat - self._base_heat

    @property
    def forecast(self) -> Forecast:
        return Forecast(self.curves, self.base, self.estimate.mass, self.estimate.factor)

    @property
    def tube_time(self) -> float:
        return self.theory.tube_time * self.slowness

    def unseen(self, drawn: float) -> float:
        """The joules in the block that the sensor has yet to show, if ``drawn`` watts are leaving it."""
        return float(self._likely_lags.dot(self.sensor.power)) - self.lag * drawn

    def observe(self, sample: Reading, resolution: float) -> None:
        last, before = self.last, self.theory
        seconds, hot = max(sample.time - last.time, 1e-3), sample.hot - self.offset
        now = self.curves.at(hot)
        seen = self.sensor.advance(seconds, sample.power)
        tube = self.tube.advance(seconds, now.heat - self._base_heat, (now.tube_time + before.tube_time) / 2)
        inflow = tube + ((now.heat + before.heat) / 2 - self._base_heat)
        row = np.empty(ROW_SIZE)
        row[0], row[INFLOW], row[SEEN] = (now.enthalpy - before.enthalpy) / seconds, inflow, seen

        slope = (hot - self.hot) / seconds
        jitter = min(((slope - self._slope) * seconds) ** 2 / 6, 9 * self.noise**2)
        self.noise = max(math.sqrt(0.98 * self.noise**2 + 0.02 * jitter), resolution / math.sqrt(12))
        self.period += 0.2 * (min(seconds, _QUICK) - self.period)
        self.last, self.hot, self.theory, self._slope = sample, hot, now, slope
        for span, smoothed in self._smoothed.items():
            smoothed += (row - smoothed) * -math.expm1(-seconds / span)
        self._compare()
        self._learn(seconds)
        self.inflow = self.estimate.factor * float(self.estimate.slownesses.dot(inflow))

    def _terms(self, span: float) -> tuple[float, float, float, float]:
        """The smoothed warming and its noise, and the seen power and the inflow by the estimate."""
        warming, seen, inflow = self._weights.dot(self._smoothed[span]).tolist()
        return warming, self.theory.specific_heat * self.noise / span, seen, inflow

    def _compare(self) -> None:
        warming, noise, seen, inflow = self._terms(_QUICK)
        self.unexplained = seen - self.estimate.mass * warming - inflow
        allowed = _MISFIT * max(abs(seen), abs(inflow)) + _REAL_RAMP * self.estimate.mass * noise
        # Until conduction has shown itself, a light block with a loose sensor can pass for a heavy one.
        self._conducts = self._conducts or self.estimate.factor_u < self.estimate.factor / 10
        self.fits = self._conducts and abs(self.unexplained) < allowed and self.estimate.loose < 0.01

    def _learn(self, seconds: float) -> None:
        brisk = _REAL_RAMP * self.theory.specific_heat * self.noise / _QUICK
        quick = any(abs(row[0]) > brisk for row in self._smoothed.values())  # now, or lately
        if not quick:
            self.resting_noise = self.noise  # on a ramp, the bends count as noise too
        span, estimate = _QUICK if quick else _SLOW, self.estimate
        row = self._smoothed[span].copy()
        warming, noise, seen, inflow = self._terms(span)
        if abs(warming) < _REAL_RAMP * noise:  # noise that the heater answers would teach a wrong mass
            row[SEEN] -= estimate.mass * warming
            row[0] = warming = 0.0
        # Just after the power changes, a small error in its timing outweighs all others.
        model_u = _MODEL_ERROR * (abs(seen) + abs(inflow)) + _TIMING_ERROR / span * abs(
            self.last.power - seen
        )
        u = math.hypot(model_u, (estimate.mass + estimate.mass_u) * noise)
        moved = abs(warming) / self.theory.specific_heat * seconds / max(self.hot, 0.1)
        self._evidence.add(row, u, min(seconds / span, 1.0), math.exp(-moved / _MEMORY))
        if self.fresh:
            self.fresh.add(row, u, min(seconds / span, 1.0), 1.0)
        learning = quick and not (self.fits and estimate.mass_u < estimate.mass / 20)
        if learning or self.last.time > self._updated + _UPDATE_INTERVAL:
            self._update()

    def _update(self) -> None:
        self.estimate = estimate = self._evidence.estimate()
        self._likely_lags = estimate.lags * SENSOR_LAGS
        self.lag = float(estimate.lags.dot(SENSOR_LAGS))
        self.slowness = float(estimate.slownesses.dot(TUBE_SLOWNESSES))
        self._weights = weights = np.zeros((3, ROW_SIZE))  # which make a row into the three terms
        weights[0, 0], weights[1, SEEN] = 1.0, estimate.lags
        weights[2, INFLOW] = estimate.factor * estimate.slownesses
        self._updated = self.last.time
