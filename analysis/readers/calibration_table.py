"""The points of a sensor's calibration, from Lake Shore's ``.dat`` and ``.tbl`` or from any table."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..errors import InputError
from .tables.columns import Column, Columns, Rows
from .tables.headings import ANY_NAME, Role
from .tables.layout import Layout
from .tables.opening import choose_table
from .tables.table import Part, Table
from .tables.units import find_unit

_MEASURED = (
    f"(?!.*(log|ln|err|sigma|std|unc|dev|delta|δ|sens[^o]|excit|set|fit|residual)|d[trv]|u.){ANY_NAME}"
)
_TEMPERATURE = Role("temperature", ("temperature",), ("t|temp|temperature|temperatur",), _MEASURED)
_READING = Role("reading", ("resistance", "voltage"), ("r|res|resistance|v|u|volt|volts|voltage",), _MEASURED)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])D(?=[+-]\d\d\b)")
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_SPACED_ROW = re.compile(rf"^[ \t]*{_NUMBER}(?:[ \t]+{_NUMBER}){{1,3}}[ \t]*$", re.MULTILINE)
_SAME_SLOPE = 0.2
_KINDS = (
    "a sensor's curve is a Lake Shore .340 file, with a line 'Data Format:', or a table with headings "
    "such as 'Temperature (K)' and 'Resistance (ohm)' or 'Voltage (V)'"
)


def calibration_rows(parts: list[Part]) -> Rows:
    """With the roles ``temperature`` and ``reading``. No option can name a unit here, so the file must."""
    parts = [replace(part, text=_FORTRAN_EXPONENT.sub("E", part.text)) for part in parts]
    roles = (_TEMPERATURE, _READING)
    try:
        table = choose_table([_with_plain_headings(part) for part in parts], roles, Layout())
    except InputError as error:
        reason = re.sub(r"; [^;]*--sheet.*", "; save the calibration alone", str(error))
        raise InputError(f"{reason}; {_KINDS}") from None
    columns = Columns(table, Layout())
    return columns.read([_column(table, columns, role) for role in roles])


def _column(table: Table, columns: Columns, role: Role) -> Column:
    found = [column for column in columns.matching(role) if column.reading.unit]
    if len(found) > 1:
        rivals = " and ".join(table.describe(column.index) for column in found[:2])
        raise InputError(f"{table.label}: {rivals} could each be the sensor's {role.name}; keep only one")
    if not found:
        wanted = "temperature with its unit" if role is _TEMPERATURE else "reading in ohms or volts"
        raise InputError(f"{table.label}: no heading names a {wanted}; {_KINDS}")
    return found[0]


def _with_plain_headings(part: Part) -> Part:
    """Lake Shore's headings are set out by eye over two or three lines, and some labs cut them off.

    The first two columns are always the temperature and the reading.
    """
    if (first := _SPACED_ROW.search(part.text[:100_000])) is None:
        return part
    above, body = part.text[: first.start()], part.text[first.start() :]
    units = _units_above(above) if above.strip() else _units_by_slope(body)
    if units is None:
        return part
    headings = [f"T({units[0]})", f"Reading({units[1]})", "slope", "sensitivity"][: len(first[0].split())]
    text = " ".join(headings) + "\n" + body.replace("\t", " ")
    return replace(part, text=text, lines_above=part.lines_above + above.count("\n") - 1)


def _units_above(above: str) -> tuple[str, str] | None:
    """From a line that starts with the two units, under one that starts with the temperature."""
    lines = [line.strip()[:200] for line in above.splitlines() if re.search(r"\w", line)][-3:]
    for names, line in pairwise(lines):
        first, second, *_ = [*map(find_unit, re.findall(r"\([^()]*\)|\S+", line)), None]
        if not (first and second and re.match(r"t(emp|\b)", names, re.IGNORECASE)):
            continue
        if first.kind in _TEMPERATURE.kinds and second.kind in _READING.kinds:
            return first.symbol, second.symbol
    return None


def _units_by_slope(body: str) -> tuple[str, str] | None:
    """A ``.tbl`` lists dR/dT in ohms and then dlogR/dlogT, or for a diode dV/dT in millivolts."""
    rows = [match[0].replace(",", ".").split() for match in _SPACED_ROW.finditer(body[:20_000])][:-1]
    if len(rows) < 3 or (widths := set(map(len, rows))) not in ({3}, {4}):
        return None
    kelvin, reading, slope = np.array(rows, dtype=float).T[:3]
    with np.errstate(all="ignore"):
        ratio = np.median((slope[1:] + slope[:-1]) / 2 * np.diff(kelvin) / np.diff(reading))
    unit, expected = ("ohm", 1) if widths == {4} else ("V", 1000)
    return ("K", unit) if abs(ratio / expected - 1) < _SAME_SLOPE else None
