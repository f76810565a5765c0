"""A LabVIEW measurement file (``.lvm``) as plain tables, with units in their headings and a time in each row.

Such a file has a header, and then segments: a header with a cell for each channel, headings, and rows.
"""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from ...errors import InputError
from .cells import clock_seconds, is_clock
from .headings import readings
from .shape import MOST_COLUMNS, split
from .table import Part
from .units import find_unit

_MOST_TABLES = 200
_SIGNATURE = re.compile(r'^[ "]*LabVIEW Measurement', re.IGNORECASE | re.MULTILINE)
_HEADER = re.compile(r'\n[ "]*(?:LabVIEW Measurement|Channels|Notes|Test_|UUT_|\*\*\*Start_Special)', re.I)
_HEADER_END = re.compile(r"\*\*\*End_of_Header\*\*\*.*", re.IGNORECASE)
_SPECIAL_END = re.compile(r"\*\*\*End_Special\*\*\*.*", re.IGNORECASE)
_HEADINGS = re.compile(r'[\s,;"]*?\n([ "]*X_Value.*)', re.IGNORECASE)
_TAGS = ("samples", "date", "time", "y_unit_label", "x_unit_label", "x_dimension", "x0", "delta_x")


@dataclass(frozen=True)
class _Segment:
    """``tags`` hold a cell for each column. ``rows`` start on the line after ``line``, with a line end."""

    tags: dict[str, list[str]]
    names: list[str]
    line: int
    rows: str

    @property
    def is_timed(self) -> bool:
        return self.tag("x_dimension").lower() in ("time", "")

    def tag(self, name: str, column: int = 1) -> str:
        cells = self.tags.get(name, [])
        return cells[column] if column < len(cells) else ""


def is_labview(text: str) -> bool:
    return bool(_SIGNATURE.search(text[:1000]) and _HEADER_END.search(text[:100_000]))


def labview_parts(part: Part) -> list[Part]:
    """One table for each run of segments that have the same channels."""
    mark = re.search(r'(?:Channels|_Version)[ "]*([\t,;|])', part.text[:100_000], re.IGNORECASE)
    separator = mark[1] if mark else "\t"
    segments = (each for each in _segments(part, separator) if re.search(r"\d", each.rows))
    runs = itertools.groupby(segments, lambda each: (each.names, each.tags.get("y_unit_label")))
    tables = [_table(part, list(run), separator) for _, run in itertools.islice(runs, _MOST_TABLES + 1)]
    if not tables:
        raise InputError(f"{part.label} is a LabVIEW file with no rows under a line of X_Value headings")
    if len(tables) > _MOST_TABLES:
        raise InputError(f"{part.label} is over the limit of {_MOST_TABLES} changes of its channels")
    if len(tables) == 1:
        return tables
    return [replace(each, name=f"{part.name} segment {at}".strip()) for at, each in enumerate(tables, 1)]


def _segments(part: Part, separator: str) -> Iterator[_Segment]:
    text, tags, names = "\n" + part.text, {}, []
    header, line, counted = _HEADER.search(text), 0, 0
    while header:
        special = "*" in header[0]
        if (end := (_SPECIAL_END if special else _HEADER_END).search(text, header.end())) is None:
            place = f"{part.label}, line {text.count(chr(10), 0, header.end())}"
            raise InputError(f"{place}: this LabVIEW header never ends; the file may be cut short")
        if not special:
            rows = (split(each, separator) for each in text[header.start() + 1 : end.start()].splitlines())
            tags = {row[0].lower(): row for row in rows if row and row[0].lower() in _TAGS}
        start = end.end()
        if headings := _HEADINGS.match(text, start):
            names, start = split(headings[1], separator)[: MOST_COLUMNS + 1], headings.end()
        header = _HEADER.search(text, start)
        line, counted = line + text.count("\n", counted, start), start
        if names:
            yield _Segment(tags, names, line, text[start : header.start() if header else None])


def _table(part: Part, segments: list[_Segment], separator: str) -> Part:
    """Headers become empty lines, so that the rows keep their numbers."""
    first, notes = segments[0], []
    headings = io.StringIO()
    csv.writer(headings, delimiter=separator, lineterminator="").writerow(
        _heading(first, column, notes) for column in range(len(first.names))
    )
    filled = [at for at, count in enumerate(first.tags.get("samples", [])) if at and _number(count) > 0]
    rates = {(first.tag("samples", at), first.tag("delta_x", at)) for at in filled}
    if len(rates) > 1 and any(_number(samples) > 1 for samples, _ in rates):
        notes.append("the channels differ in Samples or Delta_X, yet each row was taken for one moment")
    pieces, line = [headings.getvalue()], first.line
    for segment, rows in zip(segments, _timed_rows(segments, separator, notes), strict=True):
        pieces += ["\n" * (segment.line - line), rows]
        line = segment.line + rows.count("\n")
    told = tuple(f"{part.label}: {note}" for note in dict.fromkeys(notes))
    return replace(part, text="".join(pieces), lines_above=part.lines_above + first.line - 1, notes=told)


def _heading(segment: _Segment, column: int, notes: list[str]) -> str:
    name = segment.names[column]
    if name.lower() == "x_value":
        if column:  # each channel has its own, and the first stands for them all
            return f"X of channel {[each.lower() for each in segment.names[: column + 1]].count('x_value')}"
        dimension, unit = segment.tag("x_dimension"), segment.tag("x_unit_label")
        if segment.is_timed:
            return f"{name} ({unit or 's'})"
        return f"{dimension} ({unit})" if unit else dimension
    label = segment.tag("y_unit_label", column).strip("()[]")
    own = next((way.unit for way in readings(name) if way.unit and way.name), None)
    if not label or (own and own == find_unit(label)):
        return name
    if own and name.endswith((")", "]")):  # a DAQ's label stays Volts after its signal was scaled
        notes.append(
            f"{name[:60]!r} is taken to be in {own.symbol}, though its Y_Unit_Label is {label[:30]!r}"
        )
        return name
    return f"{name} ({label})"


def _timed_rows(segments: list[_Segment], separator: str, notes: list[str]) -> Iterator[str]:
    """Where X_Value is empty, or starts again in each segment, the time comes from the headers."""
    starts = [_first_cell(each.rows.lstrip("\n"), separator) for each in segments]
    ends = [_first_cell(each.rows.rstrip().rpartition("\n")[2], separator) for each in segments]
    has_x = any(starts)
    goes_back = any(_number(b) <= _number(a) for a, b in zip(ends, starts[1:], strict=False))
    if has_x and not (goes_back and segments[0].is_timed):
        yield from (each.rows for each in segments)
        return
    origin = _stamp(segments[0])
    for segment, x in zip(segments, starts, strict=True):
        lines = segment.rows.split("\n")
        rows = [at for at, line in enumerate(lines) if line.strip(f' "{separator}')]
        if segment.is_timed:
            start = 0.0 if segment is segments[0] else _stamp(segment) - origin
        else:
            start = _number(segment.tag("x0"))
        step = _number(segment.tag("delta_x"))
        if not has_x and len(rows) > _number(segment.tag("samples")):
            notes.append(f"it has no X_Value, so its rows were taken to be Delta_X = {step:g} apart")
        comma = separator != "," and "," in segment.tag("delta_x")
        for count, at in enumerate(rows):
            cell, _, rest = lines[at].partition(separator)
            value = start + (_number(cell) - _number(x) if has_x else count * step)
            if math.isfinite(value):
                lines[at] = f"{value:.6f}".replace(".", "," if comma else ".") + separator + rest
        yield "\n".join(lines)


def _first_cell(line: str, separator: str) -> str:
    return line[:100].partition(separator)[0].strip(' "')


def _stamp(segment: _Segment) -> float:
    """When the segment began, in seconds; NaN if its header does not say."""
    day, time = re.fullmatch(r"(\d{4})\D(\d\d?)\D(\d\d?)", segment.tag("date")), segment.tag("time")
    if not (day and is_clock(time)):
        return math.nan
    try:
        return 86400.0 * date(*map(int, day.groups())).toordinal() + float(clock_seconds([time])[0])
    except ValueError:
        return math.nan


def _number(cell: str) -> float:
    try:
        return float(cell.strip(' "').replace(",", "."))
    except ValueError:
        return math.nan
