"""How a table is written: its separator, its decimal mark, and where its headings and its data are."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from .cells import decimal_marks, is_clock, is_number
from .headings import readings
from .units import find_unit

SPACES = " "
MOST_COLUMNS = 1000
# A spreadsheet's #N/A is a cell, not a comment.
COMMENT = r'[ \t]*"?(?:#(?!(?i:N/[ADB]|N[AV])\b|[A-Z/0]+[!?])|[!%]|//|;[ ]+[A-Za-z]|[-=_]{3}[-=_ \t,;|+]*$)'
# With each one's weight: spaces and commas also stand inside cells, so they are the weaker evidence.
_SEPARATORS = {"\t": 10, ";": 10, "|": 10, ",": 2, SPACES: 1}
_LINES_SEARCHED, _CHARACTERS_SEARCHED, _ROWS_SAMPLED = 2000, 500_000, 40
_DATE_THEN_TIME = re.compile(r"(?<!\S)(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:\d\d)")

Recognise = Callable[[list[str]], int]


@dataclass(frozen=True)
class Shape:
    """``start`` counts the lines above the data. ``headings`` are empty strings where there are none."""

    separator: str
    decimal: str
    headings: list[str]
    start: int
    title: str


def find_shape(text: str, recognise: Recognise) -> Shape | None:
    """None if no row holds two numbers. ``recognise`` counts the wanted columns among some headings."""
    lines = _opening_lines(text)
    fallback = None
    present = [each for each in _SEPARATORS if any(each in line for line in lines)]
    for separator in sorted(present, key=lambda each: -_SEPARATORS[each] * _fitness(lines, each)):
        rows = [[] if re.match(COMMENT, line) else split(line, separator) for line in lines]
        data = [at for at, row in enumerate(rows) if _values(row)]
        widths = Counter(len(_trimmed(rows[at])) for at in reversed(data))
        for width, _ in widths.most_common(3 if separator == SPACES else 1):
            shape = _shape(lines, rows, data, separator, width, recognise)
            if recognise(shape.headings) >= 2:
                return shape
            fallback = fallback or shape
    return fallback


def find_headings_alone(text: str, recognise: Recognise) -> Shape | None:
    """For a table with no readable row, so that the fault can be named by its line and column."""
    for at, line in enumerate(_opening_lines(text)):
        for separator in _SEPARATORS:
            if separator != SPACES and recognise(headings := split(line, separator)[:MOST_COLUMNS]) >= 2:
                return Shape(separator, ".", headings, at + 1, "")
    return None


def _shape(
    lines: list[str], rows: list[list[str]], data: list[int], separator: str, width: int, recognise: Recognise
) -> Shape:
    above, headings = _find_headings(lines, rows, data, separator, width, recognise)
    start = above + 1
    following = next((at for at in range(start, len(rows)) if any(rows[at])), None)
    if any(headings) and following is not None and _is_units(rows[following]):
        headings, start = _with_units(headings, rows[following], separator), following + 1
    cells = [cell for at in data if at >= start for cell in rows[at]]
    marks = decimal_marks(cells) or {"," for cell in cells if separator != "," and _has_comma(cell)}
    title = next((" ".join(filter(None, row)) for row in rows[: max(above, 0)] if any(row)), "")
    return Shape(separator, "," if marks == {","} else ".", headings, start, title)


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _has_comma(cell: str) -> bool:
    return cell.count(",") == 1 and is_number(cell)


def _opening_lines(text: str) -> list[str]:
    lines, numeric = [], 0
    for line in itertools.islice(re.finditer(".*\n|.+", text[:_CHARACTERS_SEARCHED]), _LINES_SEARCHED):
        lines.append(line[0].rstrip("\n"))
        if (numeric := numeric + bool(re.match(r'[\s"]*[-+.]?\d', line[0]))) == _ROWS_SAMPLED:
            break
    return lines


def _fitness(lines: list[str], separator: str) -> float:
    """The right separator leaves the least text among the numbers."""
    rows = (split(line, separator) for line in lines if not re.match(COMMENT, line))
    counted = ((_values(row), sum(map(bool, row))) for row in rows)
    return sum((values / cells) ** 2 for values, cells in counted if values)


def _values(row: list[str]) -> int:
    """How many numbers and times a row of data holds: two at least, and one a number. For any other, 0."""
    if len(row) < 2 or not (numbers := sum(map(is_number, row[:MOST_COLUMNS]))):
        return 0
    values = numbers + sum(is_clock(cell) for cell in row[:MOST_COLUMNS] if ":" in cell)
    return values if values >= 2 else 0


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)]


def _find_headings(
    lines: list[str], rows: list[list[str]], data: list[int], separator: str, width: int, recognise: Recognise
) -> tuple[int, list[str]]:
    """The line that names most of the wanted columns; or else the one just above the numbers."""
    candidates = {}
    for at in sorted(set(range(data[-1])) - set(data)):
        cells = _heading_cells(lines[at], separator, width, commented=not rows[at])
        # pandas leaves an index unheaded, so one heading may be all that two columns have.
        headed = sum(map(bool, cells))
        is_enough = headed >= 2 or (headed == 1 and width == 2 and recognise(cells) >= 2)
        if is_enough and not any(map(is_number, cells[:1])):
            candidates[at] = cells
    scores = {at: (recognise(cells), bool(rows[at])) for at, cells in candidates.items()}
    best = max(scores.values(), default=(0, False))
    if best[0] >= 2:
        # Headings that come again further down must not hide the rows above them.
        first = min(at for at in scores if scores[at] == best)
        first_data = min(at for at in data if at > first)
        above = max(at for at in scores if scores[at] == best and at < first_data)
        return above, candidates[above]
    start = next(at for at in data if len(rows[at]) >= width)
    for at in reversed(range(start)):
        if at in candidates and len(candidates[at]) >= width and not _is_units_below(at, rows, candidates):
            return at, candidates[at]
        if any(rows[at]) and at not in candidates:
            if not is_number(rows[at][0] or "0"):
                break
            start = at  # a row with a bad or an empty cell
    return start - 1, [""] * width


def _is_units_below(at: int, rows: list[list[str]], candidates: dict[int, list[str]]) -> bool:
    return _is_units(rows[at]) and len(candidates.get(at - 1, ())) >= len(candidates[at])


def _heading_cells(line: str, separator: str, width: int, *, commented: bool) -> list[str]:
    if commented:
        line = re.sub(r'^\s*("?)(?:[#!%]+|//|;) *', r"\1", line)
    if separator != SPACES:  # a spreadsheet keeps the quotes of CST's #"Frequency", and adds its own
        return [cell.strip('"') for cell in split(line, separator)[: MOST_COLUMNS + 1]]
    # Headings hold spaces themselves, so take the first way of parting them that gives one to a column.
    line = line.strip()[:20_000]
    words = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s?(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]))*', line)
    ways = [re.split(r"\s{2,}|\t", line), words, re.split(r"(?<=[)\]])\s+(?![(\[])", line), line.split()]
    if (cells := next((way for way in ways if len(way) == width), None)) is None:
        return []
    return [cell.strip('"') for cell in cells]


def _is_units(row: list[str]) -> bool:
    named = [cell for cell in row if cell.strip("-[]()")]
    if not named:
        return any(row)  # dashes alone
    return not any(map(is_number, row)) and 2 * sum(bool(find_unit(cell)) for cell in named) > len(named)


def _with_units(headings: list[str], units: list[str], separator: str) -> list[str]:
    if separator == SPACES and len(units) != len(headings):
        return headings  # nothing shows which column has no unit
    units = [unit[1:-1] if unit.startswith(("(", "[")) else unit.strip("-") for unit in units]
    units += [""] * len(headings)
    return [_with_unit(name, unit) for name, unit in zip(headings, units, strict=False)]


def _with_unit(heading: str, unit: str) -> str:
    """A heading may name the unit that stands below it too."""
    repeated = any(way.unit and way.name and way.unit == find_unit(unit) for way in readings(heading))
    return f"{heading} ({unit})" if unit and not repeated else heading


def join_dates_to_times(text: str) -> str:
    """So that a time stamp is one cell where spaces part the cells."""
    return _DATE_THEN_TIME.sub(r"\1T", text)
