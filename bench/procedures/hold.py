"""The conductivity-integral measurement by feedback: drive the block to each temperature, and hold it."""

import math
from typing import Any

from ...analysis.fits.thermal.points import USUAL_OFFSET
from ..runs.records import ThermalStep
from ..wording import format_duration
from .base import NumbersParameter
from .heated import HeatedProcedure
from .holding.curves import Curves
from .holding.learning import BlockModel
from .holding.mounting import Mounting
from .holding.point import HeldPoint
from .holding.regulator import Regulator
from .holding.wires import Leads

_BASELINE_WINDOWS = 3  # the baseline's error is in every point, so it is worth more time than one of them
_REPORT_INTERVAL = 10.0


class HoldProcedure(HeatedProcedure):
    temperatures: Any = NumbersParameter("Temperatures in K")

    def execute(self) -> None:
        baseline = self.baseline()
        section, parasitics = self.sitting.section, self.sitting.parasitics
        offset = baseline.rise_k
        if parasitics.emissivity or abs(offset) > USUAL_OFFSET:
            offset = 0.0  # stray heat really does keep the block above the cold plate
        self.base, first = baseline.hot_k - offset, self.interlock.sample()
        curves = Curves(section.material, section.area, section.length)
        self.model = BlockModel(curves, Leads(parasitics, first.hot - offset), self.base, offset, first)
        self.regulator = Regulator(self.model, self.max_power, self.max_temperature - offset)
        self.mounting = Mounting(self.model, self.interlock)
        self._held = 0.0
        for number, target in self.unfinished(self.temperatures):
            self.hold_at(number, target)

    @property
    def baseline_window(self) -> float:
        return _BASELINE_WINDOWS * self.settle_window

    def smallest_rise(self, base: float, conductance: float) -> float:
        return min((target - base for target in self.temperatures if target > base), default=base)

    def hold_at(self, number: int, target: float) -> None:
        title = f"Step {number} of {len(self.temperatures)}"
        self.emit("note", f"{title}: {target:g} K")
        resolution = self.thermometer.resolution
        point = HeldPoint(self.model, self.regulator, target, self.base, self.precision, self.settle_window)
        self.interlock.watch = lambda sample: point.observe(sample, resolution(sample.hot))
        report_at = -math.inf
        while not (point.skipped or point.elapsed > self.step_timeout):
            self.interlock.set_power(point.power(resolution(target), self.interlock.ceiling))
            self.interlock.sample()
            self.mounting.check()
            if point.is_precise() and self.interlock.hot_sensor_is_live():
                self._record(title, point, settled=True)
                return
            if point.elapsed > report_at:
                report_at = point.elapsed + _REPORT_INTERVAL
                self._report_time_left(point)
        self._record(title, point, settled=False)

    def _report_time_left(self, point: HeldPoint) -> None:
        left, start = point.seconds_left(), point.target
        for target in self.temperatures[self.number :]:
            left += self.regulator.seconds_between(start, target) + point.seconds_to_hold(target)
            start = target
        spent = self._held + point.elapsed
        activity = (
            f"{self.model.hot:.3f} K, {'holding' if point.arrived else 'heading for'} {point.target:g} K"
        )
        self.report(spent / (spent + left), f"{activity}; about {format_duration(left)} left")

    def _record(self, title: str, point: HeldPoint, *, settled: bool) -> None:
        balance = point.outcome()
        step = ThermalStep(
            number=self.number,
            segment=self.sitting.segment,
            set_power_w=0.0,
            settled=settled,
            from_s=balance.start,
            to_s=balance.end,
            hot_k=balance.hot,
            cold_k=balance.cold,
            power_w=balance.heat,
            noise_k=balance.noise / balance.conductance,
            settling_k=balance.settling / balance.conductance,
            heater_ohms=self.interlock.heater_ohms,
            lead_storage_w=balance.in_leads,
            target_k=point.target,
            skipped=point.skipped,
        )
        self.emit("step", step)
        self._held += point.elapsed
        verdict = f"{(balance.heat - balance.in_leads) * 1e3:#.5g} mW" if settled else "NOT steady"
        verdict += f" after {format_duration(point.elapsed)}"
        self.emit("note", f"{title}: {f'skipped: {point.skipped}' if point.skipped else verdict}")
