"""A table's cells, parsed by pandas, with the line that each came from."""

import csv
import io
import itertools
import re
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from . import cells
from .shape import COMMENT, MOST_COLUMNS, SPACES, Recognise, Shape, find_shape, join_dates_to_times, split

if TYPE_CHECKING:
    from pandas import DataFrame, Index

MOST_CELLS = 50_000_000
_OVERLOAD = 9e37  # SCPI instruments write 9.9e37 for an overload, and 9.91e37 for no reading
_MISSING = sorted({"NaN", *cells.MISSING, *map(str.upper, cells.MISSING)})  # these keep a column numeric
_LINES_REPEATED = 100
_FOOT = 20  # rows
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average|avg|median|std ?dev)\W*", re.IGNORECASE)
_STAMP_HEADINGS = re.compile(r"\bdate\s+time\b", re.IGNORECASE)


@dataclass(frozen=True)
class Part:
    """A whole file, a worksheet or a block, as text. ``lines_above`` it are in the file, but not in it.

    A DataFrame has ``row_labels``, which name its rows in place of their lines. In a part that ``is_log``,
    headings that come again are passed over; elsewhere they may start another curve. ``notes`` are warnings.
    """

    file: str
    text: str
    name: str = ""
    lines_above: int = 0
    row_labels: "Index | None" = None
    is_log: bool = False
    notes: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.file} [{self.name}]" if self.name else self.file

    def with_shape(self, recognise: Recognise) -> "tuple[Part, Shape] | None":
        shape = find_shape(self.text, recognise)
        if shape and shape.separator == SPACES and not _STAMP_HEADINGS.search(self.text[:20_000]):
            joined = join_dates_to_times(self.text) if ":" in self.text else self.text
            if joined != self.text:
                return replace(self, text=joined).with_shape(recognise)
        return (self, shape) if shape else None


class Table:
    def __init__(self, part: Part, shape: Shape) -> None:
        self.label, self.shape, self.headings = part.label, shape, shape.headings
        self._first_line, self._row_labels = part.lines_above + shape.start + 1, part.row_labels
        text, start = part.text, _offset(part.text, shape.start)
        self.preamble, self.notes, self.repeated_headings = text[:start], list(part.notes), []
        if part.is_log:
            text, self.repeated_headings = _without_repeats(text, start, shape.separator)
        if self.repeated_headings:
            first = self._first_line + self.repeated_headings[0]
            self.notes.append(
                f"{self.label}: the headings come again at line {first}; all was read as one log"
            )
        self._text, self._start = _without_comments(text, start, shape.separator)
        self._frame = self._parse()
        self._refuse_extra_numbers()

    def numbers(self, column: int) -> Floats:
        """NaN where a cell is empty, and ``cells.BAD`` where it holds no number."""
        series = self._frame[column]
        if series.dtype.kind in "fiu":
            values = np.asarray(series, dtype=float)
        else:
            values = cells.numbers(series.tolist(), self.shape.decimal)
        overloads = (values > _OVERLOAD) | (values < -_OVERLOAD)
        return np.where(overloads, cells.BAD, values) if overloads.any() else values

    def clock(self, column: int) -> Floats | None:
        """Seconds since midnight, if the column holds times of day."""
        series = self._frame[column]
        if series.dtype.kind in "fiu" or not any(cells.is_clock(str(cell)) for cell in series.dropna()[:5]):
            return None
        return cells.clock_seconds(series.tolist())

    def misaligned(self) -> np.ndarray:
        """Short rows where spaces part the cells: nothing shows which cell is the missing one."""
        if self.shape.separator != SPACES:
            return np.zeros(len(self._frame), dtype=bool)
        return np.asarray(self._frame[len(self.headings) - 1].isna())

    def totals(self) -> list[int]:
        """The rows at the foot that a spreadsheet's user labelled as a sum or a mean."""
        if all(dtype.kind in "fiu" for dtype in self._frame.dtypes):
            return []
        foot = self._frame.iloc[-_FOOT:].select_dtypes(exclude="number")
        first = len(self._frame) - len(foot)
        labels = enumerate(foot.to_numpy().tolist(), start=first)
        return [row for row, texts in labels if any(_TOTAL.fullmatch(str(text)) for text in texts)]

    def filled(self, rows: np.ndarray) -> np.ndarray:
        """Those of these rows that hold anything."""
        held = self._frame.iloc[rows].replace(r"^\s*$", np.nan, regex=True).notna()
        return rows[np.asarray(held).any(axis=1)]

    def cell(self, row: int, column: int) -> str:
        return str(self._frame.iat[row, column]).strip()

    def describe(self, column: int) -> str:
        heading = self.headings[column] if column < len(self.headings) else ""
        return f"column {column + 1} {heading[:60]!r}" if heading else f"column {column + 1}"

    def line(self, row: int) -> str:
        """Where the user will find a row, such as ``line 12``."""
        if (labels := self._row_labels) is None:
            return f"line {self._line_number(row)}"
        at = self._first_line + row - 1
        return f"row {labels[at]}" if 0 <= at < len(labels) else "the headings"

    def _line_number(self, row: int) -> int:
        if self._text.find('"', self._start) < 0:
            return self._first_line + row
        # A quoted cell may run over several lines.
        reader = csv.reader(io.StringIO(self._text[self._start :]), delimiter=self.shape.separator)
        try:
            sum(1 for _ in itertools.islice(reader, row))
        except csv.Error:
            return self._first_line + row
        return self._first_line + reader.line_num

    def place(self, row: int, column: int) -> str:
        return f"{self.label}, {self.line(row)}, {self.describe(column)}"

    def _parse(self) -> "DataFrame":
        from pandas.errors import ParserError, ParserWarning

        try:
            return self._read_csv(len(self.headings))
        except (ParserError, ParserWarning):  # rows longer than the headings, or an open quote
            lines = self._text[self._start :].split("\n")
        separator = self.shape.separator
        widths = (
            len(split(row, SPACES)) if separator == SPACES else row.count(separator) + 1 for row in lines
        )
        try:
            return self._read_csv(max(len(self.headings), *widths))
        except (ParserError, ParserWarning) as error:
            if (row := next((at for at, line in enumerate(lines) if line.count('"') % 2), None)) is None:
                raise InputError(f"{self.label} is not a readable table: {str(error).strip()}") from None
            raise InputError(
                f"{self.label}, line {self._first_line + row}: a quote is never closed"
            ) from None

    def _read_csv(self, width: int) -> "DataFrame":
        import pandas as pd

        # Rows are no shorter than a byte, so a small file needs no count of them.
        too_many = width * len(self._text) > MOST_CELLS and width * self._text.count("\n") > MOST_CELLS
        if too_many or width > MOST_COLUMNS:
            raise InputError(
                f"{self.label} is over the limit of {MOST_COLUMNS} columns or {MOST_CELLS:,} cells"
            )
        missing = _MISSING
        if self.shape.separator == SPACES:  # or a row that ends in n/a would seem to be short
            missing = dict.fromkeys(range(width), _MISSING) | {len(self.headings) - 1: ["", "nan", "NaN"]}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                _Tail(self._text, self._start),
                sep=r"\s+" if self.shape.separator == SPACES else self.shape.separator,
                decimal=self.shape.decimal,
                header=None,
                names=list(range(width)),
                index_col=False,
                skip_blank_lines=False,  # so that a row's index gives its line
                skipinitialspace=self._text.find(" ", self._start) >= 0,  # it adds a fifth to the time
                keep_default_na=False,
                na_values=missing,
            )

    def _refuse_extra_numbers(self) -> None:
        """A remark may follow a row. A number there shows that the cells are not under their headings."""
        extra = len(self.headings)
        if self._frame.shape[1] > extra and (found := np.isfinite(self.numbers(extra))).any():
            hint = "; with decimal commas, part the cells by semicolons" * (self.shape.separator == ",")
            line = self.line(int(found.argmax()))
            raise InputError(f"{self.label}, {line}: more cells than the table's {extra} columns{hint}")


class _Tail(io.StringIO):
    """A text from some position on, in pieces: copying a large one whole costs a fifth of parsing it."""

    def __init__(self, text: str, start: int) -> None:
        super().__init__()
        self._text, self._position = text, start

    def read(self, size: int | None = -1, /) -> str:
        start = self._position
        self._position = len(self._text) if size is None or size < 0 else start + size
        return self._text[start : self._position]


def _offset(text: str, lines: int) -> int:
    position = 0
    for _ in range(lines):
        position = text.find("\n", position) + 1 or len(text)
    return position


def _without_repeats(text: str, start: int, separator: str) -> tuple[str, list[int]]:
    """A restarted logger writes its heading lines again. They become empty; these are their rows."""
    blank = f" \t{separator}"
    above = [line.strip(blank) for line in text[:start].split("\n") if re.search(r"[^\W\d_]", line)]
    if not above or all(text.find(line, start) < 0 for line in above[-2:]):
        return text, []
    repeated, lines = set(above[-_LINES_REPEATED:]), text[start:].split("\n")
    rows = [row for row, line in enumerate(lines) if line.strip(blank) in repeated]
    for row in rows:
        lines[row] = ""
    return text[:start] + "\n".join(lines), rows


def _without_comments(text: str, start: int, separator: str) -> tuple[str, int]:
    """The data, and where they start. Comments become empty lines, so that the rest keep their numbers."""
    marks = "#!%/=\xa0;".replace(separator, "")
    if all(text.find(mark, start) < 0 for mark in marks) and "---" not in text[start : start + 2000]:
        return text, start
    body = re.sub(rf"^{COMMENT}.*", "", text[start:], flags=re.MULTILINE)
    others = "" if separator == SPACES else re.escape(separator)
    body = re.sub(rf'(?<=\d) +(?!#N/A|#[A-Z/0]+[!?])[#!][^\n"{others}]*$', "", body, flags=re.MULTILINE)
    return body.replace("\xa0", " ") if separator == SPACES else body, 0
