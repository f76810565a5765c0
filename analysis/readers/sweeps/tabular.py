"""A table of frequency against S21 or insertion loss."""

import contextlib
import dataclasses
import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...fits.sweeps import ABSOLUTE_LEVELS, Sweep, decibels
from ..tables.columns import Column, Columns, Rows
from ..tables.headings import ANY_NAME, Role, readings
from ..tables.layout import Layout
from ..tables.opening import choose_table
from ..tables.table import Part
from .blocks import blocks

_FORMS = ("decibels", "level", "magnitude", "power ratio", "real")
_SIZE = "(log|lin|linear)?(mag|magnitude|amplitude|abs)?"
_TRACE = r"((trc|tr|trace|ch)\d+)*"
FREQUENCY = Role("frequency", ("frequency",), ("f|freq|frq|frequency|frequenz|stimulus",), vague=ANY_NAME)
S21 = Role(
    "s21",
    _FORMS,
    (f"{_SIZE}{_TRACE}s21{_SIZE}", f"(transmission|trans|gain|insertiongain){_SIZE}(s21)?"),
    vague=f"(measured|sample|dut)s21|s21(measured|sample|dut)|(detector|output|received)?(level|power)|{_TRACE}(log)?(mag|magnitude|amplitude)",
)
LOSS = Role(
    "loss",
    ("decibels",),
    ("il|(measured)?(insertion|ins|transmission)?loss|att|atten|attenuation",),
    usual="dB",
)
S11 = Role("s11", ("decibels", "magnitude", "real"), (f"{_SIZE}{_TRACE}s11{_SIZE}",))
SWEEP_ROLES = (FREQUENCY, S21, LOSS, S11)
_WRONG_SIGN_DB = 0.02  # a thru's own noise may be of either sign
_ONLY_HERTZ = 2e9  # in kHz, this is already above every waveguide band


def parse_tables(parts: list[Part], layout: Layout) -> Sweep:
    parts = [block for part in parts for block in blocks(part)]
    table = choose_table(parts, (FREQUENCY, S21, LOSS), layout)
    columns = Columns(table, layout)
    frequency, signal = _frequency(columns), _signal(columns, layout)
    rows = columns.read([frequency, *_with_partner(columns, signal)])
    if signal.role.name == "s21" and "s21" not in layout.units:
        _require_amplitude(rows, signal)
    rows.require("frequency", rows["frequency"] >= 0, "is not a frequency")
    transmission = _loss(rows, signal) if signal.role.name == "loss" else _transmission(rows, signal)
    if not signal.named and signal.role.name == "s21":
        _warn_of_other_loss(rows, transmission)
    reflection = _reflection(columns, frequency, rows)
    if reflection is None and not any(S11.match(heading) for heading in table.headings):
        reflection = _reflection_elsewhere(parts, rows)
    order = _ascending(rows)
    reflection = None if reflection is None else reflection[order]
    return Sweep(rows["frequency"][order], transmission[order], reflection, tuple(rows.notes), (rows.origin,))


def _frequency(columns: Columns) -> Column:
    column = columns.require(FREQUENCY)
    if not columns.stated_unit(column) and not (columns.table.numbers(column.index) < _ONLY_HERTZ).any():
        return dataclasses.replace(column, role=dataclasses.replace(FREQUENCY, usual="Hz"))
    return column


def _signal(columns: Columns, layout: Layout) -> Column:
    """S21 or loss: the one that the user names, or else the one with the clearer heading."""
    named = [column for role in (S21, LOSS) if role.name in layout.columns and (column := columns.find(role))]
    if len(named) > 1:
        raise InputError("give --column s21 or --column loss, not both")
    sure = dataclasses.replace(S21, vague=None)
    signal = named[0] if named else columns.find(sure) or columns.find(LOSS) or columns.find(S21)
    if signal is None:
        raise columns.missing("s21", ", or with --column loss=COLUMN if a loss is positive there")
    # Only decibels can be negative throughout; from 0 to 1 a column may be either.
    unstated = signal.role.name == "s21" and not columns.stated_unit(signal)
    if unstated and not (columns.table.numbers(signal.index) > 0).any():
        return dataclasses.replace(signal, role=dataclasses.replace(signal.role, usual="dB"))
    return signal


def _require_amplitude(rows: Rows, column: Column) -> None:
    """A linear "transmission" or "power" may be the square of S21, which would double the loss."""
    if rows.units["s21"].kind == "magnitude" and not re.search(r"s21(?!2|sq)|amplitude", column.reading.name):
        raise InputError(
            f"{rows.table.label}: {rows.table.describe(column.index)} may be a ratio of amplitudes or of "
            "powers; give --unit s21=linear for |S21|, or --unit s21=power-ratio for its square"
        )


def _warn_of_other_loss(rows: Rows, transmission: Floats) -> None:
    """Beside a raw S21, a table may hold the loss with the thru taken off."""
    table, used = rows.table, rows.columns["s21"]
    for at, heading in enumerate(table.headings):
        if at != used and LOSS.match(heading):
            differences = np.abs(np.abs(table.numbers(at)[rows.index]) - np.abs(transmission))
            if (differences > _WRONG_SIGN_DB).any():
                rows.notes.append(
                    f"{table.label}: {table.describe(used)} was used, but {table.describe(at)} differs; "
                    f"settle it with --column s21={used + 1} or --column loss={at + 1}"
                )


def _with_partner(columns: Columns, column: Column) -> list[Column]:
    """A real part needs its imaginary part: the nearest column that is headed so."""
    if (unit := columns.stated_unit(column)) is None or unit.kind != "real":
        return [column]
    role = Role(f"{column.role.name} too", ("imaginary",), ())
    partners = [
        Column(role, at, way)
        for at, heading in enumerate(columns.table.headings)
        for way in readings(heading)
        if way.unit and way.unit.kind == "imaginary" and way.name == column.reading.name
    ]
    if not partners:
        table = columns.table
        raise InputError(f"{table.label}: {table.describe(column.index)} has no imaginary part named like it")
    return [column, min(partners, key=lambda partner: abs(partner.index - column.index - 0.5))]


def _in_decibels(rows: Rows, name: str) -> Floats:
    kind = rows.units[name].kind
    if kind == "real":
        return decibels(np.hypot(rows[name], rows[f"{name} too"]))
    if kind in ("magnitude", "power ratio"):
        rows.require(name, rows[name] >= 0, f"is not a magnitude; if it is in dB, give --unit {name}=dB")
        return decibels(rows[name]) / (1 if kind == "magnitude" else 2)
    return rows[name]


def _transmission(rows: Rows, column: Column) -> Floats:
    values = _in_decibels(rows, "s21")
    kind = rows.units["s21"].kind
    if kind == "level":
        rows.notes.append(ABSOLUTE_LEVELS)
    elif kind == "decibels" and not column.named and _mostly_above_zero(values):
        rows.notes.append(
            f"{rows.table.label}: {rows.table.describe(column.index)} is positive, and was read as gain; "
            f"if it is a loss, give --column loss={column.index + 1}"
        )
    return values


def _loss(rows: Rows, column: Column) -> Floats:
    values, number = -rows["loss"], column.index + 1
    if not column.named and _mostly_above_zero(values):
        raise InputError(
            f"{rows.table.label}: {rows.table.describe(column.index)} is negative, so its sign is in "
            f"doubt; give --column s21={number} if that means loss, or --column loss={number} if gain"
        )
    return values


def _mostly_above_zero(decibel_values: Floats) -> bool:
    return bool(2 * np.count_nonzero(decibel_values > _WRONG_SIGN_DB) > len(decibel_values))


def _reflection(columns: Columns, frequency: Column, rows: Rows) -> Floats | None:
    """S11 serves only for a warning, so a fault in it does not stop the fit."""
    try:
        if (column := columns.find(S11)) is None:
            return None
        own = columns.read([frequency, *_with_partner(columns, column)])
        return _on_grid(own, rows)
    except InputError as error:
        rows.notes.append(f"S11 was not used: {error}")
        return None


def _reflection_elsewhere(parts: list[Part], rows: Rows) -> Floats | None:
    """A FieldFox saves each trace in a block of its own."""
    for part in parts:
        if part.name.startswith("block ") and part.label != rows.table.label:
            with contextlib.suppress(InputError):
                columns = Columns(choose_table([part], (FREQUENCY, S11), Layout()), Layout())
                wanted = [columns.require(FREQUENCY), *_with_partner(columns, columns.require(S11))]
                if np.array_equal((own := columns.read(wanted))["frequency"], rows["frequency"]):
                    return _in_decibels(own, "s11")
    return None


def _on_grid(own: Rows, rows: Rows) -> Floats:
    """A row with no S11 takes its neighbour's."""
    return _in_decibels(own, "s11")[np.searchsorted(own.index, rows.index).clip(max=len(own.index) - 1)]


def _ascending(rows: Rows) -> slice | np.ndarray:
    frequency = rows["frequency"]
    if (frequency[1:] >= frequency[:-1]).all():
        return slice(None)
    steps = np.diff(frequency)
    if (steps <= 0).all():
        return slice(None, None, -1)
    turn = int((steps * steps[np.flatnonzero(steps)[0]] < 0).argmax()) + 1
    rows.notes.append(f"{rows.place('frequency', turn)}: the frequencies turn back, and were sorted")
    return np.argsort(rows["frequency"], kind="stable")
