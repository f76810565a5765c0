"""CITIfiles, as the HP 8510 and its successors write them.

scikit-rf's parser is not used: it reads no SEG_LIST and no S21 without the rest of its matrix, and those are
what an analyzer saves.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...fits.sweeps import Sweep, decibels
from .choice import named, several
from .ports import Ports
from .values import numbers

Lines = list[tuple[int, str]]


def is_citi(text: str) -> bool:
    return bool(re.search(r"^[ \t]*CITIFILE\b", text[:10_000], re.IGNORECASE | re.MULTILINE))


def parse_citi(text: str, path: Path, ports: Ports, sheet: str | None) -> Sweep:
    s21, s11 = ports.transmission, ports.reflection
    packages = [_Package(lines, path) for lines in _packages(text)]
    choices = [(at, f"block {at}", ", ".join(each.traces)[:60]) for at, each in enumerate(packages, start=1)]
    among = range(len(packages)) if sheet is None or len(packages) < 2 else named(choices, sheet, str(path))
    holding = [at for at in among if s21 in packages[at].traces]
    if not holding:
        names = ", ".join(name[:20] for at in among for name in packages[at].traces) or "no data"
        raise InputError(f"{path} has no transmission: it holds {names[:100]}, and a loss fit needs {s21}")
    if len(holding) > 1:
        raise several([choices[at] for at in holding], str(path), by_number=True)
    package = packages[holding[0]]
    transmission = package.trace(s21)
    frequency = package.frequency(len(transmission))
    order = np.argsort(frequency, kind="stable")
    reflection = package.trace(s11)[order] if s11 in package.traces else None
    block = f" [block {holding[0] + 1}]" * (len(packages) > 1)
    origin = f"{path}{block}, {len(order)} points: CITIfile {s21}, in Hz, {package.traces[s21]}"
    notes = [f"--sheet {sheet} was not applied to {path}, which has one package"] * (
        sheet is not None and not block
    )
    return Sweep(frequency[order], transmission[order], reflection, tuple(notes), (origin,))


def _packages(text: str) -> list[Lines]:
    packages: list[Lines] = []
    for number, line in enumerate(map(str.strip, text.upper().split("\n")), start=1):
        if line.startswith("CITIFILE"):
            packages.append([])
        elif packages and line and not line.startswith(("#", "!", "COMMENT")):
            packages[-1].append((number, line))
    return packages


class _Package:
    """``traces`` gives each one's format, in the order of their blocks."""

    def __init__(self, lines: Lines, path: Path) -> None:
        self._path = path
        self.traces: dict[str, str] = {}
        self._variables: list[tuple[str, int]] = []
        self._axes: list[Lines] = []
        self._blocks: list[Lines] = []
        rest = iter(lines)
        for number, line in rest:
            match line.split():
                case ["VAR", name, _, count] if re.fullmatch(r"[0-9]{1,9}", count):
                    self._variables.append((name, int(count)))
                case ["DATA", *name, form] if name:
                    if (trace := re.sub(r"\W", "", "".join(name))) in self.traces:
                        raise InputError(f"{path}, line {number}: {trace[:20]} is declared twice")
                    self.traces[trace] = form
                case ["VAR_LIST_BEGIN" | "SEG_LIST_BEGIN"]:
                    self._axes.append(self._block(rest, number))
                case ["BEGIN"]:
                    self._blocks.append(self._block(rest, number))

    def trace(self, name: str) -> Floats:
        """In dB."""
        if len(self._blocks) != len(self.traces):
            raise InputError(f"{self._path} declares {len(self.traces)} traces, but has {len(self._blocks)}")
        form, block = self.traces[name], self._blocks[list(self.traces).index(name)]
        if form not in ("RI", "MAGANGLE", "MA", "MAG", "DBANGLE", "DB"):
            raise InputError(f"{self._path}: {name} is in the unknown format {form[:20]!r}")
        if len(block) != (points := self._points()) or not block:
            raise InputError(f"{self._path}: {name} has {len(block)} points, but the header says {points}")
        widths = (1, 2) if form in ("MAG", "DB") else (2,)
        values = np.array([self._row(line, number, widths) for number, line in block])
        if form == "RI":
            return decibels(values[:, 0] + 1j * values[:, 1])
        return values[:, 0] if form.startswith("DB") else decibels(values[:, 0])

    def frequency(self, points: int) -> Floats:
        names = [name for name, _ in self._variables]
        if "FREQ" not in names or len(self._axes) != len(names):
            raise InputError(f"{self._path} does not list its frequencies")
        pieces, listed = [], 0
        for number, line in self._axes[names.index("FREQ")]:
            is_segment = line.startswith("SEG ")
            values = numbers(line.removeprefix("SEG ").split(), self._path, number)
            count = values[-1] if is_segment else 1
            listed += count
            if len(values) != (3 if is_segment else 1) or not all(0 <= each < 1e30 for each in values):
                raise InputError(f"{self._path}, line {number}: that is not a frequency or a segment")
            if listed <= points:
                pieces += np.linspace(values[0], values[1], int(count)).tolist() if is_segment else values
        if not listed == len(pieces) == points:
            raise InputError(f"{self._path} lists {listed:g} frequencies for {points} points")
        return np.array(pieces)

    def _points(self) -> int:
        for name, count in self._variables:
            if name != "FREQ" and count > 1:
                raise InputError(f"{self._path} also sweeps {name[:20]}; save one value of it alone")
        return dict(self._variables).get("FREQ", 0)

    def _row(self, line: str, number: int, widths: tuple[int, ...]) -> list[float]:
        values = numbers(line.split(","), self._path, number)
        if len(values) not in widths or (min(values) == -np.inf and widths == (2,)):
            raise InputError(f"{self._path}, line {number}: a point is two numbers, with a comma between")
        return values[: widths[0]]

    def _block(self, rest: Iterator[tuple[int, str]], start: int) -> Lines:
        block = []
        for number, line in rest:
            if line.endswith("END"):
                return block
            block.append((number, line))
        raise InputError(f"{self._path}, line {start}: this block has no END; the file is cut short")
