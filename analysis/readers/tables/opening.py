"""From a file to the one table in it that is wanted."""

from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ..text import decode, read_bytes
from .headings import Role
from .labview import is_labview, labview_parts
from .layout import Layout
from .shape import Recognise, find_headings_alone
from .table import Part, Table
from .workbook import is_workbook, sheets


def read_parts(path: Path) -> list[Part]:
    data = read_bytes(path)
    parts = sheets(data, path) if is_workbook(data) else [Part(str(path), decode(data, path))]
    return [each for part in parts for each in (labview_parts(part) if is_labview(part.text) else [part])]


def choose_table(parts: Sequence[Part], roles: Sequence[Role], layout: Layout) -> Table:
    """The part that the layout names, or else the only one whose headings are those of the roles."""
    recognise = recogniser(roles, layout)
    if layout.sheet is not None and any(part.name for part in parts):
        parts = [_named(parts, str(layout.sheet))]
    tables = [table for part in parts if (table := part.with_shape(recognise))]
    tables = tables or [(p, shape) for p in parts if (shape := find_headings_alone(p.text, recognise))]
    if not tables:
        raise no_table(parts)
    fitting = [
        (p, shape) for p, shape in tables if len(tables) == 1 or recognise(shape.headings) >= 2
    ] or tables
    if any(part.text != fitting[0][0].text for part, _ in fitting[1:]):
        names = ", ".join(repr(part.name) for part, _ in fitting[:10])
        raise InputError(f"{parts[0].file} holds several tables ({names}); choose one with --sheet NAME")
    return Table(*fitting[0])


def no_table(parts: Sequence[Part]) -> InputError:
    name = parts[0].file if parts else "the workbook"
    return InputError(f"{name} holds no table: no row near its top has two numbers")


def unused_sheet(parts: Sequence[Part], layout: Layout) -> list[str]:
    """A warning, if there was nothing for ``--sheet`` to choose from. It may be meant for another file."""
    if layout.sheet is None or any(part.name for part in parts):
        return []
    return [f"--sheet {layout.sheet} was not applied to {parts[0].file}, which has no worksheets or blocks"]


def recogniser(roles: Sequence[Role], layout: Layout) -> Recognise:
    named = {str(column).casefold() for column in layout.columns.values() if not str(column).isdigit()}

    def count(headings: list[str]) -> int:
        """A column counts once, and so does a role."""
        fits = [
            {role.name for role in roles if role.match(heading)} | (named & {heading.casefold()})
            for heading in headings
            if heading
        ]
        return min(sum(map(bool, fits)), len(set().union(*fits)))

    return count


def _named(parts: Sequence[Part], sheet: str) -> Part:
    by_name = {str(number): part for number, part in enumerate(parts, start=1)}
    by_name |= {part.name.casefold(): part for part in parts}
    if sheet.casefold() not in by_name:
        names = ", ".join(repr(part.name) for part in parts[:20])
        raise InputError(f"--sheet: {parts[0].file} has no {sheet!r}, only {names}")
    return by_name[sheet.casefold()]
