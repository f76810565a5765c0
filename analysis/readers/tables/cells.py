"""Numbers and times of day, as people write them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...arrays import Floats

BAD = math.inf  # marks a cell that is neither a number nor empty (NaN)

# How spreadsheets, loggers and people write "no reading".
_MISSING = (
    "nan -nan +nan nat n/a na n.a. n.a <na> null none missing - -- --- ---- \u2013 \u2014 ? "
    "#n/a #n/a! #na #nv #n/d #n/b #div/0! #value! #num! #ref! #name? #null! 1.#qnan -1.#ind "
    "t.over t.under s.over s.under"
)
MISSING = frozenset(["", *_MISSING.split()])

_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\u2019 \xa0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CLOCK = re.compile(r"(?<![\d:])(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?", re.IGNORECASE)
_LONGEST_CELL = 100


def is_number(cell: str) -> bool:
    cell = _tidy(cell)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return not math.isinf(_clock_seconds(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that are surely decimal in these cells: that of ``0,7`` is, and that of ``26,500`` is not."""
    sure = (c for c in map(_tidy, cells) if _PLAIN.fullmatch(c) and not _DECIMAL_OR_THOUSANDS.fullmatch(c))
    return {mark for cell in sure for mark in ".," if mark in cell}


def numbers(cells: Sequence[object], decimal: str) -> Floats:
    """A column in which pandas found some text. ``decimal`` is the file's usual decimal mark."""
    texts = [_tidy(cell) for cell in cells if isinstance(cell, str)]
    grouped = (_GROUPED.fullmatch(text) for text in texts if not _PLAIN.fullmatch(text))
    thousands = {match[2] for match in grouped if match}
    other = "," if decimal == "." else "."
    decimals = {decimal} | decimal_marks(text for text in texts if other in text)
    return np.array([_number(cell, decimals, thousands) for cell in cells], dtype=float)


def clock_seconds(cells: Sequence[object]) -> Floats:
    """Seconds since midnight. Any date is passed over, so the order of its day and month does not matter."""
    return np.array([math.nan if _is_empty(cell) else _clock_seconds(str(cell)) for cell in cells])


def _tidy(cell: str) -> str:
    cell = cell.strip().removeprefix("'").replace("\u2212", "-")
    return cell if len(cell) <= _LONGEST_CELL else "too long"


def _is_empty(cell: object) -> bool:
    return str(cell).strip().lower() in MISSING


def _number(cell: object, decimals: set[str], thousands: set[str]) -> float:
    if isinstance(cell, float):
        return cell
    text = _tidy(str(cell))
    if _DECIMAL_OR_THOUSANDS.fullmatch(text):
        mark = text[-4]
        if (mark in decimals) == (mark in thousands):
            return BAD
        return float(text.replace(mark, "." if mark in decimals else ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return math.nan if _is_empty(text) else BAD


def _clock_seconds(text: str) -> float:
    clock = _CLOCK.search(text[:_LONGEST_CELL])
    if not clock or not (clock[3] or clock[4] or clock.start()):  # a bare 10:30 may be minutes or hours
        return BAD
    hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
