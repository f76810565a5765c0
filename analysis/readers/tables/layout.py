"""What a user says about a file that does not say it itself."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...errors import InputError, suggestion
from ...type_checks import type_checked


@type_checked
@dataclass(frozen=True)
class Layout:
    """``--column``, ``--unit`` and ``--sheet``, for a table that is ambiguous without them.

    ``columns`` maps a role, such as ``"hot"``, to a heading, a number from 1, or ``"none"``. ``units`` maps a
    role to a unit. ``sheet`` is the name or number of a worksheet, or of one block among several.
    """

    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None

    def require_roles(self, known: Collection[str]) -> None:
        """Refuse a role that the file in hand cannot have."""
        for option, roles in [("--column", self.columns), ("--unit", self.units)]:
            for role in roles:
                if role not in known:
                    raise InputError(f"{option}: there is no role {role!r} here; {suggestion(role, known)}")
