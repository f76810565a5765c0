"""Touchstone files of any number of ports, through scikit-rf's text parser.

The parser is handed a tidied copy. Given the file itself it names no line for a fault, reads past some faults
with shifted columns, and takes descending frequencies for a noise block.
"""

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...fits.sweeps import Sweep, decibels, sweep_direction
from .option_line import FORMATS, UNITS, Options, read_options
from .ports import MOST_PORTS, Ports, parameter
from .values import numbers

_NOISE_COLUMNS = 5
_PIECE = 45_000  # numbers at a time, since the parser takes some 70 bytes for each
_CLEARLY_STRONGER_DB = 10.0
_SIGNATURE = re.compile(r"^[ \t]*(?:\[version\]|#[ \t]*[kmg]?hz[ \t]+s[ \t]+(?:db|ma|ri)\b)", re.I | re.M)
_ENDING = re.compile(r"\.s(\d+)p|\.ts", re.IGNORECASE)
# Keysight writes "Measurement: S21", and the others head the columns: "freq[Hz] re:S21 im:S21".
_NAMES_THE_TRACE = re.compile(r"measurements?\s*:|^\W*freq", re.IGNORECASE)
_TRACE = re.compile(r"(?:(?<![a-z\d])|(?<=re|im|db)|(?<=mag|ang))s[(\[]?([1-9]),?([1-9])(?!\d)", re.I)

Lines = list[tuple[int, str]]
Row = tuple[float, int, str]  # its frequency, its first line and its text


@dataclass(frozen=True)
class _Matrix:
    """How a row lists the S parameters. ``part`` is full, upper or lower."""

    ports: int
    part: str
    order: str

    @property
    def columns(self) -> int:
        return 1 + self.ports * (2 * self.ports if self.part == "full" else self.ports + 1)

    @property
    def name(self) -> str:
        return "two-port" if self.ports == 2 else f"{self.ports}-port"

    def column(self, ports: Ports) -> int:
        """Where in a row the transmission starts."""
        row, column = ports.receiver - 1, ports.source - 1
        low, high = sorted((row, column))
        if self.part == "lower":
            return 1 + high * (high + 1) + 2 * low
        if self.part == "upper":
            return 1 + low * (2 * self.ports - low - 1) + 2 * high
        return 1 + 2 * (column * 2 + row if self.order == "21_12" else row * self.ports + column)


def is_touchstone(text: str, path: Path) -> bool:
    return bool(_ENDING.fullmatch(path.suffix) or _SIGNATURE.search(text[:50_000]))


def parse_touchstone(text: str, path: Path, chosen: Ports | None, *, vouched: bool) -> Sweep:
    """``vouched`` is true if the user says that a lone trace is the transmission."""
    notes: list[str] = []
    hashed, keywords, lines = _sections(text)
    options = read_options(hashed, path, notes)
    traces, headed = _named_traces(text, lines)
    lone = headed and len(traces) == 1 and all(len(line.split()) == 3 for _, line in lines)
    matrix = _matrix(keywords, path, notes, lone=lone)
    ports = chosen or Ports()
    if matrix.ports == 1:
        _require_transmission(traces, ports, path, notes, headed=headed, vouched=vouched)
    elif max(ports) > matrix.ports:
        if matrix.ports > 2:
            raise InputError(f"--ports: {path} has {matrix.ports} ports, so none is number {max(ports)}")
        ports = Ports()  # as a thru has, beside a sample with more
        notes.append(f"--ports was not applied to {path.name}, which has only two; its S21 was used")
    elif vouched:
        notes.append(f"--column is for tables, and was not applied to {path.name}; --ports chooses ports")

    rows = _ascending(_rows(lines, matrix, path), path)
    if (count := keywords.get("number of frequencies", str(len(rows))).lstrip("0")) != str(len(rows)):
        raise InputError(f"{path} has {len(rows)} frequencies, but its header says {count[:20]}")
    if options.form == "ma":
        at = matrix.column(ports) if matrix.ports > 1 else 1
        _require_magnitudes(rows, slice(at, at + 1) if options.form_stated else slice(1, None, 2), path)
    frequency, leaving = _parsed(rows, matrix, options, ports.source if matrix.ports > 1 else 1)
    origin = (
        f"{path}, {len(rows)} points: Touchstone {ports.transmission}, "
        f"in {UNITS[options.unit]}, {FORMATS[options.form]}"
    )
    if matrix.ports == 1:
        return Sweep(frequency, leaving[0], None, tuple(notes), (origin,))
    if matrix.ports > 2 and chosen is None:
        _require_path_from_1_to_2(leaving, path, notes)
    return Sweep(frequency, leaving[ports.receiver - 1], leaving[ports.source - 1], tuple(notes), (origin,))


def _matrix(keywords: dict[str, str], path: Path, notes: list[str], *, lone: bool) -> _Matrix:
    if "mixed-mode order" in keywords:
        raise InputError(f"{path} is a mixed-mode file; a loss fit needs a single-ended S21")
    ending = _ENDING.fullmatch(path.suffix)
    count = keywords.get("number of ports") or ("1" if lone else ending and ending[1]) or "2"
    if not (re.fullmatch(r"[0-9]{1,9}", count) and 1 <= (ports := int(count)) <= MOST_PORTS):
        raise InputError(f"{path}: {count[:20]!r} is not a number of ports from 1 to {MOST_PORTS}")
    if (part := keywords.get("matrix format", "full")) not in ("full", "upper", "lower"):
        raise InputError(f"{path}: the [Matrix Format] is Full, Upper or Lower, not {part[:20]!r}")
    if ports != 2:
        return _Matrix(ports, part, "12_21")
    if part != "full":
        return _Matrix(2, "lower", "12_21")  # a two-port's two triangles are one list
    if (order := keywords.get("two-port data order")) in ("12_21", "21_12"):
        return _Matrix(2, part, order)
    if "version" in keywords:
        notes.append(f"{path.name} states no [Two-Port Data Order], so S21 was taken to come before S12")
    return _Matrix(2, part, "21_12")


def _named_traces(text: str, lines: Lines) -> tuple[set[str], bool]:
    """The S parameters that the comments above the data name, and whether a heading names them."""
    above = text[:50_000].split("\n")[: lines[0][0] - 1 if lines else 0]
    headings = [line for line in above if _NAMES_THE_TRACE.search(line) and _TRACE.search(line)]
    found = _TRACE.findall("\n".join(headings or above))
    return {parameter(int(receiver), int(source)) for receiver, source in found}, bool(headings)


def _require_transmission(
    traces: set[str], ports: Ports, path: Path, notes: list[str], *, headed: bool, vouched: bool
) -> None:
    """By the standard a one-port file holds S11, but analyzers save any single trace as one."""
    wanted, named = ports.transmission, " and ".join(sorted(traces)[:4])
    if traces == {wanted}:
        if not (headed or vouched):
            notes.append(
                f"{path.name} is a 1-port file, and was taken for {wanted} because a comment names that; "
                "settle it with --column s21=2"
            )
    elif not vouched:
        raise InputError(
            f"{path} is a 1-port file that {f'names {named}' if traces else 'does not name its trace'}, and "
            f"a loss fit needs {wanted}; if its one trace is the transmission, give --column s21=2"
        )
    elif traces:
        notes.append(f"{path.name} names {named}, but was read as the transmission, as --column says")


def _require_magnitudes(rows: list[Row], magnitudes: slice, path: Path) -> None:
    splits = magnitudes.stop or -1
    for _, number, text in rows:
        for word in text.split(None, splits)[magnitudes]:
            if word[0] == "-" and float(word) < 0:
                raise InputError(
                    f"{path}, line {number}: {float(word):g} is not a magnitude, so the data are not in MA "
                    "form; state their form in the option line, as in '# GHz S RI R 50' or '# Hz S DB R 50'"
                )


def _require_path_from_1_to_2(leaving: Floats, path: Path, notes: list[str]) -> None:
    """Makers number a larger network's ports in different ways, and its S21 may be only a leak."""
    levels = np.sort(leaving[1:], axis=1)[:, leaving.shape[1] // 2]
    strongest = int(levels.argmax()) + 2
    if levels.max() > levels[0] + _CLEARLY_STRONGER_DB:
        raise InputError(
            f"{path} has {len(leaving)} ports, and from port 1 it passes {levels.max():.1f} dB to port "
            f"{strongest} but {levels[0]:.1f} dB to port 2; name the sample's, as in --ports 1,{strongest}"
        )
    notes.append(f"{path.name} has {len(leaving)} ports, and its S21 was used; settle it with --ports 1,2")


def _parsed(rows: list[Row], matrix: _Matrix, options: Options, source: int) -> tuple[Floats, Floats]:
    """Frequency in Hz, and for each port what leaves it, in dB, of a signal into ``source``."""
    # Imported here because it is slow. Network(path) is avoided because it would try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    header = [
        "[Version] 2.0",
        f"# {options.unit} s {options.form} r 50",
        f"[Two-Port Data Order] {matrix.order}",
        f"[Matrix Format] {matrix.part}",
    ]
    pieces, step = [], max(_PIECE // matrix.columns, 1)
    for at in range(0, len(rows), step):
        stream = io.StringIO("\n".join(header + [row[2] for row in rows[at : at + step]]))
        stream.name = f"tidied.s{matrix.ports}p"
        with np.errstate(all="ignore"):
            frequency, s = Touchstone(stream).get_sparameter_arrays()
        pieces.append(np.vstack([frequency, decibels(s[:, :, source - 1].T)]))
    whole = np.concatenate(pieces, axis=1)
    return whole[0], whole[1:]


def _sections(text: str) -> tuple[Lines, dict[str, str], Lines]:
    """The lines that start with #, the keywords of version 2, and the lines of network data."""
    hashed, keywords, lines = [], {}, []
    in_data = not re.search(r"\[network data\]", text, re.IGNORECASE)
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("!")[0].strip()
        if line.startswith("["):
            keyword, _, value = line[1:].lower().partition("]")
            keywords[keyword] = value.strip()
            in_data = keyword == "network data" or (in_data and not lines)
        elif line.startswith("#"):
            hashed.append((number, line))
        elif line and in_data:
            lines.append((number, line))
    return hashed, keywords, lines


def _rows(lines: Lines, matrix: _Matrix, path: Path) -> list[Row]:
    """A row may be wrapped over several lines."""
    decimal_commas = not any("." in line for _, line in lines)
    columns, may_have_noise = matrix.columns, matrix.ports == 2
    rows: list[Row] = []
    filled, start, frequency, pieces = 0, 0, 0.0, []
    for at, (number, line) in enumerate(lines):
        line = line.replace(",", ".") if decimal_commas else line
        values = numbers(line.split(), path, number)
        if not filled:
            # A wrapped row also starts with five numbers, but goes on with fewer.
            steps_back = may_have_noise and rows and len(values) == _NOISE_COLUMNS and values[0] <= frequency
            if steps_back and all(len(lines[i][1].split()) == _NOISE_COLUMNS for i in range(at, len(lines))):
                break
            start, frequency, pieces = number, values[0], []
        elif len(values) == filled == 3:  # three such rows of a one-port would make a two-port's nine
            break
        pieces.append(line)
        if (filled := filled + len(values)) > columns:
            break
        if filled == columns:
            rows.append((frequency, start, " ".join(pieces)))
            filled = 0
    if filled:
        raise InputError(f"{path}, line {start}: a {matrix.name} row needs {columns} numbers")
    if not rows:
        raise InputError(f"{path} holds no {matrix.name} data")
    return rows


def _ascending(rows: list[Row], path: Path) -> list[Row]:
    frequency = np.array([row[0] for row in rows])
    return rows[:: sweep_direction(frequency, lambda at: f"{path}, line {rows[at][1]}")]
