"""The loss measurement: sweep the thru, have the sample inserted, and sweep again."""

from typing import Any, Literal

from pymeasure.experiment import BooleanParameter, FloatParameter, IntegerParameter

from ...instruments import Analyzer, SweepPlan
from ..runs.records import SWEEP_COLUMNS, SweepStep
from .base import BenchProcedure

_CONNECT_THRU = "Connect the thru, with no sample in it."


class LossProcedure(BenchProcedure):
    start: Any = FloatParameter("Start", units="Hz", maximum=1e13)
    stop: Any = FloatParameter("Stop", units="Hz", maximum=1e13)
    points: Any = IntegerParameter("Points")
    averages: Any = IntegerParameter("Averages")
    repeats: Any = IntegerParameter("Repeats")
    sweep_time: Any = FloatParameter("Sweep time", units="s")
    power: Any = FloatParameter("Source power", units="dBm")
    thru_lifetime: Any = FloatParameter("Thru lifetime", units="s")
    closing_thru: Any = BooleanParameter("Closing thru", default=False)

    DATA_COLUMNS = SWEEP_COLUMNS

    def startup(self) -> None:
        self.analyzer: Analyzer = self.sitting.bench.roles["analyzer"]
        self.analyzer.prepare(
            SweepPlan(self.start, self.stop, self.points, self.averages, self.sweep_time, self.power)
        )
        self._steps = [step for step in self.sitting.finished if isinstance(step, SweepStep)]

    def execute(self) -> None:
        samples_left = self.repeats - sum(step.kind == "sample" for step in self._steps)
        if samples_left > 0:
            self.measure_sample(samples_left)
        if self.closing_thru:
            self.measure_closing_thru()

    def measure_sample(self, samples_left: int) -> None:
        thru_set, thrus_left = self._thru_to_use()
        if thrus_left and self.sitting.segment > 1:
            self.change_over(_CONNECT_THRU, sample_inserted=False)
        self.sweep("thru", thru_set, thrus_left, stage=0)
        self.change_over("Insert the sample.", sample_inserted=True)
        self.sweep("sample", thru_set, samples_left, stage=1)

    def measure_closing_thru(self) -> None:
        """With a thru on either side of the sample, the fit can take a steady drift out."""
        sample = next(step for step in reversed(self._steps) if step.kind == "sample")
        thrus_left = self.repeats - sum(step.number > sample.number for step in self._steps)
        if thrus_left and self._is_stale(sample):
            self.emit("note", "The sample was swept more than thru_lifetime ago: too late for a closing thru")
        elif thrus_left:
            self.change_over(_CONNECT_THRU, sample_inserted=False)
            self.sweep("thru", sample.thru_set, thrus_left, stage=2)

    def change_over(self, request: str, *, sample_inserted: bool) -> None:
        self.analyzer.switch_off()
        self.sitting.bench.ask_operator(f"RF is off. {request}", sample_inserted=sample_inserted)

    def sweep(self, kind: Literal["thru", "sample"], thru_set: int, count: int, *, stage: int) -> None:
        for repeat in range(self.repeats - count, self.repeats):
            activity = f"Sweeping the {kind}, {repeat + 1} of {self.repeats}"
            self.emit("note", activity)
            self.report((repeat / self.repeats + stage) / (2 + self.closing_thru), activity)
            trace, number = self.analyzer.sweep(), len(self._steps) + 1
            for frequency, level in zip(trace.frequency.tolist(), trace.level.tolist(), strict=True):
                row = (round(trace.time, 4), number, int(kind == "sample"), round(frequency), level)
                self.emit("results", dict(zip(SWEEP_COLUMNS, row, strict=True)))
            self._steps.append(
                SweepStep(number, self.sitting.segment, kind, thru_set, trace.time, len(trace.level))
            )
            self.emit("step", self._steps[-1])

    def _thru_to_use(self) -> tuple[int, int]:
        """The set of thrus, and how many sweeps it lacks. Source and detectors drift, so a thru expires."""
        latest = max((step.thru_set for step in self._steps), default=0)
        thrus = [step for step in self._steps if step.kind == "thru" and step.thru_set == latest]
        if thrus and not self._is_stale(thrus[0]):
            return latest, max(self.repeats - len(thrus), 0)
        if thrus:
            self.emit("note", "The thru is older than thru_lifetime, so a new one is needed")
        return latest + 1, self.repeats

    def _is_stale(self, step: SweepStep) -> bool:
        return self.sitting.bench.start - step.time_s > self.thru_lifetime
