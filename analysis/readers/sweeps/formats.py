"""Which kind of sweep file this is."""

import dataclasses
from os import PathLike
from pathlib import Path

from ...fits.sweeps import Sweep
from ...type_checks import type_checked
from ..tables.layout import Layout
from ..tables.opening import read_parts, unused_sheet
from .citi import is_citi, parse_citi
from .ports import Ports, checked_ports
from .roles import ROLE_NAMES
from .tabular import parse_tables
from .touchstone import is_touchstone, parse_touchstone


@type_checked
def read_sweep(
    path: str | PathLike[str], layout: Layout | None = None, *, ports: tuple[int, int] | None = None
) -> Sweep:
    """S21, and S11 where it is there, from a Touchstone file, a CITIfile or a table.

    ``layout`` applies to a table. Its roles are ``frequency``, ``s21``, ``loss`` and ``s11``.
    ``ports`` are the sample's input and output, counting from 1, so ``(1, 3)`` reads S31 in place of S21.
    """
    path, layout = Path(path), layout or Layout()
    layout.require_roles(ROLE_NAMES)
    chosen = None if ports is None else checked_ports(ports)
    parts = read_parts(path)
    text = parts[0].text if len(parts) == 1 and not parts[0].name else None
    if text is None or not (is_citi(text) or is_touchstone(text, path)):
        return parse_tables(parts, layout, chosen)
    columns = dict(layout.columns)
    if is_citi(text):
        sweep = parse_citi(text, path, chosen or Ports(), None if layout.sheet is None else str(layout.sheet))
        notes = []
    else:
        if vouched := str(columns.get("s21")) == "2":
            del columns["s21"]
        sweep = parse_touchstone(text, path, chosen, vouched=vouched)
        notes = unused_sheet(parts, layout)
    if columns or layout.units:
        notes.append(f"--column and --unit are for tables, and were not applied to {path.name}")
    return dataclasses.replace(sweep, notes=(*sweep.notes, *notes)) if notes else sweep
