"""What both conductivity-integral measurements share: a baseline, and then one step after another."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from pymeasure.experiment import FloatParameter

from ...analysis.arrays import Floats
from ...analysis.fits.settling import standard_error
from ..config.plan import check_base
from ..errors import MeasurementError
from ..runs.records import ThermalStep
from .base import HeaterProcedure
from .baseline import Rest
from .regulator.forecast import Forecast

_STILL_COOLING = 0.99  # each fall to this share of the block's temperature starts step_timeout afresh


class SteppedProcedure(HeaterProcedure):
    settle_window: Any = FloatParameter("Settle window", units="s")
    step_timeout: Any = FloatParameter("Step timeout", units="s")
    precision: Any = FloatParameter("Precision")

    @property
    def done(self) -> dict[int, ThermalStep]:
        """The steps that need no second try, by number."""
        steps = (step for step in self.steps if isinstance(step, ThermalStep))
        return {step.number: step for step in steps if step.settled or step.skipped}

    @property
    def baseline_window(self) -> float:
        return self.settle_window

    @property
    def baseline_precision(self) -> float:
        return self.precision

    def smallest_heat(self, base: float) -> float:
        """Of all the steps, in W, roughly."""
        raise NotImplementedError

    @property
    def kept_baseline(self) -> ThermalStep | None:
        """Until a heated step has shown that both sensors work, an old baseline is not worth keeping."""
        return self.done.get(0) if any(n and step.settled for n, step in self.done.items()) else None

    def wait_for_the_cold(self, setpoint: float | None, hold_base: Callable[[], None]) -> None:
        self._diode = self.interlock.diode_current()
        super().wait_for_the_cold(setpoint, hold_base)

    def baseline(self) -> ThermalStep:
        if baseline := self.kept_baseline:
            cooling, near = self.cooling, baseline.cold_k + self.max_base_rise / 2
            self.cool_down.until(
                lambda: cooling.last.cold < near or cooling.plate_is_cold, "the plate to recover"
            )
        else:
            baseline = self.measure_baseline()
        check_base(self.section, baseline.cold_k)
        self.interlock.base = baseline.cold_k
        return baseline

    def unfinished(self, plan: Sequence[float]) -> Iterator[tuple[int, float]]:
        for number, value in enumerate(plan, start=1):
            if number not in self.done:
                yield number, value

    def begin(self, number: int, note: str) -> None:
        self.logbook.step = number
        self.interlock.begin_step()
        self.logbook.note(note)

    def measure_baseline(self) -> ThermalStep:
        """With no power, the two sensors differ by their offset and by what stray heat does."""
        self.begin(0, "Baseline: waiting for the block to come to rest")
        reading = lowest = self.cooling.last
        rest = self.new_rest()
        while (
            not (rested := rest.is_long_enough(reading)) and reading.time - lowest.time <= self.step_timeout
        ):
            reading = self.cool_down.read(rest.waiting_for, slowly=rest.is_far)
            if reading.hot < _STILL_COOLING * lowest.hot:
                lowest = reading
        step = replace(self.step_of(rest.rows, settled=rested), diode_a=self._diode)
        self.finish(step)
        if not rested:
            raise MeasurementError(f"the base did not become steady within step_timeout: {rest.waiting_for}")
        self.logbook.note(
            f"Baseline: {step.cold_k:.4f} K, with the block {step.rise_k * 1e3:+.1f} mK from it"
        )
        return step

    def seconds_to_baseline(self, forecast: Forecast, hot: float) -> float:
        return 0.0 if self.kept_baseline else forecast.seconds_to_rest(hot) + 2 * self.baseline_window

    def new_rest(self) -> Rest:
        span = max(self.baseline_window, self.shortest_window)
        return Rest(
            self.curves, self.smallest_heat(self.cooling.forecast.base), self.baseline_precision, span
        )

    @property
    def shortest_window(self) -> float:
        """The fit sees only the rows that are logged, and needs a few in every window."""
        return 4 * self.sample_interval

    def step_of(self, rows: Floats, *, settled: bool) -> ThermalStep:
        """From the window's rows of time, hot, cold and power."""
        _, hot, cold, power = rows.mean(axis=0).tolist()
        return ThermalStep(
            number=self.logbook.step,
            segment=self.logbook.segment,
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

    def finish(self, step: ThermalStep) -> None:
        self.interlock.log_last()
        self.logbook.add_step(step)
