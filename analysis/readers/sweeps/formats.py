"""Which kind of sweep file this is."""

import dataclasses
from os import PathLike
from pathlib import Path

from ...fits.sweeps import Sweep
from ...type_checks import type_checked
from ..tables.layout import Layout
from ..tables.opening import read_parts
from .citi import is_citi, parse_citi
from .tabular import SWEEP_ROLES, parse_tables
from .touchstone import is_touchstone, parse_touchstone


@type_checked
def read_sweep(path: str | PathLike[str], layout: Layout | None = None) -> Sweep:
    """S21, and S11 where it is there, from a Touchstone file, a CITIfile or a table.

    ``layout`` applies to a table. Its roles are ``frequency``, ``s21``, ``loss`` and ``s11``.
    """
    path, layout = Path(path), layout or Layout()
    layout.require_roles([role.name for role in SWEEP_ROLES])
    parts = read_parts(path)
    text = parts[0].text if len(parts) == 1 and not parts[0].name else None
    if text is None or not (is_citi(text) or is_touchstone(text, path)):
        return parse_tables(parts, layout)
    sweep = (parse_citi if is_citi(text) else parse_touchstone)(text, path)
    if layout.columns or layout.units:
        note = f"--column and --unit are for tables, and were not applied to {path.name}"
        return dataclasses.replace(sweep, notes=(*sweep.notes, note))
    return sweep
