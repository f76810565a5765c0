"""Which points a hold run has yet to visit, and in what order. It follows from what the run has finished."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..runs.passes import taken_down
from ..runs.records import Step, ThermalStep
from .regulator.closure import plan_return
from .regulator.forecast import Forecast

_JUST_PASSED = 1.05  # a ratio of temperatures; to warm the block by so little beats a climb from the base
_CLEAR_OF_BASE = 1.05  # the same; a block would take too long to come any closer


@dataclass(frozen=True)
class Visit:
    """To the point of that ``number``: on the way ``down``, on the way ``up``, or ``back`` down from a climb.

    It is ``again`` if the point has been measured. If it ``shows_stores``, it waits for the quick ones.
    """

    number: int
    target: float
    way: Literal["down", "up", "back"]
    again: bool = False
    shows_stores: bool = False


class Route:
    """Beside the finished ``steps`` and ``returns``, the visits that are ``assumed`` count as made."""

    def __init__(
        self,
        targets: Sequence[float],
        passes: str,
        closure: bool,
        steps: Sequence[Step],
        returns: Sequence[ThermalStep],
        assumed: Sequence[Visit],
    ) -> None:
        self._targets = dict(enumerate(targets, start=1))
        self._passes, self._closure = passes, closure
        thermal = [step for step in steps if isinstance(step, ThermalStep)]
        self._measured = {step.number for step in thermal if step.settled} | {each.number for each in assumed}
        done = self._measured | {step.number for step in thermal if step.skipped}
        self._missing = [number for number in self._targets if number not in done]
        self._descended = {step.number for step in taken_down(steps) if step.settled}
        self._descended |= {each.number for each in assumed if each.way == "down"}
        self._revisited = {step.number for step in returns} | {each.number for each in assumed if each.again}

    def down(self, hot: float, base: float) -> list[Visit]:
        """Those that a block at ``hot`` will pass on its way to the ``base``."""
        ahead = [n for n in self._missing if _CLEAR_OF_BASE * base < self._targets[n] < _JUST_PASSED * hot]
        visits = [Visit(number, self._targets[number], "down") for number in ahead]
        return [] if self._passes == "up" else sorted(visits, key=lambda visit: -visit.target)

    def up(self, forecast: Forecast, after: Visit | None = None) -> list[Visit]:
        """All that follows the baseline, or a point of the climb. One that did not settle is left behind."""
        return self._climb_again(after) if self._descended else self._first_climb(forecast, after)

    def _climb_again(self, after: Visit | None) -> list[Visit]:
        again = (self._descended if self._passes == "both" else self._closing()) - self._revisited
        places = sorted((self._targets[number], number) for number in (*self._missing, *again))
        reached = (after.target, after.number) if after else (0.0, 0)
        return [Visit(n, target, "up", again=n in again) for target, n in places if (target, n) > reached]

    def _closing(self) -> set[int]:
        """A climb for points that were missed is the chance of a closure, for the price of one hold."""
        climbed = (self._measured - self._descended - {0}).union(self._missing)
        if self._revisited or not (self._closure and climbed):
            return set()
        kelvin = self._targets.__getitem__
        top = max(map(kelvin, climbed))
        on_the_way = [number for number in self._descended if kelvin(number) < top]
        return {max(on_the_way, key=kelvin) if on_the_way else min(self._descended, key=kelvin)}

    def _first_climb(self, forecast: Forecast, after: Visit | None) -> list[Visit]:
        """As listed, with one return. That is planned afresh, from what is now known of the block."""
        reached = after.number if after else 0
        ahead = [number for number in self._missing if number > reached]
        back = None
        if self._closure and not self._revisited and (ahead or after):
            usable = {
                number: target
                for number, target in self._targets.items()
                if number in self._measured or (number in ahead and target > forecast.base)
            }
            back = plan_return(usable, reached or ahead[0], forecast.seconds_between)
        visits = [
            Visit(n, self._targets[n], "up", shows_stores=back.to == n if back else not self._revisited)
            for n in ahead
        ]
        if back:
            place = sum(number <= back.after for number in ahead)
            visits.insert(place, Visit(back.to, self._targets[back.to], "back", True, shows_stores=True))
        return visits
