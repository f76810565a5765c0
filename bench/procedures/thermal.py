"""The conductivity-integral measurement as the report made it: set each power, and wait."""

from dataclasses import replace
from typing import Any

from ...analysis.fits.settling import History, judge
from ..config.plan import check_powers
from ..runs.records import ThermalStep
from .base import NumbersParameter
from .regulator.forecast import Forecast, Weighing
from .steps import SteppedProcedure


class ThermalProcedure(SteppedProcedure):
    powers: Any = NumbersParameter("Powers in W", units="W")

    def recipe(self) -> None:
        baseline = self.baseline()
        self._forecast = Forecast(self.curves, baseline.cold_k, self.cooling.mass)
        check_powers(self.section, self.powers, self.max_temperature, baseline.cold_k)
        for number, power in self.unfinished(self.powers):
            self.settle_at(number, power, baseline)

    def smallest_heat(self, base: float) -> float:
        return min(self.powers)

    def seconds_to_measure(self, forecast: Forecast, hot: float) -> float:
        return self.seconds_to_baseline(forecast, hot) + self._seconds_after(0, forecast)

    def _seconds_after(self, step: int, forecast: Forecast) -> float:
        later = (power for number, power in self.unfinished(self.powers) if number > step)
        return sum(self._seconds_at(power, forecast) for power in later)

    def _seconds_at(self, power: float, forecast: Forecast) -> float:
        return min(forecast.seconds_to_settle(power) + 2 * self.settle_window, self.step_timeout)

    def settle_at(self, number: int, power: float, baseline: ThermalStep) -> None:
        title = f"Step {number} of {len(self.powers)}"
        self.begin(number, f"{title}: {power * 1e3:g} mW")
        at_plate = self.curves.at(baseline.cold_k).conductance
        history = History(max(self.settle_window, 3 * self.shortest_window))
        start = self.bench.read()
        self.bench.set_power(power)
        weighing = Weighing(self._forecast, start)
        while True:
            reading = self.bench.read()
            weighing.add(reading)
            if not history.add((reading.time, reading.hot, reading.cold, reading.power)):
                continue
            at_block = self.curves.at(reading.hot).conductance
            resolution = self.interlock.resolution(reading.hot)
            state = judge(history, at_plate / at_block, resolution, start.hot)
            if self.progress.is_due(reading):
                self._forecast = forecast = weighing.forecast()
                own = max(self._seconds_at(power, forecast) - (reading.time - start.time), self.settle_window)
                activity = f"{reading.hot:.3f} K, about {state.to_go:.2g} K to go"
                self.progress.tell(activity, own + self._seconds_after(number, forecast))
            settled = (
                state.to_go <= max(self.precision * power / at_block, 2 * resolution)
                and state.window[0, 0] > self.interlock.disturbed_at
                and self.interlock.hot_sensor_is_live()
            )
            if settled or reading.time - start.time > self.step_timeout:
                break
        step = self.step_of(state.window, settled=bool(settled))
        self.finish(replace(step, set_power_w=power, settling_k=state.to_go))
        verdict = "steady" if settled else "NOT steady"
        minutes = (reading.time - start.time) / 60
        self.logbook.note(f"{title}: {verdict} at {step.hot_k:.3f} K after {minutes:.0f} min")
