"""The loss measurement: sweep the thru, have the sample inserted, and sweep again."""

from typing import Any

from pymeasure.experiment import BooleanParameter, FloatParameter, IntegerParameter

from ..runs.records import SweepStep
from .base import AnalyzerProcedure

_STAGES = ("thru", "sample", "thru")


class LossProcedure(AnalyzerProcedure):
    repeats: Any = IntegerParameter("Repeats")
    thru_lifetime: Any = FloatParameter("Thru lifetime", units="s")
    closing_thru: Any = BooleanParameter("Closing thru", default=False)

    def expected_seconds(self) -> float:
        return (2 + self.closing_thru) * self.repeats * self.averages * self.sweep_time

    def recipe(self) -> None:
        self._sweep_seconds = self.averages * self.sweep_time
        samples_left = self.repeats - sum(step.kind == "sample" for step in self._sweeps)
        if samples_left > 0:
            self.measure_sample(samples_left)
        if self.closing_thru:
            self.measure_closing_thru()

    def measure_sample(self, samples_left: int) -> None:
        self.logbook.thru_set, thrus_left = self._thru_to_use()
        self._to_sweep = thrus_left + samples_left + self.repeats * self.closing_thru
        if thrus_left and self.logbook.segment > 1:
            self.bench.connect_thru()
        self.sweep(thrus_left, stage=0)
        self.bench.insert_sample()
        self.sweep(samples_left, stage=1)

    def measure_closing_thru(self) -> None:
        """With a thru on either side of the sample, the fit can take a steady drift out."""
        sample = next(step for step in reversed(self._sweeps) if step.kind == "sample")
        thrus_left = self.repeats - sum(step.number > sample.number for step in self._sweeps)
        if thrus_left and (cause := self._why_stale(sample)):
            self.logbook.note(f"The sample was swept {cause}: too late for a closing thru")
        elif thrus_left:
            self.logbook.thru_set, self._to_sweep = sample.thru_set, thrus_left
            self.bench.connect_thru()
            self.sweep(thrus_left, stage=2)

    def sweep(self, count: int, *, stage: int) -> None:
        last = None
        for repeat in range(self.repeats - count, self.repeats):
            activity = f"Sweeping the {_STAGES[stage]}, {repeat + 1} of {self.repeats}"
            self.logbook.note(activity)
            fraction = (repeat / self.repeats + stage) / (2 + self.closing_thru)
            self.logbook.progress(fraction, activity, self._seconds_left())
            time = self.bench.sweep().time
            self._to_sweep -= 1
            self._sweep_seconds, last = self._sweep_seconds if last is None else time - last, time
            self.logbook.progress(fraction, activity, self._seconds_left())

    def _seconds_left(self) -> float:
        """Of sweeping, at the pace so far. How long the operator will take is not known."""
        return self._to_sweep * self._sweep_seconds

    @property
    def _sweeps(self) -> list[SweepStep]:
        return [step for step in self.logbook.steps if isinstance(step, SweepStep)]

    def _thru_to_use(self) -> tuple[int, int]:
        """The set of thrus, and how many sweeps it lacks. Source and detectors drift, so a thru expires."""
        latest = max((step.thru_set for step in self._sweeps), default=0)
        thrus = [step for step in self._sweeps if step.kind == "thru" and step.thru_set == latest]
        if thrus:
            if not (cause := self._why_stale(thrus[0])):
                return latest, max(self.repeats - len(thrus), 0)
            self.logbook.note(f"The thru was swept {cause}, so a new one is needed")
        return latest + 1, self.repeats

    def _why_stale(self, step: SweepStep) -> str | None:
        if self.logbook.began - step.time_s > self.thru_lifetime:
            return "more than thru_lifetime ago"
        return None if self.logbook.set_up_as_in(step.segment) else "with another sweep, power or correction"
