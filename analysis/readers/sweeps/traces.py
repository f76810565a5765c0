"""A table's columns as traces, whichever way its maker says what they are."""

import dataclasses
import re
from dataclasses import dataclass, field

import numpy as np

from ..tables.layout import Layout
from ..tables.shape import Shape
from ..tables.table import Part, Table
from .notation import EITHER_MAGNITUDE, Trace, find_trace, known_form, plain_heading
from .roles import FREQUENCY

_ANRITSU = re.compile(r"([A-Z]+?)(\d{1,2})(?:\.(\w+))?", re.IGNORECASE)
_S_PARAMETER = re.compile(r"S\d\d", re.IGNORECASE)
_SCIKIT_RF = re.compile(r"s(_\w+)? \d", re.IGNORECASE)
_INDEX = re.compile(r"|index|Unnamed: 0", re.IGNORECASE)  # as pandas heads a column that had no name
_SURELY_HERTZ = 1e8
_SIZE = r"[\d.]+(?:e[-+]?\d+)?"
_COMPLEX = re.compile(rf"(?<![\w.])\(?((?:-?{_SIZE}(?=[-+]))?[-+]?{_SIZE}j)\)?")


@dataclass(frozen=True)
class Headings:
    """What each column is, in plain words. ``frequency_of`` maps a column to its own frequencies' column."""

    plain: list[str]
    frequency_of: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Settings:
    """The different ``values`` in a column, as numbers or text, and which of them each row has."""

    values: list[object]
    codes: np.ndarray


class TraceTable(Table):
    """Its ``headings`` are the plain ones, but a message quotes the file's own."""

    def __init__(self, part: Part, shape: Shape, headings: Headings) -> None:
        self._written = shape.headings
        super().__init__(part, shape)
        self.frequency_of = headings.frequency_of
        self.headings = [self._settled(at, heading) for at, heading in enumerate(headings.plain)]

    def describe(self, column: int) -> str:
        heading = self._written[column] if column < len(self._written) else ""
        return f"column {column + 1} {heading[:80]!r}" if heading else f"column {column + 1}"

    def by_number(self, layout: Layout) -> Layout:
        """The layout, with a number for each column that it names as the file does."""
        written = [heading.casefold() for heading in self._written]
        columns = dict(layout.columns)
        for role, name in layout.columns.items():
            if not (name := str(name).strip().casefold()).isdigit() and written.count(name) == 1:
                columns[role] = written.index(name) + 1
        return dataclasses.replace(layout, columns=columns)

    def settings(self, column: int, rows: np.ndarray, most: int) -> Settings | None:
        """If these rows hold from two to ``most`` values. A label stands for the empty cells below it."""
        cells = self._frame[column]
        if cells.iloc[rows[: 2 * most]].nunique() > most:  # which spares a long column of readings the rest
            return None
        codes, values = cells.ffill().iloc[rows].factorize()
        return Settings(values.tolist(), codes) if 1 < len(values) <= most and codes.min() >= 0 else None

    def _settled(self, column: int, heading: str) -> str:
        if heading.endswith(f"({EITHER_MAGNITUDE})") and heading != self._written[column]:
            unit = "dB" if (self.numbers(column) < 0).any() else "linear"
            return heading.replace(EITHER_MAGNITUDE, unit)
        if heading == "frequency" and _INDEX.fullmatch(self._written[column]):
            values = self.numbers(column)
            return "frequency (Hz)" if (values[np.isfinite(values)] > _SURELY_HERTZ).any() else heading
        return heading


def read_headings(headings: list[str], above: list[str]) -> Headings:
    """``above`` are the lines above the data."""
    if any(re.fullmatch(r"FREQ\d+\.\w*HZ", heading, re.IGNORECASE) for heading in headings):
        return _anritsu(headings, above)
    return Headings(_siglent(headings, above) or plain_headings(headings))


def plain_headings(headings: list[str]) -> list[str]:
    """Those that need no other line to explain them."""
    plain = [plain_heading(heading) for heading in headings]
    own = [at for at, text in enumerate(headings) if _SCIKIT_RF.match(text) and find_trace(text)]
    if own and not any(FREQUENCY.match(heading) for heading in plain):
        # scikit-rf keeps it in the frame's index, and row numbers may stand before that.
        beside = [
            at for at in (own[0] - 1, own[-1] + 1) if 0 <= at < len(plain) and _INDEX.fullmatch(plain[at])
        ]
        if beside:
            plain[beside[0]] = "frequency"
    return plain


def with_magnitudes(part: Part) -> Part:
    """scikit-rf's ``to_dataframe(["s"])`` holds complex numbers, which a table cannot."""
    top = part.text[:50_000]
    if not ("j)" in top and re.search(r"(?<!\w)[sS] \d\D?\d", top)):
        return part
    return dataclasses.replace(part, text=_COMPLEX.sub(_magnitude, part.text))


def setting(name: str, above: list[str]) -> list[str]:
    """The cells that follow ``name`` on a line of an analyzer's header."""
    for line in reversed(above):
        if found := re.match(rf'[\s"!,;|]*{name}"?\s*[:,;|\t](.*)', line, re.IGNORECASE):
            return [cell for text in re.split(r"[,;|\t]|\s\s", found[1]) if (cell := text.strip(' "'))]
    return []


def _magnitude(cell: re.Match[str]) -> str:
    try:
        return repr(abs(complex(cell[1])))
    except (ValueError, OverflowError):
        return cell[0]  # the table's reader names it as no number


def _anritsu(headings: list[str], above: list[str]) -> Headings:
    """ShockLine and VectorStar number each column by its trace, and list the traces' parameters above."""
    cells = {at: cell for at, heading in enumerate(headings) if (cell := _ANRITSU.fullmatch(heading))}
    listed = re.findall(r"\d+", " ".join(setting("TRACE", above)))
    traces = listed or sorted({cell[2] for cell in cells.values()}, key=int)
    if len(parameters := setting("PARAMETER", above)) != len(traces):
        parameters = " ".join(parameters).split()  # single spaces may be all that parts them
    names = dict(zip(traces, parameters, strict=True)) if len(traces) == len(parameters) else {}
    frequencies = {cell[2]: at for at, cell in cells.items() if cell[1].upper() == "FREQ" and cell[3]}
    plain, frequency_of = list(headings), {}
    for at, cell in cells.items():
        if at in frequencies.values():
            plain[at] = f"frequency ({cell[3]})"
        elif cell[2] in frequencies:  # a trace against time has none
            plain[at] = Trace(names.get(cell[2], f"trace {cell[2]}"), known_form(cell[1])).heading
            frequency_of[at] = frequencies[cell[2]]
    return Headings(plain, frequency_of)


def _siglent(headings: list[str], above: list[str]) -> list[str] | None:
    """Every trace is headed alike, and its settings say what it is."""
    if [heading.casefold() for heading in headings[:2]] != ["frequency", "formatted data"]:
        return None
    name, form = ("".join(setting(key, above)[:1]) for key in ("Meas Type", "Format"))
    if not (_S_PARAMETER.fullmatch(name) and form):
        return None
    return ["frequency (Hz)", Trace(name, known_form(form)).heading, *headings[2:]]
