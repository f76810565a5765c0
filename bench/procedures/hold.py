"""The conductivity-integral measurement by feedback: drive the block to each temperature, and hold it."""

from dataclasses import replace
from typing import Any

from pymeasure.experiment import BooleanParameter

from ..runs.records import ThermalStep
from ..text import format_duration
from .base import NumbersParameter
from .regulator.closure import Return, plan_return
from .regulator.learning import BlockModel
from .regulator.mounting import Mounting
from .regulator.point import HeldPoint, seconds_to_hold
from .regulator.regulator import Regulator
from .steps import SteppedProcedure

_BASELINE_WINDOWS = 3  # the baseline's error is in every point, so it is worth more time than one of them
_CLOSURE_WAIT = 2.5  # settle windows, for quick stores to catch up
_LONGER_CLOSURES = (12, 18, 24, 30)  # settle windows
_POOR = 10  # times the precision
_PLAIN_OFFSET = 0.05  # kelvin; a larger rise with no power may well be real


class HoldProcedure(SteppedProcedure):
    temperatures: Any = NumbersParameter("Temperatures in K", units="K")
    closure: Any = BooleanParameter("Come back to an earlier point", default=True)

    def recipe(self) -> None:
        baseline = self.baseline()
        offset = baseline.rise_k if abs(baseline.rise_k) < _PLAIN_OFFSET else 0.0
        self.base = baseline.hot_k - offset
        self.model = BlockModel(self.curves, self.base, offset, self.bench.read())
        self.regulator = Regulator(self.model, self.max_power, self.max_temperature - offset)
        self.mounting = Mounting(self.model, self.interlock)
        self._closed, self._began = bool(self.logbook.returns), self.model.last.time
        for number, target in self.unfinished(self.temperatures):
            self._reached = number
            self.hold_step(number, target)
            if (back := self._return_due()) and back.after == number:
                self.come_back(self.done[back.to])

    def hold_step(self, number: int, target: float) -> None:
        title = f"Step {number} of {len(self.temperatures)}"
        point = self._set_out(number, target, title)
        if self._must_show_stores(number):
            point.wait = _CLOSURE_WAIT * self.settle_window
        step = self._hold(point)
        self.finish(step)
        self._tell(title, step, point)

    def come_back(self, up: ThermalStep) -> None:
        """Come back down to that step. If its heat is not as it was, stay and watch the stores run down."""
        self._closed = True
        point = self._set_out(up.number, self.temperatures[up.number - 1], "Closure")
        point.wait = _CLOSURE_WAIT * self.settle_window
        down = self._hold(point)
        if down.settled and abs(gap := self._ratio(up) / self._ratio(down) - 1) > _POOR * self.precision:
            self.logbook.note(f"Closure: up and down differ by {gap:+.2%}, so this hold goes on")
            for windows in _LONGER_CLOSURES:
                point.shortest = min(windows * self.settle_window, self.step_timeout / 2)
                down = self._hold(point)
                if not down.settled or abs(point.drift) < self.precision / 4:
                    break
        self.interlock.log_last()
        self.logbook.add_return(down)
        self._tell("Closure", down, point)

    @property
    def baseline_window(self) -> float:
        return _BASELINE_WINDOWS * self.settle_window

    def smallest_heat(self, base: float) -> float:
        lowest = min((target for target in self.temperatures if target > 1.1 * base), default=1.1 * base)
        return self.curves.at(lowest).heat - self.curves.at(base).heat

    def _set_out(self, number: int, target: float, title: str) -> HeldPoint:
        self.begin(number, f"{title}: {target:g} K")
        point = HeldPoint(self.model, self.regulator, target, self.base, self.precision, self.settle_window)
        self.interlock.watch = lambda reading: point.observe(reading, self.interlock.resolution(reading.hot))
        return point

    def _hold(self, point: HeldPoint) -> ThermalStep:
        resolution, settled = self.interlock.resolution(point.target), False
        while not (settled or point.skipped or point.elapsed > self.step_timeout):
            self.bench.set_power(point.power(resolution, self.interlock.ceiling))
            reading = self.bench.read()
            self.mounting.check()
            # A test of the sensor switches the heater off, which may start the hold afresh.
            settled = (
                point.is_long_enough() and self.interlock.hot_sensor_is_live() and point.is_long_enough()
            )
            if self.report_is_due(reading):
                self._report_time_left(point, reading.time - self._began)
        step = self.step_of(point.window, settled=settled)
        return replace(step, power_w=point.heat, target_k=point.target, skipped=point.skipped)

    def _tell(self, title: str, step: ThermalStep, point: HeldPoint) -> None:
        verdict = f"about {step.power_w * 1e3:.3g} mW" if step.settled else "NOT steady"
        verdict += f" after {format_duration(point.elapsed)}"
        self.logbook.note(f"{title}: {f'skipped: {step.skipped}' if step.skipped else verdict}")

    def _must_show_stores(self, number: int) -> bool:
        """At the step that will be come back to; or, with no return to show them, at every step."""
        back = self._return_due()
        return back.to == number if back else not self._closed

    def _ratio(self, step: ThermalStep) -> float:
        """Of the heater's power to theory, roughly."""
        hot = step.hot_k - self.model.offset
        return step.power_w / (self.curves.at(hot).heat - self.curves.at(step.cold_k).heat)

    def _return_due(self) -> Return | None:
        """Planned afresh each time, since it rests on what has been learnt of the block."""
        if self._closed or not self.closure:
            return None
        usable = {
            number: target
            for number, target in enumerate(self.temperatures, start=1)
            if (self.done[number].settled if number in self.done else target > self.base)
        }
        return plan_return(usable, self._reached, self.regulator.seconds_between)

    def _report_time_left(self, point: HeldPoint, spent: float) -> None:
        later, left, start = self.temperatures[self._reached :], point.seconds_left(), point.target
        if back := self._return_due():
            left += _CLOSURE_WAIT * self.settle_window
            ahead = back.after - self._reached
            later = [*later[:ahead], self.temperatures[back.to - 1], *later[ahead:]]
        for target in later:
            left += self.regulator.seconds_between(start, target)
            left += seconds_to_hold(self.model, target, self.precision, self.settle_window)
            start = target
        activity = (
            f"{self.model.hot:.3f} K, {'holding' if point.arrived else 'heading for'} {point.target:g} K"
        )
        self.logbook.progress(spent / (spent + left), activity, left)
