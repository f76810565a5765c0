"""One target, from setting out for it until it has been held long enough, or is given up."""

from collections import deque
from statistics import median

import numpy as np

from ....analysis.arrays import Floats
from ...station.interlock.reading import Reading
from .learning import BlockModel
from .regulator import Regulator

# ``precision`` is this many standard uncertainties: the first if a short window will do, or the second.
_SIGMAS, _LEAST_SIGMAS, _SHORT_WINDOW = 6, 2, 100.0
_ARRIVED = 0.005  # of the rise above the base
FEWEST_ROWS = 16
_LONGEST_GAP = 4.0  # seconds between readings, or twice the usual time on a slower link
_LONGEST_RINGING = 120.0  # seconds after the arrival, for which a swing away starts the hold afresh
_LEAST_RISE = 0.02  # kelvin
_STALL_SECONDS, _STALL_SHARE = 120.0, 0.02
_ARRIVING = 8.0  # seconds for the last part of the way, where the heater eases off
_TUBE_TIMES, _SENSOR_LAGS = 2.0, 3.0  # that pass between the arrival and the window
_RESERVE = 0.97  # feedback needs some power in hand


def seconds_to_relax(model: BlockModel, target: float) -> float:
    tube_time = model.curves.at(target).tube_time * model.slowness
    return max(_TUBE_TIMES * tube_time, _SENSOR_LAGS * model.lag)


def seconds_for_noise(noise: float, period: float, precision: float, short: float = _SHORT_WINDOW) -> float:
    """The sensor's noise passes for heat stored in the block, by less as the time to the power 1.5.

    ``noise`` is that of one reading, as the seconds in which the point's heat would warm the block so much.
    """
    best, least = ((12 * period * (n * noise / precision) ** 2) ** (1 / 3) for n in (_SIGMAS, _LEAST_SIGMAS))
    return max(min(best, short), least)


def seconds_to_average(model: BlockModel, target: float, precision: float) -> float:
    if (heat := model.estimate.factor * model.heat(target)) <= 0:
        return 0.0
    stored = model.estimate.mass * model.curves.at(target).specific_heat * model.resting_noise
    return seconds_for_noise(stored / heat, model.period, precision)


def seconds_to_hold(model: BlockModel, target: float, precision: float, window: float) -> float:
    return (
        _ARRIVING
        + seconds_to_relax(model, target)
        + max(window, seconds_to_average(model, target, precision))
    )


class HeldPoint:
    """Its window opens at least ``wait`` seconds after the arrival, and lasts at least ``shortest``."""

    def __init__(
        self,
        model: BlockModel,
        regulator: Regulator,
        target: float,
        base: float,
        precision: float,
        window: float,
    ) -> None:
        self._model, self._regulator, self._base = model, regulator, base
        self._precision, self.shortest, self.wait = precision, window, 0.0
        self._rows: list[tuple[float, float, float, float]] = []
        self._asked = self._held = self._since_arrival = 0.0
        self._checked = (0.0, model.hot)
        self._gaps = deque([0.0], maxlen=9)
        self.target, self.elapsed, self.arrived = target, 0.0, False
        self.skipped = None if target > base + _LEAST_RISE else f"it is not above the base, {base:.4g} K"

    def power(self, resolution: float, ceiling: float) -> float:
        self._asked = min(self._regulator.power_for(self.target, resolution), ceiling)
        return self._asked

    def observe(self, sample: Reading, resolution: float) -> None:
        model = self._model
        seconds = sample.time - model.last.time
        model.observe(sample, resolution)
        self.elapsed += seconds
        near = max(_ARRIVED * (self.target - self._base), 3 * model.noise, resolution)
        if not self.arrived and abs(model.hot - self.target) <= near:
            self.arrived = True
        self._since_arrival += seconds * self.arrived
        overshooting = abs(model.hot - self.target) > 1.5 * near and self._since_arrival < _LONGEST_RINGING
        on_time = seconds <= _LONGEST_GAP or seconds <= 2 * median(self._gaps)
        self._gaps.append(seconds)
        steady = self.arrived and on_time and not overshooting
        self._held = self._held + seconds if steady else 0.0
        if not self._held:
            self._rows.clear()
        if self._rows or self._held > max(seconds_to_relax(model, self.target), self.wait):
            self._rows.append((sample.time, sample.hot, sample.cold, sample.power))
        if not self.arrived:
            self.skipped = self._out_of_reach(sample.power)

    @property
    def window(self) -> Floats:
        """Rows of time, hot, cold and power. For a target that was never held, the last reading stands in."""
        last = self._model.last
        return np.array(self._rows or [(last.time, last.hot, last.cold, last.power)])

    @property
    def heat(self) -> float:
        """The heater's power in the window, less what the block stored."""
        return self._heat(self.window) if len(self._rows) >= FEWEST_ROWS else self._model.last.power

    @property
    def drift(self) -> float:
        """The share by which that changed from the middle third of the window to the last."""
        _, middle, last = np.array_split(self.window, 3)
        return self._heat(last) / self._heat(middle) - 1

    def _heat(self, rows: Floats) -> float:
        time, hot, _, power = rows.T
        capacity = self._model.estimate.mass * self._model.theory.specific_heat
        given_up = np.cumsum(power * np.diff(time, prepend=time[0])) - capacity * hot
        return float(np.polyfit(time - time[0], given_up, 1)[0])

    def is_long_enough(self) -> bool:
        if len(self._rows) < FEWEST_ROWS or (lasted := self._rows[-1][0] - self._rows[0][0]) < self.shortest:
            return False
        return lasted >= seconds_to_average(self._model, self.target, self._precision)

    def seconds_left(self) -> float:
        hold = self.wait + seconds_to_hold(self._model, self.target, self._precision, self.shortest)
        if self.arrived:
            return max(hold - self._held, 1.0)
        return self._regulator.seconds_between(self._model.hot, self.target) + hold

    def _out_of_reach(self, power: float) -> str | None:
        model, regulator = self._model, self._regulator
        flat_out = self._asked >= regulator.most or power < 0.9 * self._asked
        needed = (model.estimate.factor - 3 * model.estimate.factor_u) * model.heat(self.target)
        # Leads make the factor vary, so from far below only a wide miss is sure.
        margin = _RESERVE if model.inflow > power / 2 else 2.0
        if model.fits and flat_out and power > regulator.most / 2 and needed > margin * power:
            return self._too_weak(power)

        since, hot = self._checked
        if (seconds := self.elapsed - since) < max(_STALL_SECONDS, 5 * model.tube_time):
            return None
        self._checked = (self.elapsed, model.hot)
        stored = model.estimate.mass * (model.theory.enthalpy - model.curves.at(hot).enthalpy) / seconds
        if abs(stored) > _STALL_SHARE * max(power, model.inflow):
            return None
        if flat_out and model.inflow > power / 2:  # or it is a heavy block that has yet to show its weight
            return self._too_weak(power)
        if model.hot > self.target:
            return f"with the heater at its least the block stays at {model.hot:.4g} K"
        return None

    def _too_weak(self, power: float) -> str:
        needed = self._model.estimate.factor * self._model.heat(self.target)
        return (
            f"it needs about {needed * 1e3:.4g} mW and {1 - _RESERVE:.0%} in hand, "
            f"and max_power allows {power * 1e3:.4g} mW"
        )
