"""Curves that stand one under another, each below headings of its own, as CST and Siglent save them."""

import dataclasses
import itertools
import re
from dataclasses import dataclass

from ...errors import InputError
from ..tables.shape import Shape, find_shape, split
from ..tables.table import Part
from .blocks import MOST_BLOCKS
from .roles import FREQUENCY, surely
from .traces import plain_headings

_ROW = r"""[ \t"',;|]*+[-+\u2212]?(?:\d++[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d++)?"?[ \t,;|]"""
_FIRST_ROW = re.compile(rf"^{_ROW}", re.MULTILINE)
_GAP = re.compile(rf"\n(?:(?!{_ROW}).*\n)++")  # the lines after a row of numbers, up to the next
_NO_DIGIT_FIRST = re.compile(r"\n[^0-9\n]")
_MAY_BE_HEADINGS = re.compile(r"freq|frq|stimulus|hz|\bf\b", re.IGNORECASE)
_MOST_GAPS = 5 * MOST_BLOCKS
_ROWS_SAMPLED = 3


@dataclass(frozen=True)
class _Head:
    """The lines above a curve, from ``start`` to its first row. ``column`` is that of the frequency."""

    start: int
    first_row: int
    shape: Shape
    column: int

    @property
    def axis(self) -> str:
        return self.shape.headings[self.column]


def stacked(part: Part) -> list[Part]:
    """Each curve as a table of its own, or else the whole part."""
    text = part.text
    first = _FIRST_ROW.search(text)
    if not (first and _may_have_headings(text, first.start())):
        return [part]
    gaps = itertools.chain(
        [(0, first.start())], ((gap.start() + 1, gap.end()) for gap in _GAP.finditer(text, first.start()))
    )
    likely = list(itertools.islice((gap for gap in gaps if _MAY_BE_HEADINGS.search(text, *gap)), _MOST_GAPS))
    if len(likely) == _MOST_GAPS:
        raise InputError(f"{part.label} is over the limit of {MOST_BLOCKS} blocks or {_MOST_GAPS} remarks")
    heads = [head for gap in likely if (head := _head(text, *gap))]
    heads = [head for head in heads if head.axis == heads[0].axis or _names_frequency_and_unit(head.axis)]
    starts = [0] + [now.start for before, now in itertools.pairwise(heads) if not _goes_on(text, before, now)]
    if len(starts) > MOST_BLOCKS:
        raise InputError(f"{part.label} is over the limit of {MOST_BLOCKS} blocks")
    if len(starts) < len(heads):
        part = dataclasses.replace(part, is_log=True)  # so that the table passes over its pages' headings
    if len(starts) == 1:
        return [part]
    found, lines = [], part.lines_above
    for number, (start, end) in enumerate(itertools.pairwise([*starts, len(text)]), start=1):
        name = f"{part.name} block {number}".strip()
        found.append(dataclasses.replace(part, text=text[start:end], name=name, lines_above=lines))
        lines += text.count("\n", start, end)
    return found


def _may_have_headings(text: str, start: int) -> bool:
    """Two quick looks, which spare most files the slow one at each line."""
    has_letters = any(text.find(letter, start) >= 0 for letter in "fFzZS")
    return has_letters and bool(_NO_DIGIT_FIRST.search(text, start))


def _head(text: str, start: int, first_row: int) -> _Head | None:
    """None where the lines are only remarks."""
    end = first_row
    for _ in range(_ROWS_SAMPLED):
        end = text.find("\n", end) + 1 or len(text)
    shape = find_shape(text[start:end], lambda headings: 0 if _frequency_column(headings) is None else 2)
    if shape is None or (column := _frequency_column(shape.headings)) is None:
        return None
    return _Head(start, first_row, shape, column)


def _names_frequency_and_unit(heading: str) -> bool:
    """As the end of a remark, such as ``at 30 GHz``, does not."""
    return bool((fit := surely(FREQUENCY).match(heading)) and fit[1].unit)


def _frequency_column(headings: list[str]) -> int | None:
    plain = enumerate(plain_headings(headings))
    return next((at for at, heading in plain if FREQUENCY.match(heading)), None)


def _goes_on(text: str, before: _Head, now: _Head) -> bool:
    """Whether these are only the same headings again, as on a new page of one sweep."""
    lines = set(text[now.start : now.first_row].split("\n"))
    if now.shape.headings != before.shape.headings or lines - set(
        text[before.start : before.first_row].split("\n")
    ):
        return False
    last_row = text.rfind("\n", 0, now.start - 1) + 1
    first, last, following = (
        _frequency(text, row, now) for row in (before.first_row, last_row, now.first_row)
    )
    return (last - first) * (following - last) >= 0 and following != last


def _frequency(text: str, row: int, head: _Head) -> float:
    cells = split(text[row : row + 20_000].partition("\n")[0], head.shape.separator)
    cell = "".join(cells[head.column : head.column + 1])
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float("nan")
