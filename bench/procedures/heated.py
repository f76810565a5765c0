"""What both conductivity-integral measurements share: the interlock, the baseline, and the log."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pymeasure.experiment import FloatParameter

from ...analysis.fits.settling import History, Steadiness, judge
from ..errors import MeasurementError
from ..runs.records import THERMAL_COLUMNS, ThermalStep
from ..safety.interlock import Interlock, Limits, Sample
from ..safety.plan import check_base
from .base import BenchProcedure

_BASE_TOLERANCE = 0.1  # kelvin that the cold head may still have to go when the baseline is taken


class HeatedProcedure(BenchProcedure):
    max_temperature: Any = FloatParameter("Maximum temperature", units="K")
    max_power: Any = FloatParameter("Maximum power", units="W")
    max_base_rise: Any = FloatParameter("Maximum rise of the base", units="K")
    sample_interval: Any = FloatParameter("Sample interval", units="s")
    settle_window: Any = FloatParameter("Settle window", units="s")
    step_timeout: Any = FloatParameter("Step timeout", units="s")
    precision: Any = FloatParameter("Precision")

    DATA_COLUMNS = THERMAL_COLUMNS

    def startup(self) -> None:
        bench = self.sitting.bench
        self.thermometer, heater = bench.drivers["thermometer"], bench.drivers["heater"]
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
        self.number = 0
        steps = [step for step in self.sitting.finished if isinstance(step, ThermalStep)]
        self._done = {step.number: step for step in steps if step.settled or step.skipped}

    @property
    def baseline_window(self) -> float:
        return self.settle_window

    def smallest_rise(self, base: float, conductance: float) -> float:
        """Of all the steps, roughly, given the sample's conductance at the base in W/K."""
        raise NotImplementedError

    def baseline(self) -> ThermalStep:
        # Until a heated step has shown that both sensors work, an old baseline is not worth keeping.
        kept = self._done.get(0) if any(n and step.settled for n, step in self._done.items()) else None
        baseline = kept or self.measure_baseline()
        check_base(self.sitting.section, baseline.cold_k)
        self.interlock.base = baseline.cold_k
        return baseline

    def unfinished(self, plan: Sequence[float]) -> Iterator[tuple[int, float]]:
        for number, value in enumerate(plan, start=1):
            if number not in self._done:
                self.number = number
                self.interlock.begin_step()
                yield number, value

    def measure_baseline(self) -> ThermalStep:
        """With no power both ends are at one temperature, so their readings differ by the sensors' offset."""
        self.emit("note", "Baseline: waiting for a steady base")
        base = self.interlock.sample().cold
        material = self.sitting.section.material
        # An offset error passes straight into the smallest rise, so that sets the tolerance.
        low, high = material.valid_range("thermal_conductivity")
        k = float(material.thermal_conductivity(min(max(base, low), high)))
        section = self.sitting.section
        rise = self.smallest_rise(base, k * section.area / section.length)
        tolerance = max(self.precision * min(rise, base) / 2, 2 * self.thermometer.resolution(base))
        # A warmer block is slower, roughly as T^1.5 in this span, so its drift takes longer to show.
        span = self.baseline_window * max(min(base, 80.0) / 4.5, 1.0)
        step = self.settle(0.0, None, min(span, self.step_timeout / 2), lambda _: (1.0, tolerance), 0.0)
        if not step.settled:
            raise MeasurementError(f"the base did not become steady within step_timeout: {self._waiting_for}")
        self.emit("note", f"Baseline: {step.cold_k:.4f} K, offset {step.rise_k * 1e3:+.1f} mK")
        return step

    def settle(
        self,
        power: float,
        stepped_from: float | None,
        span: float,
        criteria: Callable[[Sample], tuple[float, float]],
        progress: float,
    ) -> ThermalStep:
        """Log until steady or out of time. ``criteria`` gives how far the hot end follows the cold one,
        and how many kelvin may be left to go."""
        history = History(span)
        while True:
            sample = self.interlock.sample()
            if not history.add((sample.time, sample.hot, sample.cold, sample.power)):
                continue
            follows, tolerance = criteria(sample)
            state = judge(history, follows, self.thermometer.resolution(sample.hot), stepped_from)
            self._waiting_for = f"{sample.hot:.3f} K, at most {state.to_go:.2g} K to go"
            if drifting := stepped_from is None and state.base_to_go > _BASE_TOLERANCE:
                self._waiting_for = (
                    f"the cold plate, at {sample.cold:.3f} K, may yet move {state.base_to_go:.3g} K, "
                    f"and {_BASE_TOLERANCE:g} K in an hour is allowed"
                )
            self.report(progress, self._waiting_for)
            settled = (
                state.to_go <= tolerance
                and not drifting
                and state.start > self.interlock.disturbed_at
                and self.interlock.hot_sensor_is_live()
            )
            if settled or sample.time - history.first[0] > self.step_timeout:
                return self._finish(power, settled, state)

    def _finish(self, power: float, settled: bool, state: Steadiness) -> ThermalStep:
        step = ThermalStep(
            number=self.number,
            segment=self.sitting.segment,
            set_power_w=power,
            settled=settled,
            from_s=state.start,
            to_s=state.end,
            hot_k=state.hot,
            cold_k=state.cold,
            power_w=state.power,
            noise_k=state.noise,
            settling_k=state.settling,
            heater_ohms=self.interlock.heater_ohms,
        )
        self.emit("step", step)
        return step

    def _log(self, sample: Sample) -> None:
        row = (round(sample.time, 4), self.number, sample.hot, sample.cold, sample.voltage, sample.current)
        self.emit("results", dict(zip(THERMAL_COLUMNS, (*row, sample.power), strict=True)))
