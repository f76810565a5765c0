"""Two-port Touchstone files, through scikit-rf's text parser.

The parser is handed a tidied copy. Given the file itself it names no line for a fault, reads past some faults
with shifted columns, and takes descending frequencies for a noise block.
"""

import io
import re
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...fits.sweeps import Sweep, decibels, sweep_direction
from .values import numbers

_NOISE_COLUMNS = 5
_PIECE = 5000  # rows at a time, since the parser takes some 600 bytes for each
_UNITS = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz"}
_FORMATS = {"db": "dB and angle", "ma": "magnitude and angle", "ri": "real and imaginary"}
_SIGNATURE = re.compile(r"^[ \t]*(?:\[version\]|#[ \t]*[kmg]?hz[ \t]+s[ \t]+(?:db|ma|ri)\b)", re.I | re.M)
_ENDING = re.compile(r"\.s(\d+)p|\.ts", re.IGNORECASE)

Lines = list[tuple[int, str]]


def is_touchstone(text: str, path: Path) -> bool:
    return bool(_ENDING.fullmatch(path.suffix) or _SIGNATURE.search(text[:50_000]))


def parse_touchstone(text: str, path: Path) -> Sweep:
    option_line, keywords, lines = _sections(text)
    ending = _ENDING.fullmatch(path.suffix)
    ports = keywords.get("number of ports") or (ending and ending[1]) or "2"
    if ports != "2" or "mixed-mode order" in keywords:
        raise InputError(
            f"{path} is a {ports[:9]}-port or mixed-mode file; a loss fit needs a two-port's S21"
        )
    unit, form = _options(option_line, path)
    triangular = keywords.get("matrix format") in ("upper", "lower")
    rows = _ascending(_rows(lines, 7 if triangular else 9, path), path)
    if (count := keywords.get("number of frequencies", str(len(rows))).lstrip("0")) != str(len(rows)):
        raise InputError(f"{path} has {len(rows)} frequencies, but its header says {count[:20]}")

    notes = []
    if option_line is None:
        notes.append(
            f"{path.name} has no option line, so it was read as GHz, magnitude and angle; "
            "if that is wrong, add a first line such as '# Hz S DB R 50'"
        )
    order = "12_21" if triangular else keywords.get("two-port data order")
    if order not in ("12_21", "21_12"):
        order = "21_12"
        if "version" in keywords:
            notes.append(f"{path.name} states no [Two-Port Data Order], so S21 was taken to come before S12")
    header = [
        "[Version] 2.0",
        f"# {unit} s {form} r 50",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {'lower' if triangular else 'full'}",  # a two-port's two triangles are one list
    ]
    pieces = [_parsed(header + rows[at : at + _PIECE]) for at in range(0, len(rows), _PIECE)]
    frequency, s21, s11 = np.concatenate(pieces, axis=1)
    origin = f"{path}, {len(rows)} points: Touchstone S21, in {_UNITS[unit]}, {_FORMATS[form]}"
    return Sweep(frequency, s21, s11, tuple(notes), (origin,))


def _parsed(lines: list[str]) -> Floats:
    """Frequency in Hz, and S21 and S11 in dB."""
    # Imported here because it is slow. Network(path) is avoided because it would try to unpickle the file.
    from skrf.io.touchstone import Touchstone

    stream = io.StringIO("\n".join(lines))
    stream.name = "tidied.s2p"
    with np.errstate(all="ignore"):
        frequency, s = Touchstone(stream).get_sparameter_arrays()
    return np.array([frequency, decibels(s[:, 1, 0]), decibels(s[:, 0, 0])])


def _sections(text: str) -> tuple[tuple[int, str] | None, dict[str, str], Lines]:
    """The option line, the keywords of version 2, and the lines of network data."""
    option_line, keywords, lines = None, {}, []
    in_data = not re.search(r"\[network data\]", text, re.IGNORECASE)
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("!")[0].strip()
        if line.startswith("["):
            keyword, _, value = line[1:].lower().partition("]")
            keywords[keyword] = value.strip()
            in_data = keyword == "network data" or (in_data and not lines)
        elif line.startswith("#"):
            option_line = option_line or (number, line)
        elif line and in_data:
            lines.append((number, line))
    return option_line, keywords, lines


def _options(option_line: tuple[int, str] | None, path: Path) -> tuple[str, str]:
    """The frequency unit and the number format. The standard lets them come in any order, or not at all."""
    unit, form = "ghz", "ma"
    number, line = option_line or (0, "#")
    for word in line[1:].lower().split():
        if word in _UNITS:
            unit = word
        elif word in _FORMATS:
            form = word
        elif word in ("y", "z", "g", "h"):
            raise InputError(f"{path} holds {word.upper()} parameters; save it again as S parameters")
        elif not re.fullmatch(r"s|r?[\d.,()e+j-]*", word):
            raise InputError(f"{path}, line {number}: {word[:30]!r} is not a Touchstone option")
    return unit, form


def _rows(lines: Lines, columns: int, path: Path) -> list[tuple[float, int, str]]:
    """Each row's frequency, first line and text. A row may be wrapped over several lines."""
    decimal_commas = not any("." in line for _, line in lines)
    rows: list[tuple[float, int, str]] = []
    filled, in_noise = 0, False
    for at, (number, line) in enumerate(lines):
        line = line.replace(",", ".") if decimal_commas else line
        values = numbers(line.split(), path, number)
        if not filled and rows and len(values) == _NOISE_COLUMNS and values[0] <= rows[-1][0]:
            # A wrapped row also starts with five numbers, but goes on with fewer.
            in_noise = in_noise or all(len(rest.split()) == _NOISE_COLUMNS for _, rest in lines[at:])
        if in_noise:
            break
        if filled:
            rows[-1] = (*rows[-1][:2], f"{rows[-1][2]} {line}")
        else:
            rows.append((values[0], number, line))
        filled += len(values)
        if filled > columns or len(values) == filled == 3:  # three such rows of a one-port would make nine
            break
        filled %= columns
    if filled:
        raise InputError(f"{path}, line {rows[-1][1]}: a two-port row needs {columns} numbers")
    if not rows:
        raise InputError(f"{path} holds no two-port data")
    return rows


def _ascending(rows: list[tuple[float, int, str]], path: Path) -> list[str]:
    frequency = np.array([row[0] for row in rows])
    direction = sweep_direction(frequency, lambda at: f"{path}, line {rows[at][1]}")
    return [row[2] for row in rows[::direction]]
