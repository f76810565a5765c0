"""Following a stored run's traffic through the drivers and the analysis. No procedure runs."""

import contextlib
import itertools
import math
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ...instruments import InstrumentError
from ..config.hardware.plugins import PluginTable
from ..errors import MeasurementError, Stopped
from ..runs import records
from ..runs.news import News
from ..runs.records import Row, Step, SweepStep
from ..runs.result import RunResult
from ..runs.saved_records import refuse_saved_fit
from ..runs.stored import StoredRun
from ..runs.traffic import Exchange, Mark, Traffic, is_header, marks_of, whole_lines, with_marks
from ..runs.writer import RunWriter, choose_folder
from ..station.operator import Operator
from ..station.playback import SweepReader, ThermalReader
from ..station.presence import announced
from ..station.signals import StopRequest
from .ending import Ending, conclude, ending_for

_LONGEST_BLIND = 60.0  # seconds; no run of format 1 went on after so long without a reading


class _Departure(MeasurementError):
    def __init__(self, difference: str) -> None:
        super().__init__(f"the replay departs from the record: {difference}")


@type_checked
def replay(
    run: str | PathLike[str], *, out: str | PathLike[str] | None = None, operator: Operator | None = None
) -> RunResult:
    """Repeat a stored run, every segment of it, with no lab and no waiting, into the new folder ``out``.

    It ends as the original did. If it parts from the record it fails, naming the first difference.
    """
    refuse_saved_fit(Path(run), "replay")
    stored = StoredRun.open(Path(run))
    _check_files(stored)
    stored.config.instruments.require_drivers()
    name = stored.folder.resolve().name
    folder = choose_folder(None if out is None else Path(out), f"replay-{stored.manifest.kind}")
    manifest = replace(stored.manifest, bench="replay", replay_of=name, segments=[])
    writer = RunWriter.create(folder, stored.config_text, manifest)
    stop = StopRequest()
    ending: Ending = ("complete", None)
    end = 0.0
    with stop.listening(), announced(folder, News(note=f"Replaying {name}"), stop):
        for original in stored.manifest.segments:
            writer.begin_segment(original.start_s, original.instruments, marked=original.marked)
            writer.add_findings(original.settings, original.protections, original.warnings)
            segment = _SegmentReplay(stored, writer, operator or Operator(), stop)
            departure = segment.run()
            killed: Ending = ("aborted", "the recorded run was cut off here")
            ending = departure or (
                killed if original.status == "incomplete" else (original.status, original.error)
            )
            end = segment.reached if departure or original.end_s is None else original.end_s
            writer.end_segment(*ending, end, outputs_off=True)
            if departure:
                break
        return conclude(stored.config, stored.config_text, writer, ending, end, outputs_off=True)


def _check_files(stored: StoredRun) -> None:
    if not (traffic := stored.folder / records.traffic_name(1)).is_file():
        raise InputError(f"{traffic} is missing, so there is nothing to replay")
    for number, segment in enumerate(stored.manifest.segments, start=1):
        readings = stored.folder / records.readings_name(number)
        if not (segment.marked or readings.is_file()) and any(s.segment == number for s in stored.steps):
            raise InputError(f"{readings} is missing, and a run of format 1 cannot be replayed without it")


def _end_of(step: Step) -> float:
    return round(step.time_s if isinstance(step, SweepStep) else step.to_s, 4)


class _SegmentReplay:
    """Of the writer's latest segment. ``reached`` is the time of the last row that was made again."""

    def __init__(self, stored: StoredRun, writer: RunWriter, operator: Operator, stop: StopRequest) -> None:
        self._stored, self._writer, self._operator, self._stop = stored, writer, operator, stop
        self._original = stored.manifest.segments[writer.segment - 1]
        self._steps = [step for step in stored.steps if step.segment == writer.segment]
        self._returns = [step for step in stored.returns if step.segment == writer.segment]
        self._traffic = Traffic(stored.folder / records.traffic_name(writer.segment))
        self._readings = stored.folder / records.readings_name(writer.segment)
        self._columns = records.THERMAL_COLUMNS if stored.config.thermal else records.SWEEP_COLUMNS
        self.reached = self._original.start_s

    def run(self) -> Ending | None:
        """None if it went as recorded."""
        self._operator.note(f"Following {self._traffic.path}")
        try:
            self._write_readings()
            self._expect_every_step()
            self._copy_decisions(math.inf)
        except BaseException as error:
            with contextlib.suppress(OSError):
                self._copy_decisions(self.reached)
            return ending_for(error, self._writer.folder)
        return None

    def _copy_decisions(self, until: float) -> None:
        for step in self._steps:
            if _end_of(step) <= until and step not in self._writer.steps:
                self._writer.add_step(step)
        for step in self._returns:
            if _end_of(step) <= until and step not in self._writer.returns:
                self._writer.add_return(step)

    def _write_readings(self) -> None:
        folder = self._writer.folder
        if self._traffic.path.exists():
            shutil.copyfile(self._traffic.path, folder / self._traffic.path.name)
        if not (header := self._header()):  # it ended before it began to measure
            self._expect_no_more(self.reached, f"{self._traffic.path.name} is missing or empty")
            return
        with (folder / self._readings.name).open("wb") as file:
            file.write(header)
            rows = self._checked(self._rows()) if self._readings.exists() else self._rows()
            for row in rows:
                file.write(f"{records.row_text(row)}\n".encode())
                self.reached = row[0]
                self._operator.reading(dict(zip(self._columns, row, strict=True)))

    def _header(self) -> bytes:
        lines = (line for _, line in whole_lines(self._readings))
        return b"".join(itertools.takewhile(is_header, lines)) or self._traffic.header().encode()

    def _entries(self) -> Iterable[Exchange | Mark]:
        if self._original.marked:
            return self._traffic
        instruments = self._stored.config.instruments
        return with_marks(
            self._traffic,
            marks_of(self._readings, self._stored.manifest.kind),
            ("thermometer", "cold_thermometer", "analyzer"),
            exact=not isinstance(instruments.analyzer or instruments.thermometer, PluginTable),
        )

    def _rows(self) -> Iterator[Row]:
        config, name = self._stored.config, self._traffic.path.name
        reader = ThermalReader(config) if config.thermal else SweepReader(config)
        time = self.reached
        with contextlib.closing(reader.drivers):
            for entry in self._entries():
                time = entry.time
                try:
                    if isinstance(entry, Exchange):
                        reader.hear(entry)
                        continue
                    rows = reader.rows_at(entry)
                except (InstrumentError, ValueError) as error:
                    raise _Departure(f"{name} gives no reading at {time:.4f} s: {error}") from None
                self._attend(time)
                yield from rows
        if not self._traffic.whole:
            self._expect_no_more(time, f"the record ends before the run does, at {time:.4f} s of {name}")

    def _checked(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Each row that is the same as the one that the run logged."""
        readings, traffic = self._readings.name, self._traffic.path.name
        lines = ((n, line) for n, line in whole_lines(self._readings) if not is_header(line))
        for row in rows:
            if not (logged := next(lines, None)):
                self._expect_no_more(row[0], f"{readings} ends, but {traffic} has a row at {row[0]} s")
                return
            theirs, ours = logged[1].decode(errors="replace").rstrip(), records.row_text(row)
            if theirs != ours:
                raise _Departure(f"line {logged[0]} of {readings} {self._difference(theirs, ours)}")
            yield row
        if left := next(lines, None):
            self._expect_no_more(self.reached, f"{traffic} has no row for line {left[0]} of {readings}")

    def _difference(self, theirs: str, ours: str) -> str:
        traffic = self._traffic.path.name
        for column, logged, made in zip(self._columns, theirs.split(","), ours.split(","), strict=False):
            if logged != made:
                return f"has {logged:.40} for {column}, but {traffic} gives {made}"
        return f"is {theirs!r:.200}, but {traffic} gives {ours!r}"

    def _expect_no_more(self, time: float, difference: str) -> None:
        """A segment that was cut short may lack the end of either log, but nothing of a finished step."""
        finished = (_end_of(step) for step in (*self._steps, *self._returns))
        if self._original.status == "complete" or any(end > round(time, 4) for end in finished):
            raise _Departure(difference)

    def _expect_every_step(self) -> None:
        """With no marks, this is all that shows that the readings were cut short."""
        if (thermal := self._stored.config.thermal) and not self._original.marked:
            unlogged = 0.0 if thermal.sample_interval == 1 else 3 * thermal.sample_interval + _LONGEST_BLIND
            if late := next((s for s in self._steps if _end_of(s) > self.reached + unlogged), None):
                raise _Departure(f"{self._readings.name} ends at {self.reached} s, before step {late.number}")

    def _attend(self, time: float) -> None:
        self._stop.check()
        if reason := self._operator.stop_reason():
            raise Stopped(reason)
        if end := self._stored.manifest.segments[-1].end_s:
            self._operator.progress(min(time / end, 1.0), "Replaying")
