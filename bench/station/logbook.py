"""What one segment of a run writes down as it goes, and tells the operator."""

from collections.abc import Sequence

from ...instruments import Trace
from ...instruments.roles import follows_traffic
from ..runs import records
from ..runs.records import Step, SweepStep, ThermalStep
from ..runs.traffic import row_mark, sweep_mark
from ..runs.writer import RunWriter
from ..text import format_duration
from .interlock.reading import Reading
from .station import Station


class Logbook:
    """A recipe sets ``step`` and ``thru_set``, with which later readings and sweeps are then logged.

    ``began`` is the segment's start, in seconds on the bench's clock.
    """

    def __init__(self, station: Station, writer: RunWriter) -> None:
        self._journal, self._operator, self._writer = station.journal, station.operator, writer
        self._news = station.news
        heater, self._analyzer = station.roles.get("heater"), station.roles.get("analyzer")
        self._marks_heater = heater is not None and not follows_traffic(heater)
        self.folder, self.segment, self.began = writer.folder, writer.segment, station.start
        self.step, self.thru_set = 0, 1

    @property
    def steps(self) -> Sequence[Step]:
        """Those that are finished, in this segment or an earlier one."""
        return self._writer.steps

    @property
    def returns(self) -> Sequence[ThermalStep]:
        return self._writer.returns

    def set_up_as_in(self, segment: int) -> bool:
        """Whether the analyzer's sweep, power and correction are those that the earlier segment recorded."""
        earlier = self._writer.manifest.segments[segment - 1].settings
        in_force = getattr(self._analyzer, "settings_in_force", {})
        return all(earlier.get(name, value) == value for name, value in in_force.items())

    def note(self, text: str) -> None:
        self._news.note, self._news.activity = text, ""
        self._operator.note(text)

    def progress(self, fraction: float, activity: str, seconds_left: float | None = None) -> None:
        """``seconds_left`` are for the whole run, if the recipe can tell."""
        self._news.activity, self._news.seconds_left = activity, seconds_left
        left = "" if seconds_left is None else f"; about {format_duration(seconds_left)} left"
        self._operator.progress(fraction, activity + left)

    def add_reading(self, reading: Reading) -> None:
        time, heater = round(reading.time, 4), (reading.voltage, reading.current)
        row = (time, self.step, reading.hot, reading.cold, *heater, reading.power)
        mark = row_mark(time, self.step, heater if self._marks_heater else None)
        news = self._news
        news.step, news.hot_k, news.cold_k = self.step, reading.hot, reading.cold
        self._add_row(records.THERMAL_COLUMNS, row, mark)

    def add_sweep(self, trace: Trace, *, sample_inserted: bool) -> None:
        time, number, sample_in = round(trace.time, 4), len(self.steps) + 1, int(sample_inserted)
        mark = sweep_mark(time, number, sample_in)
        for hertz, level in zip(trace.frequency.tolist(), trace.level.tolist(), strict=True):
            self._add_row(records.SWEEP_COLUMNS, (time, number, sample_in, round(hertz), level), mark)
            mark = ""  # a sweep's rows share one
        self._news.step = number
        kind = "sample" if sample_inserted else "thru"
        points, floor = len(trace.level), trace.noise_floor
        self.add_step(SweepStep(number, self.segment, kind, self.thru_set, trace.time, points, floor))

    def add_step(self, step: Step) -> None:
        self._journal.sync()  # a step is finished only once its readings are safe
        self._writer.add_step(step)

    def add_return(self, step: ThermalStep) -> None:
        self._journal.sync()
        self._writer.add_return(step)

    def _add_row(self, columns: list[str], row: records.Row, mark: str) -> None:
        self._journal.add_reading(records.row_text(row), mark)
        self._operator.reading(dict(zip(columns, row, strict=True)))
