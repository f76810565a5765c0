"""Lines, tables and JSON on stdout. No text that passes through here can steer the terminal."""

import json
from collections.abc import Iterable, Sequence
from typing import Literal

from ...text import printable
from ..option_warnings import with_option_warnings


def line(text: str = "") -> None:
    print(printable(text))


def show_lines(texts: Iterable[str]) -> None:
    for text in texts:
        line(text)


def show_warnings(warnings: Iterable[str]) -> None:
    show_lines(f"Warning: {warning}" for warning in warnings)


def show_json(data: object) -> None:
    print(json.dumps(with_option_warnings(data), indent=2))


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], *, justify: Literal["left", "right"] = "right"
) -> None:
    from rich import box  # slow to import, and a design does without it
    from rich.console import Console
    from rich.table import Table

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=justify == "right")
    for heading in headings:
        grid.add_column(heading, justify=justify, overflow="fold")
    for row in rows:
        grid.add_row(*map(printable, row))
    Console(markup=False, highlight=False, emoji=False).print(grid)
