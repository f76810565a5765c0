"""Running a procedure again against the record of its instruments."""

import contextlib
import math
from collections import Counter
from dataclasses import astuple, replace
from itertools import zip_longest
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...sim.replay import RecordDiffers, RecordEnded
from ..operator import Operator
from ..runs import records
from ..runs.records import Step
from ..runs.result import RunResult
from ..runs.stored import StoredRun
from ..runs.writer import RunWriter, choose_folder
from ..stations.station import ReplayStation
from .segment import Emit, Ending, conclude, conduct, ending_for


def replay(
    run: str | PathLike[str], *, out: str | PathLike[str] | None = None, operator: Operator | None = None
) -> RunResult:
    """Repeat a stored run, every segment of it, with no lab and no waiting, into the new folder ``out``.

    It ends as the original did. If it parts from the record it fails, naming the first difference.
    """
    stored = StoredRun.open(Path(run))
    if not (traffic := stored.folder / records.traffic_name(1)).is_file():
        raise InputError(f"{traffic} is missing, so there is nothing to replay")
    name = stored.folder.resolve().name
    folder = choose_folder(None if out is None else Path(out), f"replay-{stored.manifest.kind}")
    manifest = replace(stored.manifest, bench="replay", replay_of=name, segments=[])
    writer = RunWriter.create(folder, stored.config_text, manifest)
    ending: Ending = ("complete", None)
    for segment, original in enumerate(stored.manifest.segments, start=1):
        writer.begin_segment(original.start_s, original.instruments)
        departure = _replay_segment(stored, writer, operator or Operator())
        killed: Ending = ("aborted", "the recorded run was cut off here")
        ending = departure or (
            killed if original.status == "incomplete" else (original.status, original.error)
        )
        writer.end_segment(*ending, stored.end_of(segment), outputs_off=True)
        if departure:
            break
    end = stored.end_of(writer.segment)
    return conclude(stored.config, stored.config_text, writer, ending, end, outputs_off=True)


def _replay_segment(stored: StoredRun, writer: RunWriter, operator: Operator) -> Ending | None:
    """None if it went as recorded."""
    segment = writer.segment
    original = stored.manifest.segments[segment - 1]
    expected = [step for step in stored.steps if step.segment == segment]
    station = ReplayStation(stored.config, original.start_s, stored.traffic(segment), original.instruments)
    cut_short = original.status != "complete"
    admit = _no_more_than(results=len(stored.readings(segment)), step=len(expected)) if cut_short else None
    try:
        with station.attended(operator), contextlib.suppress(*([RecordEnded] if cut_short else [])):
            conduct(stored.config, station, writer, admit)
            station.playback.expect_end()
        station.journal.check()
    except (RecordEnded, RecordDiffers) as difference:
        return "failed", f"the replay departs from the record: {difference}"
    except Exception as error:
        ending = ending_for(error, writer.folder)
        if not (cut_short and ending[0] == "failed" and station.playback.exhausted()):
            return ending
    for ours, theirs in zip_longest([step for step in writer.steps if step.segment == segment], expected):
        if not (ours and theirs and _same(ours, theirs)):
            return "failed", f"the replay departs from the record: it gives {ours}, but the run has {theirs}"
    return None


def _no_more_than(**limits: int) -> Emit:
    """A run that was cut short may have heard more than it had time to write down."""
    counts: Counter[str] = Counter()

    def admit(topic: str, _record: object) -> None:
        counts[topic] += 1
        if counts[topic] > limits.get(topic, math.inf):
            raise RecordEnded

    return admit


def _same(ours: Step, theirs: Step) -> bool:
    """Another computer may round a sum otherwise."""
    return all(
        a == b or (isinstance(a, float) and isinstance(b, float) and math.isclose(a, b, rel_tol=1e-6))
        for a, b in zip(astuple(ours), astuple(theirs), strict=True)
    )
