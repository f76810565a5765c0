"""The conductivity-integral measurement as the report made it: set each power, and wait."""

from dataclasses import replace
from typing import Any

from ...analysis.fits.settling import History, judge
from ..config.plan import check_powers
from ..runs.records import ThermalStep
from .base import NumbersParameter
from .steps import HeatedProcedure


class ThermalProcedure(HeatedProcedure):
    powers: Any = NumbersParameter("Powers in W")

    def execute(self) -> None:
        baseline = self.baseline()
        check_powers(self.sitting.section, self.powers, self.max_temperature, baseline.cold_k)
        for number, power in self.unfinished(self.powers):
            self.settle_at(number, power, baseline)

    def smallest_heat(self, base: float) -> float:
        return min(self.powers)

    def settle_at(self, number: int, power: float, baseline: ThermalStep) -> None:
        title = f"Step {number} of {len(self.powers)}"
        self.begin(number, f"{title}: {power * 1e3:g} mW")
        at_plate = self.curves.at(baseline.cold_k).conductance
        history = History(max(self.settle_window, 3 * self.shortest_window))
        start = self.interlock.sample()
        self.interlock.set_power(power)
        while True:
            sample = self.interlock.sample()
            if not history.add((sample.time, sample.hot, sample.cold, sample.power)):
                continue
            at_block, resolution = (
                self.curves.at(sample.hot).conductance,
                self.thermometer.resolution(sample.hot),
            )
            state = judge(history, at_plate / at_block, resolution, start.hot)
            self.report(
                number / (len(self.powers) + 1), f"{sample.hot:.3f} K, about {state.to_go:.2g} K to go"
            )
            settled = (
                state.to_go <= max(self.precision * power / at_block, 2 * resolution)
                and state.window[0, 0] > self.interlock.disturbed_at
                and self.interlock.hot_sensor_is_live()
            )
            if settled or sample.time - start.time > self.step_timeout:
                break
        step = self.step_of(state.window, settled=bool(settled))
        self.finish("step", replace(step, set_power_w=power, settling_k=state.to_go))
        verdict = "steady" if settled else "NOT steady"
        minutes = (sample.time - start.time) / 60
        self.emit("note", f"{title}: {verdict} at {step.hot_k:.3f} K after {minutes:.0f} min")
