"""A table of frequency against S21 or insertion loss."""

import contextlib
import dataclasses
import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...fits.sweeps import ABSOLUTE_LEVELS, Sweep, decibels
from ..tables.columns import Column, Columns, Rows
from ..tables.headings import Role, readings
from ..tables.layout import Layout
from ..tables.opening import unused_sheet
from ..tables.table import Part
from .agreement import agree, level_u
from .choice import Curve, choose_curves, find_curves, means_curve_within, several_curves, taken_together
from .families import choose_members, find_family
from .notation import find_trace, run_of
from .ports import Ports
from .roles import FREQUENCY, LOSS, PER_LENGTH, loss_role, reflection_role, surely, transmission_role
from .traces import TraceTable

_WRONG_SIGN_DB = 0.02  # a thru's own noise may be of either sign
_SAME_SHAPE = 0.002  # of the greatest loss
_ONLY_HERTZ = 2e9  # in kHz, this is already above every waveguide band
_FEW_REPEATS = 0.1  # of the rows; the segments of one sweep share their ends


def parse_tables(sheets: list[Part], layout: Layout, chosen: Ports | None) -> Sweep:
    s21 = transmission_role(chosen or Ports())
    curves, wanted = find_curves(sheets, s21, layout)
    within = wanted if means_curve_within(curves, wanted) else None
    used = choose_curves(curves, s21, layout, wanted if within is None else None)
    if len(used) == 1:
        return _parse_curve(used[0], curves, layout, chosen, within, unused_sheet(sheets, layout))
    try:
        repeats = [_parse_curve(curve, [curve], layout, chosen, None, []) for curve in used]
    except InputError:
        raise several_curves(used) from None  # the fault is named once its block is chosen
    return _together(used, repeats)


def _together(curves: list[Curve], sweeps: list[Sweep]) -> Sweep:
    points = [(sweep.frequency, sweep.transmission_db) for sweep in sweeps]
    if not agree(points):
        raise several_curves(curves)
    frequency, transmission = map(np.concatenate, zip(*points, strict=True))
    order = np.argsort(frequency, kind="stable")
    reflections = [sweep.reflection_db for sweep in sweeps if sweep.reflection_db is not None]
    notes = dict.fromkeys(note for sweep in sweeps for note in sweep.notes)
    return Sweep(
        frequency[order],
        transmission[order],
        np.concatenate(reflections)[order] if len(reflections) == len(sweeps) else None,
        (*notes, taken_together([curve.choice for curve in curves], curves[0].part.file)),
        (f"{sweeps[0].origin[0]}; with the blocks like it, {len(order)} rows",),
        level_u_db=level_u(points),
        per_metre=sweeps[0].per_metre,
    )


def _parse_curve(
    curve: Curve,
    curves: list[Curve],
    layout: Layout,
    chosen: Ports | None,
    within: str | None,
    no_sheet: list[str],
) -> Sweep:
    """``within`` chooses among its rows. ``no_sheet`` are the warnings if there is nothing to choose."""
    ports = chosen or Ports()
    s21, s11 = transmission_role(ports), reflection_role(ports)
    table = curve.table()
    columns, frequency, signal = _columns(table, ports, layout)
    rows = columns.read([frequency, *_with_partner(columns, signal)])
    rows.require("frequency", rows["frequency"] >= 0, "is not a frequency")
    if signal.role.name == "s21" and "s21" not in layout.units:
        _require_amplitude(rows, signal)
    spread = None
    if family := find_family(table, rows):
        level = _in_decibels(rows, signal.role.name)
        rows, spread = choose_members(rows, family, level, within, by_number=not curve.part.name)
    elif within is not None and curve.part.name:
        choose_curves(curves, s21, layout, within)  # which refuses a name that is not this table's
    elif not curve.part.name:
        rows.notes.extend(no_sheet)

    transmission = _loss(rows, signal) if signal.role.name == "loss" else _transmission(rows, signal)
    per_metre = rows.units[signal.role.name].kind == PER_LENGTH
    if signal.named:
        _warn_of_other_trace(rows, signal)
    elif signal.role.name == "s21" and not per_metre:
        _warn_of_other_loss(rows, transmission)
    if chosen and ports.transmission.lower() not in signal.reading.name:
        rows.notes.append(
            f"{table.label}: --ports was not applied, and {table.describe(signal.index)} was used"
        )
    reflection = _reflection(columns, frequency, rows, s11)
    if reflection is None and not any(s11.match(heading) for heading in table.headings):
        reflection = _reflection_elsewhere(curves, curve, rows, s21, s11)
    rows.notes.extend(columns.unused_options([*rows.values, *["s11"] * (reflection is not None)]))
    order = _ascending(rows, explained=spread is not None)
    reflection = None if reflection is None else reflection[order]
    origin = rows.origin + (f"; that block is {curve.title}" if len(curves) > 1 and curve.title else "")
    return Sweep(
        rows["frequency"][order],
        transmission[order],
        reflection,
        tuple(rows.notes),
        (origin,),
        level_u_db=spread or 0.0,
        per_metre=per_metre,
    )


def _columns(table: TraceTable, ports: Ports, layout: Layout) -> tuple[Columns, Column, Column]:
    """With the frequency's column and the signal's."""
    layout = table.by_number(layout)
    if table.frequency_of and "frequency" not in layout.columns:
        own = table.frequency_of.get(_signal(Columns(table, layout), ports, layout).index)
        if own is not None:
            layout = dataclasses.replace(layout, columns={**layout.columns, "frequency": own + 1})
    columns = Columns(table, layout)
    return columns, _frequency(columns), _signal(columns, ports, layout)


def _frequency(columns: Columns) -> Column:
    column = columns.require(FREQUENCY)
    if not columns.stated_unit(column) and not (columns.table.numbers(column.index) < _ONLY_HERTZ).any():
        return dataclasses.replace(column, role=dataclasses.replace(FREQUENCY, usual="Hz"))
    return column


def _signal(columns: Columns, ports: Ports, layout: Layout) -> Column:
    """S21 or loss: the one that the user names, or else the one with the clearer heading."""
    s21 = transmission_role(ports)
    named = [column for role in (s21, LOSS) if role.name in layout.columns and (column := columns.find(role))]
    if len(named) > 1:
        raise InputError("give --column s21 or --column loss, not both")
    signal = named[0] if named else columns.find(surely(s21)) or columns.find(LOSS) or columns.find(s21)
    if signal is None:
        error = columns.missing("s21", ", or with --column loss=COLUMN if a loss is positive there")
        if ports != Ports():
            error = InputError(str(error).replace("found no s21 ", f"found no {ports.transmission} ", 1))
        raise error
    if signal.role.name == "loss" and not (signal.named or "loss" in layout.units):
        return dataclasses.replace(signal, role=loss_role(signal.reading.name))
    # Only decibels can be negative throughout; from 0 to 1 a column may be either.
    unstated = signal.role.name == "s21" and not columns.stated_unit(signal)
    if unstated and not (columns.table.numbers(signal.index) > 0).any():
        return dataclasses.replace(signal, role=dataclasses.replace(signal.role, usual="dB"))
    return signal


def _require_amplitude(rows: Rows, column: Column) -> None:
    """A linear "transmission" or "power" may be the square of S21, which would double the loss."""
    is_amplitude = re.search(r"s(\d\d)++(?!\d|sq)|amplitude", column.reading.name)
    is_solvers = find_trace(rows.table.shape.headings[column.index])
    if rows.units["s21"].kind == "magnitude" and not (is_amplitude or is_solvers):
        raise InputError(
            f"{rows.table.label}: {rows.table.describe(column.index)} may be a ratio of amplitudes or of "
            "powers; give --unit s21=linear for |S21|, or --unit s21=power-ratio for its square"
        )


def _warn_of_other_loss(rows: Rows, transmission: Floats) -> None:
    """Beside a raw S21, a table may hold the loss with the thru taken off."""
    table, used = rows.table, rows.columns["s21"]
    for at, heading in enumerate(table.headings):
        if at == used or not (fit := LOSS.match(heading)):
            continue
        loss, whole = np.abs(table.numbers(at)[rows.index]), np.abs(transmission)
        allowed = _WRONG_SIGN_DB
        if fit[1].unit and fit[1].unit.kind == PER_LENGTH:
            # The length is not known here, so only the shapes can be compared.
            if not (known := np.isfinite(loss) & np.isfinite(whole) & (loss > 0)).any():
                continue
            loss = loss[known] * np.median(whole[known] / loss[known])
            whole, allowed = whole[known], _SAME_SHAPE * whole[known].max()
        if (np.abs(loss - whole) > allowed).any():
            rows.notes.append(
                f"{table.label}: {table.describe(used)} was used, but {table.describe(at)} differs; "
                f"settle it with --column s21={used + 1} or --column loss={at + 1}"
            )


def _warn_of_other_trace(rows: Rows, column: Column) -> None:
    """A column's number stays the same from block to block, while what it holds does not."""
    heading = rows.table.headings[column.index]
    if re.match(r"S(\d)\1\b", heading) or any(
        way.unit and way.unit.kind == "angle" for way in readings(heading)
    ):
        rows.notes.append(
            f"{rows.table.label}: {rows.table.describe(column.index)} was used, as --column says, "
            f"but the file calls it {heading[:60]}"
        )


def _with_partner(columns: Columns, column: Column) -> list[Column]:
    """A real part needs its imaginary part: the nearest column that is headed so."""
    if (unit := columns.stated_unit(column)) is None or unit.kind != "real":
        return [column]
    role = Role(f"{column.role.name} too", ("imaginary",), ())
    runs = [run_of(heading) for heading in columns.table.shape.headings]
    partners = [
        Column(role, at, way)
        for at, heading in enumerate(columns.table.headings)
        if runs[at] == runs[column.index]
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
    elif kind in ("decibels", PER_LENGTH) and not column.named and _mostly_above_zero(values):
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


def _reflection(columns: Columns, frequency: Column, rows: Rows, s11: Role) -> Floats | None:
    """S11 serves only for a warning, so a fault in it does not stop the fit."""
    try:
        if (column := columns.find(s11)) is None:
            return None
        own = columns.read([frequency, *_with_partner(columns, column)])
        return _on_grid(own, rows)
    except InputError as error:
        rows.notes.append(f"S11 was not used: {error}")
        return None


def _reflection_elsewhere(
    curves: list[Curve], used: Curve, rows: Rows, s21: Role, s11: Role
) -> Floats | None:
    """A FieldFox or CST saves each trace in a block of its own. That of another run would mislead."""
    same_run = [curve for curve in curves if curve is not used and curve.run == used.run and curve.title]
    if any(curve.holds(surely(s21)) for curve in same_run):
        return None
    for curve in (curve for curve in same_run if curve.holds(s11)):
        with contextlib.suppress(InputError):
            columns = Columns(curve.table(), Layout())
            wanted = [_frequency(columns), *_with_partner(columns, columns.require(s11))]
            if np.array_equal((own := columns.read(wanted))["frequency"], rows["frequency"]):
                return _in_decibels(own, "s11")
    return None


def _on_grid(own: Rows, rows: Rows) -> Floats:
    """A row with no S11 takes its neighbour's."""
    return _in_decibels(own, "s11")[np.searchsorted(own.index, rows.index).clip(max=len(own.index) - 1)]


def _ascending(rows: Rows, *, explained: bool) -> slice | np.ndarray:
    """Where blocks were taken together, their disorder is ``explained`` already."""
    frequency = rows["frequency"]
    if (frequency[1:] > frequency[:-1]).all():
        return slice(None)
    if explained:
        return np.argsort(frequency, kind="stable")
    if (repeats := len(frequency) - len(np.unique(frequency))) > _FEW_REPEATS * len(frequency):
        rows.notes.append(
            f"{rows.table.label}: {repeats} rows repeat a frequency, and all were used as one curve"
        )
    steps = np.diff(frequency)
    if (steps >= 0).all():
        return slice(None)
    if (steps <= 0).all():
        return slice(None, None, -1)
    turn = int((steps * steps[np.flatnonzero(steps)[0]] < 0).argmax()) + 1
    rows.notes.append(f"{rows.place('frequency', turn)}: the frequencies turn back, and were sorted")
    return np.argsort(rows["frequency"], kind="stable")
