"""A table of thermal conductivity against temperature, as a material."""

import dataclasses
import re
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..theory.curves import Curve
from ..theory.materials import Material
from ..type_checks import type_checked
from .tables.columns import Columns
from .tables.headings import ANY_NAME, Role
from .tables.layout import Layout
from .tables.opening import choose_table, read_parts

_TEMPERATURE = Role("temperature", ("temperature",), ("t|temp|temperature|temperatur",), ANY_NAME, usual="K")
_CONDUCTIVITY = Role(
    "conductivity",
    ("conductivity",),
    ("(k|kappa|lambda|κ|λ)t?|(thermal|therm|th)?(conductivity|cond)k?",),
    vague=ANY_NAME,
)
MATERIAL_ROLES = (_TEMPERATURE.name, _CONDUCTIVITY.name)
_MOST_POINTS = 100_000
_USABLE = (1e-12, 1e12)


def looks_like_a_file(material: str) -> bool:
    """Whether an unknown material is meant as a table's path, and is not a misspelt name."""
    return bool(re.search(r"[/\\]|\.[A-Za-z]+$", material))


@type_checked
def read_material(path: str | PathLike[str], layout: Layout | None = None) -> Material:
    """A material whose k(T) runs in straight lines between the table's points, and is refused beyond them.

    Its ``source`` says what was read. The roles of ``layout`` are ``temperature`` and ``conductivity``.
    """
    path, layout = Path(path), layout or Layout()
    layout.require_roles(MATERIAL_ROLES)
    parts, roles = read_parts(path), (_TEMPERATURE, _CONDUCTIVITY)
    try:  # one --sheet serves all of a command's files, so it counts here only where it is needed
        table = choose_table(parts, roles, dataclasses.replace(layout, sheet=None))
    except InputError:
        table = choose_table(parts, roles, layout)
    columns = Columns(table, layout)
    rows = columns.read([columns.require(role) for role in roles])
    for role in MATERIAL_ROLES:
        rows.require(role, rows[role] > _USABLE[0], "is not above zero")
        rows.require(role, rows[role] < _USABLE[1], "is too large")

    # Rounded, since a change of unit would leave 4200 mK a hair away from 4.2 K.
    kelvin, point = np.unique(rows["temperature"].round(12), return_inverse=True)
    if not 2 <= len(kelvin) <= _MOST_POINTS:
        raise InputError(f"{path} has {len(kelvin)} temperatures; a k(T) table needs 2 to {_MOST_POINTS:,}")
    k = np.bincount(point, rows["conductivity"]) / np.bincount(point)
    if repeats := len(point) - len(kelvin):
        rows.notes.append(f"{repeats} rows repeat a temperature, and were averaged")
    source = "; ".join(filter(None, [table.shape.title[:250], rows.origin, *rows.notes]))
    curve = Curve(
        f"thermal conductivity of {path.name}",
        source,
        float(kelvin[0]),
        float(kelvin[-1]),
        lambda temperature: np.interp(temperature, kelvin, k),
        corners=tuple(kelvin.tolist()),
    )
    return Material(str(path), path.name, {"thermal_conductivity": curve})
