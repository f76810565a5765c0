"""Which of a file's worksheets and blocks holds the sweep that is wanted."""

import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ..tables.headings import Role
from ..tables.layout import Layout
from ..tables.opening import no_table, recogniser
from ..tables.shape import Recognise, Shape, find_headings_alone
from ..tables.table import Part
from .blocks import blocks
from .notation import run_of
from .roles import FREQUENCY, LOSS, surely
from .stacks import stacked
from .traces import Headings, TraceTable, plain_headings, read_headings, setting, with_magnitudes

_MOST_LISTED = 20

Choice = tuple[int, str, str]  # a table's number, its name and its title


@dataclass(frozen=True)
class Curve:
    """A table that is not parsed yet. ``run`` is what its solver varied, and ``title`` helps to choose it."""

    part: Part
    shape: Shape
    headings: Headings
    number: int
    run: tuple[str, ...]
    title: str

    @property
    def choice(self) -> Choice:
        return self.number, self.part.name, self.title

    def may_repeat(self, other: "Curve") -> bool:
        """Worksheets, a solver's runs and an analyzer's named traces are meant to be different."""
        alike = self.shape.headings == other.shape.headings and self.run == other.run
        # Where the plain headings come from a trace's own settings, the file's are no guide.
        by_headings = self.headings.plain == plain_headings(self.shape.headings)
        return alike and by_headings and self.part.name.startswith("block ")

    def holds(self, role: Role) -> bool:
        return any((fit := role.match(heading)) and not fit[1].stray for heading in self.headings.plain)

    def table(self) -> TraceTable:
        return TraceTable(self.part, self.shape, self.headings)


def find_curves(sheets: list[Part], s21: Role, layout: Layout) -> tuple[list[Curve], str | None]:
    """Those of the worksheet that the layout names, or else all; and what is left of ``--sheet`` to apply."""
    wanted = None if layout.sheet is None else str(layout.sheet).strip()
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, start=1)} if len(sheets) > 1 else {}
    by_name |= {sheet.name.casefold(): sheet for sheet in sheets if sheet.name}
    if wanted is not None and wanted.casefold() in by_name:
        sheets, wanted = [by_name[wanted.casefold()]], None
    parts = [part for sheet in sheets for block in blocks(with_magnitudes(sheet)) for part in stacked(block)]
    as_written = recogniser((FREQUENCY, s21, LOSS), layout)

    def recognise(headings: list[str]) -> int:
        plain = plain_headings(headings)
        return max(as_written(each) for each in ([headings] if plain == headings else [headings, plain]))

    if not (curves := _curves(parts, recognise)):
        raise no_table(sheets)
    return curves, wanted


def means_curve_within(curves: list[Curve], wanted: str | None) -> bool:
    """Whether ``--sheet`` can only mean one of several curves under the same headings."""
    only_worksheets = not any(curve.title for curve in curves)
    return len(curves) == 1 or (only_worksheets and bool(re.search("^block |=", wanted or "")))


def choose_curves(curves: list[Curve], s21: Role, layout: Layout, wanted: str | None) -> list[Curve]:
    """The one that is named, or the only one that is plainly a transmission, or those that may be repeats."""
    file = curves[0].part.file
    if wanted is not None:
        curves = [curves[at] for at in named([curve.choice for curve in curves], wanted, file)]
    if len(curves) > 1:
        curves = _fitting(curves, s21, layout)
    first = curves[0]
    if all(curve.part.text == first.part.text for curve in curves[1:]):
        return [first]
    if not all(curve.may_repeat(first) for curve in curves):
        raise several_curves(curves)
    return curves


def several_curves(curves: list[Curve]) -> InputError:
    part = curves[0].part
    return several([curve.choice for curve in curves], part.file, by_number=part.name.startswith("block "))


def named(choices: Sequence[Choice], wanted: str, file: str) -> list[int]:
    """Which of them ``--sheet`` means: by name, by number, or by whole words of the title."""
    words = re.escape(_compact(wanted))
    tests = [
        lambda number, name, _: wanted.casefold() == name.casefold(),
        lambda number, name, _: wanted == str(number),
        lambda number, name, title: (
            not wanted.isdigit() and re.search(rf"(?<![\w.]){words}(?![\w.])", _compact(title))
        ),
    ]
    for test in tests:
        if wanted and (found := [at for at, choice in enumerate(choices) if test(*choice)]):
            return found
    raise InputError(f"--sheet: {file} has no {wanted[:60]!r}, only {_listed(choices)}")


def several(choices: Sequence[Choice], file: str, *, by_number: bool) -> InputError:
    """In a workbook a number means a worksheet, so a block there is not chosen ``by_number``."""
    example = choices[0][0] if by_number else f'"{choices[0][1]}"'
    return InputError(f"{file} holds several tables: {_listed(choices)}; choose one, as in --sheet {example}")


def taken_together(choices: Sequence[Choice], file: str) -> str:
    return (
        f"{file} holds {len(choices)} blocks that agree, and they were used as one sweep: "
        f"{_listed(choices)}; to use one alone, give --sheet"
    )


def _listed(choices: Sequence[Choice]) -> str:
    shown = [f"{name!r} ({title})" if title else repr(name) for _, name, title in choices[:_MOST_LISTED]]
    more = len(choices) - len(shown)
    return ", ".join(shown) + f" and {more} more" * (more > 0)


def _compact(text: str) -> str:
    return re.sub(r"\s*=\s*", "=", text.casefold())


def _fitting(curves: list[Curve], s21: Role, layout: Layout) -> list[Curve]:
    given = {str(layout.columns.get(role, "")).casefold() for role in ("s21", "loss")} - {""}
    recognise = recogniser((FREQUENCY, s21, LOSS), layout)
    sweeps = [curve for curve in curves if recognise(curve.headings.plain) >= 2]
    return (
        [curve for curve in curves if given & {heading.casefold() for heading in curve.shape.headings}]
        or [curve for curve in sweeps if curve.holds(surely(s21)) or curve.holds(LOSS)]
        or sweeps
        or curves
    )


def _curves(parts: list[Part], recognise: Recognise) -> list[Curve]:
    numbered = list(enumerate(parts, start=1))
    tables = [(number, *table) for number, part in numbered if (table := part.with_shape(recognise))]
    tables = tables or [
        (n, p, shape) for n, p in numbered if (shape := find_headings_alone(p.text, recognise))
    ]
    curves = [_curve(*table) for table in tables]
    if len(curves) == 1:
        return curves
    # CST lists every parameter of the model above each curve, and only those that vary tell them apart.
    common = set.intersection(*(set(curve.run) for curve in curves)) if curves else set()
    return [_titled(curve, common) for curve in curves]


def _curve(number: int, part: Part, shape: Shape) -> Curve:
    above = part.text[:500_000].split("\n", shape.start)[: shape.start]
    listed = re.search(r"Parameters\s*=\s*\{([^{}]*)\}", "\n".join(above))
    run = [each.strip() for each in listed[1].split(";")] if listed else []
    run += dict.fromkeys(filter(None, map(run_of, shape.headings)))
    title = "".join(setting("Trace Name", above)[:1]) or ("" if listed else _remark(above[:-1], shape))
    return Curve(part, shape, read_headings(shape.headings, above), number, tuple(run), title)


def _remark(lines: list[str], shape: Shape) -> str:
    """The last line of words above the headings, such as ``# Trace 2``."""
    words = (line.strip(' \t"#!%,;|') for line in reversed(lines))
    return next(
        (text[:60] for text in words if re.search(r"\w", text) and shape.headings[-1] not in text), ""
    )


def _titled(curve: Curve, common: set[str]) -> Curve:
    if not re.search(r"block \d+$", curve.part.name):
        return dataclasses.replace(curve, title="")  # a worksheet has a name of its own
    varied = [each.strip("()") for each in curve.run if each not in common]
    traces = [heading for heading in curve.headings.plain if not FREQUENCY.match(heading)]
    words = dict.fromkeys(text[:60] for text in [curve.title, *varied[:6], *traces[:3]] if text)
    return dataclasses.replace(curve, title=", ".join(words))
