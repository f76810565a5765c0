"""Which column plays which role, in which unit; and the rows in which all of them hold a number."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Flags, Floats
from ...errors import InputError
from .cells import is_number
from .headings import Reading, Role, readings
from .layout import Layout
from .table import Table
from .units import Unit, find_unit, symbols

NO_COLUMN = "none"
CLOCK = Unit("clock time", "time")


@dataclass(frozen=True)
class Column:
    """``reading`` is that of its heading. ``named`` is true if the user chose it."""

    role: Role
    index: int
    reading: Reading
    named: bool = False


@dataclass(frozen=True)
class Rows:
    """The complete rows of some columns, in SI units. ``index`` is each one's row in the table."""

    table: Table
    index: np.ndarray
    columns: dict[str, int]
    values: dict[str, Floats]
    units: dict[str, Unit]
    origin: str
    notes: list[str]

    def __getitem__(self, role: str) -> Floats:
        return self.values[role]

    def place(self, role: str, row: int) -> str:
        return self.table.place(int(self.index[row]), self.columns[role])

    def keeping(self, good: Flags, others: str) -> "Rows":
        """With a note on the ``others``."""
        if good.all():
            return self
        first = self.table.line(int(self.index[good.argmin()]))
        note = f"left out {_rows(int((~good).sum()))} {others}, the first at {first}"
        values = {role: each[good] for role, each in self.values.items()}
        return replace(self, index=self.index[good], values=values, notes=[*self.notes, note])

    def require(self, role: str, good: Flags, fault: str) -> None:
        if not good.all():
            row = int(good.argmin())
            cell = self.table.cell(int(self.index[row]), self.columns[role])
            raise InputError(f"{self.place(role, row)}: {cell[:30]} {fault}")


class Columns:
    """Hands out a table's columns, each to one role."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self._layout = table, layout
        self._named = {
            role: self._index(role, str(name))
            for role, name in layout.columns.items()
            if str(name).lower() != NO_COLUMN
        }
        self._taken = set(self._named.values())
        if len(self._taken) < len(self._named):
            raise InputError("--column gives one column to two roles")

    def find(self, role: Role) -> Column | None:
        headings = self.table.headings
        if role.name in self._layout.columns:
            if (index := self._named.get(role.name)) is None:
                return None
            match = role.match(headings[index])
            ways = sorted(readings(headings[index]), key=lambda way: way.unit is None)
            return Column(role, index, match[1] if match else ways[0], named=True)
        if not (matches := self.matching(role)):
            return None
        first, *rivals = matches
        for rival in rivals:  # an analyzer may save one trace twice
            one, other = first.index, rival.index
            same = np.array_equal(self.table.numbers(one), self.table.numbers(other), equal_nan=True)
            if not same or first.reading.unit != rival.reading.unit:
                raise InputError(
                    f"{self.table.label}: {self.table.describe(one)} and {self.table.describe(other)} could "
                    f"each be {role.name}; give --column {role.name}={one + 1} or {role.name}={other + 1}"
                )
        self._taken.add(first.index)
        return first

    def matching(self, role: Role) -> list[Column]:
        """The free columns whose headings fit the role best. None of them is handed out."""
        free = ((at, heading) for at, heading in enumerate(self.table.headings) if at not in self._taken)
        matches = {at: match for at, heading in free if (match := role.match(heading))}
        best = min((rank for rank, _ in matches.values()), default=None)
        return [Column(role, at, reading) for at, (rank, reading) in matches.items() if rank == best]

    def has(self, role: Role) -> bool:
        return self.is_named(role.name) if role.name in self._layout.columns else bool(self.matching(role))

    def is_named(self, role: str) -> bool:
        return role in self._named

    def is_refused(self, role: str) -> bool:
        """Whether the user gave ``none`` for its column."""
        return role in self._layout.columns and role not in self._named

    def unused_options(self, used: Collection[str]) -> list[str]:
        """A warning for each ``--column`` and ``--unit`` whose role is not among those that were ``used``."""
        given = [("--column", role, self._layout.columns[role]) for role in self._named]
        given += [("--unit", role, unit) for role, unit in self._layout.units.items()]
        return [
            f"{option} {role}={value} was not used: the fit took no {role} column from {self.table.label}"
            for option, role, value in given
            if role not in used
        ]

    def require(self, role: Role) -> Column:
        if (column := self.find(role)) is None:
            raise self.missing(role.name)
        return column

    def missing(self, role: str, otherwise: str = "") -> InputError:
        headings = [repr(heading[:40]) for heading in self.table.headings if heading]
        found = f"among {', '.join(headings[:12])}" if headings else "(the columns have no headings)"
        return InputError(
            f"{self.table.label}: found no {role} column {found}; "
            f"give its heading or number with --column {role}=COLUMN{otherwise}"
        )

    def stated_unit(self, column: Column) -> Unit | None:
        """The unit that the user or the heading gives."""
        role = column.role
        if (given := self._layout.units.get(role.name)) is None:
            return column.reading.unit
        if (unit := find_unit(given)) is None or unit.kind not in role.kinds:
            raise InputError(f"--unit {role.name}: {given!r} is not one of {', '.join(symbols(role.kinds))}")
        return unit

    def read(self, columns: Sequence[Column]) -> Rows:
        table, notes = self.table, list(self.table.notes)
        values, units = {}, {}
        for column in columns:
            name = column.role.name
            clock = table.clock(column.index) if "time" in column.role.kinds else None
            values[name] = table.numbers(column.index) if clock is None else clock
            units[name] = self._unit(column, notes) if clock is None else CLOCK
            if clock is not None and name in self._layout.units:
                notes.append(
                    f"--unit {name} was not used, since {table.describe(column.index)} holds clock times"
                )
            if column.role.is_difference:
                units[name] = replace(units[name], offset=0.0)
        index = self._complete_rows(columns, values, notes)
        for name, unit in units.items():
            kept = values[name] if len(index) == len(values[name]) else values[name][index]
            values[name] = kept * unit.scale
            if unit.offset:
                values[name] += unit.offset
        used = (
            f"{c.role.name} from {table.describe(c.index)} in {units[c.role.name].symbol}" for c in columns
        )
        commas = " with decimal commas" * (table.shape.decimal == ",")
        origin = f"{table.label}, {len(index)} rows{commas}: {', '.join(used)}"
        return Rows(table, index, {c.role.name: c.index for c in columns}, values, units, origin, notes)

    def _index(self, role: str, name: str) -> int:
        headings, wanted = self.table.headings, name.strip().casefold()
        if re.fullmatch(r"[0-9]{1,4}", wanted) and 1 <= int(wanted) <= len(headings):
            return int(wanted) - 1
        found = [at for at, heading in enumerate(headings) if heading.casefold() == wanted]
        bare = next(reversed(list(readings(name)))).name  # the heading may be given without its unit
        found = found or [
            at for at, text in enumerate(headings) if bare and any(way.name == bare for way in readings(text))
        ]
        if len(found) != 1:
            known = ", ".join(f"{at + 1} {heading[:40]!r}" for at, heading in enumerate(headings[:20]))
            count = "several columns" if found else "no column"
            raise InputError(f"--column {role}: {self.table.label} has {count} {name!r}; it has {known}")
        return found[0]

    def _unit(self, column: Column, notes: list[str]) -> Unit:
        role, heading = column.role, column.reading
        place = f"{self.table.label}: {self.table.describe(column.index)}"
        unit = self.stated_unit(column)
        if unit and unit.kind in role.kinds:
            if heading.unit and heading.unit.kind == unit.kind and heading.unit != unit:
                notes.append(f"{place} was read in {unit.symbol}, as --unit says, not as its heading does")
            return unit
        remedy = f"--unit {role.name}=UNIT ({', '.join(symbols(role.kinds))})"
        if unit or heading.stray:
            text = unit.symbol if unit else heading.stray[:30]
            raise InputError(f"{place}: {text!r} is not a unit for {role.name}; give {remedy}")
        if role.usual is None or (unit := find_unit(role.usual)) is None:
            raise InputError(f"{place} names no unit; add it to the heading in brackets, or give {remedy}")
        notes.append(f"{place} names no unit and was read in {unit.symbol}; settle it with {remedy}")
        return unit

    def _complete_rows(
        self, columns: Sequence[Column], values: dict[str, Floats], notes: list[str]
    ) -> np.ndarray:
        table = self.table
        empty = table.misaligned() | np.logical_or.reduce([np.isnan(each) for each in values.values()])
        totals = [row for row in table.totals() if not empty[row]]
        notes += [
            f"{table.label}: {table.line(row)} is labelled as a total or a mean, and was left out"
            for row in totals
        ]
        kept = ~empty
        kept[totals] = False
        faults = []
        for column in columns:
            for row in np.flatnonzero(np.isinf(values[column.role.name])).tolist():
                # Words in a row that is otherwise empty are a remark or a footer.
                if kept[row] or re.match(r"[-+.]?\d", table.cell(row, column.index)):
                    faults.append((row, column.index))
                    break
        if faults:
            cell = table.cell(*min(faults))
            raise InputError(f"{table.place(*min(faults))}: {cell[:30]!r} {_fault(cell)}")
        if not kept.any():
            names = " and ".join(table.describe(column.index) for column in columns)
            raise InputError(f"{table.label} has no row with a number in each of {names}")
        if empty.any() and len(skipped := table.filled(np.flatnonzero(empty))):
            count = _rows(len(skipped))
            first = table.line(int(skipped[0]))
            notes.append(f"{table.label}: skipped {count} with empty cells, the first at {first}")
        return np.flatnonzero(kept)


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count} rows"


def _fault(cell: str) -> str:
    if re.fullmatch(r"\d+:\d\d", cell):
        return "may be hours and minutes, or minutes and seconds; save times as hh:mm:ss"
    if not is_number(cell):
        return "is not a number"
    if "e" in cell.lower() or len(cell) > 30:
        return "is an overload, not a reading"
    return "may hold a decimal mark or a thousands separator; save the file without thousands separators"
