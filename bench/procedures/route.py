"""Which points a hold run has yet to visit, and in what order. It follows from what the run has finished."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..runs.passes import taken_down
from ..runs.records import Step, ThermalStep
from .regulator.closure import plan_return
from .regulator.forecast import Forecast

_JUST_PASSED = 1.05  # a ratio of temperatures; to warm the block by so little beats a climb from the base
_TELLING = 0.6  # of the warmest point's temperature
_CLEAR_OF_BASE = 1.05  # a ratio too; a block would take too long to come any closer


@dataclass(frozen=True)
class Visit:
    """To the point of that ``number``: on the way ``down``, on the way ``up``, or ``back`` down from a climb.

    It is ``again`` if the point has been measured. If it ``shows_stores``, it waits for them.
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
        self._order = sorted(self._targets, key=None if passes == "up" else self._targets.__getitem__)
        self._passes, self._closure = passes, closure
        thermal = [step for step in steps if isinstance(step, ThermalStep)]
        self._measured = {step.number for step in thermal if step.settled} | {each.number for each in assumed}
        done = self._measured | {step.number for step in thermal if step.skipped}
        self._missing = [number for number in self._targets if number not in done]
        self._descended = {step.number for step in taken_down(steps) if step.settled}
        self._descended |= {each.number for each in assumed if each.way == "down"}
        self._revisited = {step.number for step in returns} | {each.number for each in assumed if each.again}

    def down(self, hot: float, base: float) -> list[Visit]:
        """Those that a block at ``hot`` will pass on its way to the ``base``.

        With no climb to follow, one long hold shows the stores better than the same time spread over all.
        """
        ahead = [n for n in self._missing if _CLEAR_OF_BASE * base < self._targets[n] < _JUST_PASSED * hot]
        telling = None
        if self._passes == "down" and self._closure and ahead:
            best = _TELLING * max(self._targets.values())
            telling = min((*ahead, *self._descended), key=lambda number: abs(self._targets[number] - best))
        visits = [Visit(n, self._targets[n], "down", shows_stores=n == telling) for n in ahead]
        return [] if self._passes == "up" else sorted(visits, key=lambda visit: -visit.target)

    def up(self, forecast: Forecast, after: Visit | None = None) -> list[Visit]:
        """All that follows the baseline, or a point of the climb. One that did not settle is left behind."""
        reached = self._order.index(after.number) + 1 if after else 0
        if not self._descended:
            return self._first_climb(forecast, reached)
        again = (self._descended if self._passes == "both" else self._closing()) - self._revisited
        ahead = (number for number in self._order[reached:] if number in again or number in self._missing)
        return [Visit(number, self._targets[number], "up", again=number in again) for number in ahead]

    def _closing(self) -> set[int]:
        """A climb for points that were missed is the chance of a closure, for the price of one hold."""
        climbed = (self._measured - self._descended - {0}).union(self._missing)
        if self._revisited or not (self._closure and climbed):
            return set()
        kelvin = self._targets.__getitem__
        top = max(map(kelvin, climbed))
        on_the_way = [number for number in self._descended if kelvin(number) < top]
        return {max(on_the_way, key=kelvin) if on_the_way else min(self._descended, key=kelvin)}

    def _first_climb(self, forecast: Forecast, reached: int) -> list[Visit]:
        """With one return. That is planned afresh, from what is now known of the block."""
        numbers = dict(enumerate(self._order, start=1))  # by their places in the climb
        targets = {place: self._targets[number] for place, number in numbers.items()}
        ahead = [place for place, number in numbers.items() if place > reached and number in self._missing]
        back = None
        if self._closure and not self._revisited and (ahead or reached):
            usable = {
                place: target
                for place, target in targets.items()
                if numbers[place] in self._measured or (place in ahead and target > forecast.base)
            }
            back = plan_return(usable, reached or ahead[0], forecast.seconds_between)
        showing = [back.to] if back else [] if self._revisited else ahead
        visits = [
            Visit(numbers[place], targets[place], "up", shows_stores=place in showing) for place in ahead
        ]
        if back:
            visit = Visit(numbers[back.to], targets[back.to], "back", again=True, shows_stores=True)
            visits.insert(sum(place <= back.after for place in ahead), visit)
        return visits
