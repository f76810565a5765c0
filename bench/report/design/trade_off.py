"""What the budgets for heat and loss make of a section's length."""

from collections.abc import Iterator
from dataclasses import dataclass

from ....analysis import Design, LengthRange, ThermalBreak
from ..wording import heat_text, length_text


@dataclass(frozen=True)
class TradeOff:
    thermal_break: ThermalBreak
    design: Design | None
    max_heat: float | None
    max_loss_db: float | None
    lengths: LengthRange | None
    unplated: Design | None

    @property
    def verdict(self) -> tuple[str, ...]:
        """What the budgets allow, in sentences."""
        return tuple(self._verdict(self.lengths)) if self.lengths else ()

    def _verdict(self, lengths: LengthRange) -> Iterator[str]:
        shortest = length_text(lengths.shortest, lengths.shortest_u)
        longest = length_text(lengths.longest, lengths.longest_u)
        if self.max_heat is not None:
            needs = (
                f"needs at least {shortest}" if lengths.shortest else "is met at any length: no heat flows"
            )
            yield f"The heat budget of {heat_text(self.max_heat)} {needs}."
        if self.max_loss_db is not None:
            yield f"The loss budget of {self.max_loss_db:g} dB allows at most {longest}."
        if not lengths.feasible:
            yield "No length meets both budgets."
        elif lengths.shortest and self.max_loss_db is not None:
            span = f"{length_text(lengths.shortest)} to {length_text(lengths.longest)}"
            yield f"Any length from {span} meets both."
