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
from .heater_roles import COLD, HOT, RISE, STAGE
from .tables.columns import Column, Columns, Rows
from .tables.headings import ANY_NAME, Role
from .tables.layout import Layout
from .tables.opening import choose_table, read_parts, unused_sheet
from .tables.table import Part, Table

_T = "(t|temp|temperature|temperatur)"
_TEMPERATURE = Role(
    "temperature",
    ("temperature",),
    (
        _T,
        f"{_T}(bar|mean|avg|ave?|average|mid|m)|(mean|avg|average|mid)(sample)?{_T}",
        f"sample{_T}|{_T}sample",
    ),
    vague=f"(?!.*(delta|δ|diff|rise|err|sigma|std|unc)|[d?]t|({'|'.join(RISE.names)})$){ANY_NAME}",
    usual="K",
)
_CONDUCTIVITY = Role(
    "conductivity",
    ("conductivity",),
    ("(k|kappa|lambda|κ|λ)t?|(thermal|therm|th)?(conductivity|cond)k?",),
    vague=ANY_NAME,
)
MATERIAL_ROLES = (_TEMPERATURE.name, _CONDUCTIVITY.name)
_FIELD = re.compile(r"(magnetic )?field *[(\[](oe|t)[)\]]", re.IGNORECASE)
_SAME_FIELD = 0.01  # tesla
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
    rows = _rows(read_parts(path), layout)
    rows = _at_lowest_field(_without_failed_points(rows))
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
    source = "; ".join(filter(None, [_title(rows.table)[:250], rows.origin, *rows.notes]))
    curve = Curve(
        f"thermal conductivity of {path.name}",
        source,
        float(kelvin[0]),
        float(kelvin[-1]),
        lambda temperature: np.interp(temperature, kelvin, k),
        corners=tuple(kelvin.tolist()),
    )
    return Material(str(path), path.name, {"thermal_conductivity": curve})


def _rows(parts: list[Part], layout: Layout) -> Rows:
    def read(layout: Layout) -> Rows:
        roles = (_TEMPERATURE, _CONDUCTIVITY)
        columns = Columns(choose_table(parts, roles, layout), layout)
        rows = _at_mean_temperature(columns, *(columns.require(role) for role in roles))
        rows.notes.extend(unused_sheet(parts, layout))
        return rows

    try:
        return read(layout)
    except InputError as error:
        if layout.sheet is None:
            raise
        try:  # one --sheet serves all of a command's files, so it may be meant for another
            rows = read(dataclasses.replace(layout, sheet=None))
        except InputError:
            raise error from None
    rows.notes.append(f"--sheet {layout.sheet} names no k(T) table in this file, and was not used for it")
    return rows


def _at_mean_temperature(columns: Columns, temperature: Column, conductivity: Column) -> Rows:
    """A conductivity belongs to the sample's middle, which is half the rise from either end."""
    table, heading = columns.table, columns.table.headings[temperature.index]
    is_cold = bool(COLD.match(heading) or STAGE.match(heading))
    is_end = not temperature.named and (is_cold or re.fullmatch(HOT.names[0], temperature.reading.name))
    rises = [rise for rise in columns.matching(RISE) if not rise.reading.stray] if is_end else []
    end = table.describe(temperature.index)
    if len(rises) != 1:
        rows = columns.read([temperature, conductivity])
        if is_end:
            rows.notes.append(f"{end} names one end, but was taken for the sample's temperature")
        return rows
    rows = columns.read([temperature, conductivity, *rises])
    rows.values["temperature"] += np.abs(rows["rise"]) / (2 if is_cold else -2)
    rows.notes.append(
        f"the sample's temperature is {end} {'plus' if is_cold else 'less'} half of "
        f"{table.describe(rises[0].index)}; to take it as it stands, give --column temperature="
        f"{temperature.index + 1}"
    )
    return rows


def _is_ppms(table: Table) -> bool:
    """Quantum Design's files have a ``[Header]`` and then their ``[Data]``."""
    return "[data]" in table.preamble.lower()


def _title(table: Table) -> str:
    if not _is_ppms(table):
        return table.shape.title
    lines = (line for line in table.preamble.splitlines() if line.startswith("TITLE"))
    return " ".join(["PPMS", next(lines, "").removeprefix("TITLE").strip(",;\t ")]).strip()


def _without_failed_points(rows: Rows) -> Rows:
    """A PPMS writes zero or less where its fit of a heat pulse failed."""
    good = rows["conductivity"] > 0
    if not _is_ppms(rows.table) or not good.any():
        return rows
    return rows.keeping(good, "whose conductivity is not above zero")


def _at_lowest_field(rows: Rows) -> Rows:
    """Sweeps in several magnetic fields are several curves."""
    for at, heading in enumerate(rows.table.headings):
        if named := _FIELD.fullmatch(heading):
            tesla = np.abs(rows.table.numbers(at)[rows.index]) * (1e-4 if named[2].lower() == "oe" else 1)
            if (known := np.isfinite(tesla)).any():
                lowest = tesla[known].min()
                higher = known & (tesla > lowest + _SAME_FIELD)
                return rows.keeping(~higher, f"in a magnetic field above the lowest, {lowest:.3g} T")
    return rows
