"""One target, from setting out for it until its heat is known or it is given up."""

import math
from collections import deque

from ...safety.interlock import Sample
from .balance import FEWEST_INTERVALS, Balance, best_balance
from .learning import BlockModel, Interval
from .regulator import Regulator

_SIGMAS = 4  # ``precision`` is a bound, and this many standard uncertainties
_ARRIVED = 0.005  # of the rise above the base
_MOST_INTERVALS = 20_000
_LONGEST_GAP = 4.0  # seconds between readings
_LEAST_RISE = 0.02  # kelvin
_STALL_SECONDS, _STALL_SHARE = 120.0, 0.02
_ARRIVING = 8.0  # seconds for the last part of the way, where the heater eases off
_RELAXING = 6.0  # time constants of the tube that pass before a typical window begins
_RESERVE = 0.97  # feedback needs some power in hand


class HeldPoint:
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
        self._goal, self._window = precision / _SIGMAS, window
        self._intervals: deque[Interval] = deque(maxlen=_MOST_INTERVALS)
        self._balance: Balance | None = None
        self._judge_at = self._asked = self._resolution = 0.0
        self._checked = (0.0, model.theory.enthalpy)
        self.target, self.elapsed, self.arrived = target, 0.0, False
        self.skipped = None if target > base + _LEAST_RISE else f"it is not above the base, {base:.4g} K"

    def power(self, resolution: float, ceiling: float) -> float:
        self._asked = min(self._regulator.power_for(self.target, resolution), ceiling)
        return self._asked

    def observe(self, sample: Sample, resolution: float) -> None:
        model = self._model
        interval = model.observe(sample, resolution)
        self.elapsed += interval.seconds
        self._resolution = resolution
        near = max(_ARRIVED * (self.target - self._base), 3 * model.noise, resolution)
        if not self.arrived and abs(model.hot - self.target) <= near:
            self.arrived = True
        if interval.seconds > _LONGEST_GAP or not (self.arrived and self._intervals):
            self._intervals.clear()
            self._judge_at = self.elapsed + self._window
        if self.arrived:
            self._intervals.append(interval)
        else:
            self.skipped = self._out_of_reach(sample.power)

    def is_precise(self) -> bool:
        if not self.arrived or self.elapsed < self._judge_at or len(self._intervals) < FEWEST_INTERVALS:
            return False
        self._balance = balance = best_balance(
            self._intervals, self._model, self._window, self._goal, self._resolution
        )
        if balance.excess(self._goal) <= 1:
            return True
        # Judging costs more than a reading does, so wait for most of the time that the noise will need.
        span = balance.end - balance.start
        needed = min(balance.noise / (self._goal * abs(balance.heat) or math.inf), 3.0) ** (2 / 3) * span
        self._judge_at = self.elapsed + max(0.7 * (needed - span), 0.04 * span, self._model.tube_time / 3)
        return False

    def outcome(self) -> Balance:
        """For a target that was never held, the last reading stands in."""
        model, last = self._model, self._model.last
        at_hot = model.estimate.factor * model.theory.conductance
        return self._balance or Balance(
            last.time, last.time, last.hot, last.cold, last.power, 0.0, 0.0, at_hot
        )

    def seconds_left(self) -> float:
        if not self.arrived:
            return self._regulator.seconds_between(self._model.hot, self.target) + self.seconds_to_hold(
                self.target
            )
        held = self._intervals[-1].end - self._intervals[0].end if self._intervals else 0.0
        return max(self.seconds_to_hold(self.target) - held, self._judge_at - self.elapsed, 1.0)

    def seconds_to_hold(self, target: float) -> float:
        """For the tube to relax, and for the noise of the stored heat to average out."""
        model, theory = self._model, self._model.curves.at(target)
        if (heat := model.estimate.factor * model.heat(target)) <= 0:
            return 0.0
        stored = model.estimate.mass * theory.specific_heat * model.resting_noise / (self._goal * heat)
        averaging = (12 * model.period * stored**2) ** (1 / 3)
        return _ARRIVING + _RELAXING * theory.tube_time * model.slowness + max(self._window, averaging)

    def _out_of_reach(self, power: float) -> str | None:
        model, regulator = self._model, self._regulator
        flat_out = self._asked >= regulator.most or power < 0.9 * self._asked
        needed = (model.estimate.factor - 3 * model.estimate.factor_u) * model.heat(self.target)
        # Leads make the factor vary, so from far below only a wide miss is sure.
        margin = _RESERVE if model.inflow > power / 2 else 2.0
        if model.fits and flat_out and power > regulator.most / 2 and needed > margin * power:
            return self._too_weak(power)

        since, enthalpy = self._checked
        if (seconds := self.elapsed - since) < max(_STALL_SECONDS, 5 * model.tube_time):
            return None
        self._checked = (self.elapsed, model.theory.enthalpy)
        stored = model.estimate.mass * (model.theory.enthalpy - enthalpy) / seconds
        if abs(stored) > _STALL_SHARE * max(power, model.inflow):
            return None
        if flat_out:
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
