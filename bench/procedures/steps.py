"""What both conductivity-integral measurements share: the interlock, the baseline, and the log."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pymeasure.experiment import FloatParameter

from ...analysis.arrays import Floats
from ...analysis.fits.settling import standard_error
from ..config.plan import check_base
from ..errors import MeasurementError
from ..runs.records import THERMAL_COLUMNS, ThermalStep
from ..station.interlock.interlock import Interlock, Limits, Reading
from .base import BenchProcedure
from .baseline import Rest
from .regulator.curves import Curves

_REPORT_INTERVAL = 10.0


class HeatedProcedure(BenchProcedure):
    max_temperature: Any = FloatParameter("Maximum temperature", units="K")
    max_power: Any = FloatParameter("Maximum power", units="W")
    max_base_rise: Any = FloatParameter("Maximum rise of the base", units="K")
    sample_interval: Any = FloatParameter("Reading interval", units="s")
    settle_window: Any = FloatParameter("Settle window", units="s")
    step_timeout: Any = FloatParameter("Step timeout", units="s")
    precision: Any = FloatParameter("Precision")

    DATA_COLUMNS = THERMAL_COLUMNS

    def startup(self) -> None:
        bench, section = self.sitting.bench, self.sitting.section
        self.thermometer, heater = bench.roles["thermometer"], bench.roles["heater"]
        heater.prepare(self.max_power)
        limits = Limits(self.max_temperature, self.max_power, self.max_base_rise)
        self.interlock = Interlock(
            self.thermometer,
            heater,
            bench.clock,
            limits,
            self.sample_interval,
            self._log,
            self.sitting.section,
        )
        self.curves = Curves(section.material, section.area, section.length)
        self.number = 0
        steps = [step for step in self.sitting.finished if isinstance(step, ThermalStep)]
        self.done = {step.number: step for step in steps if step.settled or step.skipped}
        self._reported_at = -_REPORT_INTERVAL

    @property
    def baseline_window(self) -> float:
        return self.settle_window

    def smallest_heat(self, base: float) -> float:
        """Of all the steps, in W, roughly."""
        raise NotImplementedError

    def baseline(self) -> ThermalStep:
        # Until a heated step has shown that both sensors work, an old baseline is not worth keeping.
        kept = self.done.get(0) if any(n and step.settled for n, step in self.done.items()) else None
        baseline = kept or self.measure_baseline()
        check_base(self.sitting.section, baseline.cold_k)
        self.interlock.base = baseline.cold_k
        return baseline

    def unfinished(self, plan: Sequence[float]) -> Iterator[tuple[int, float]]:
        for number, value in enumerate(plan, start=1):
            if number not in self.done:
                yield number, value

    def begin(self, number: int, note: str) -> None:
        self.number = number
        self.interlock.begin_step()
        self.emit("note", note)

    def measure_baseline(self) -> ThermalStep:
        """With no power, the two sensors differ by their offset and by what stray heat does."""
        self.begin(0, "Baseline: waiting for the block to come to rest")
        diode = self.thermometer.diode_current()
        sample = first = self.interlock.sample()
        span = max(self.baseline_window, self.shortest_window)
        rest = Rest(self.curves, self.smallest_heat(first.cold), self.precision, span)
        while not (rested := rest.is_long_enough(sample)) and sample.time - first.time <= self.step_timeout:
            if self.report_is_due(sample):
                self.report(0.0, rest.waiting_for)
            sample = self.interlock.sample()
        step = replace(self.step_of(rest.rows, settled=rested), diode_a=diode)
        self.finish("step", step)
        if not rested:
            raise MeasurementError(f"the base did not become steady within step_timeout: {rest.waiting_for}")
        if not self.interlock.may_heat:
            raise MeasurementError(
                f"with no power the hot sensor reads {step.hot_k:.4g} K, at or above max_temperature"
            )
        self.emit(
            "note", f"Baseline: {step.cold_k:.4f} K, with the block {step.rise_k * 1e3:+.1f} mK from it"
        )
        return step

    @property
    def shortest_window(self) -> float:
        """The fit sees only the rows that are logged, and needs a few in every window."""
        return 4 * self.sample_interval

    def report_is_due(self, sample: Reading) -> bool:
        if due := sample.time >= self._reported_at + _REPORT_INTERVAL:
            self._reported_at = sample.time
        return due

    def step_of(self, rows: Floats, *, settled: bool) -> ThermalStep:
        """From the window's rows of time, hot, cold and power."""
        _, hot, cold, power = rows.mean(axis=0).tolist()
        return ThermalStep(
            number=self.number,
            segment=self.sitting.segment,
            set_power_w=0.0,
            settled=settled,
            from_s=float(rows[0, 0]),
            to_s=float(rows[-1, 0]),
            hot_k=hot,
            cold_k=cold,
            power_w=power,
            noise_k=standard_error(rows[:, 1]),
            settling_k=0.0,
            heater_ohms=self.interlock.heater_ohms,
        )

    def finish(self, topic: str, step: ThermalStep) -> None:
        self.interlock.log_last()
        self.emit(topic, step)
        if topic == "step":
            self.done[step.number] = step

    def _log(self, sample: Reading) -> None:
        row = (round(sample.time, 4), self.number, sample.hot, sample.cold, sample.voltage, sample.current)
        self.emit("results", dict(zip(THERMAL_COLUMNS, (*row, sample.power), strict=True)))
