"""Where to come back down to an earlier point. Hidden stores of heat err there the other way."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

_CHEAP, _AFFORDABLE = 360.0, 900.0  # seconds of falling
_TELLING_FALL = 1.45  # a ratio of temperatures; after a smaller fall the stores are hardly warmer


class Return(NamedTuple):
    """Once step ``after`` is done, go back ``to`` that earlier step."""

    after: int
    to: int


def plan_return(
    targets: Mapping[int, float], reached: int, seconds_between: Callable[[float, float], float]
) -> Return | None:
    """The cheap return from the warmest step, from ``reached`` on, or else the quickest that is affordable.

    ``targets`` are in kelvin, by the steps' numbers. A block cools only through the sample.
    """
    falls: dict[Return, float] = {}
    for after, top in targets.items():
        lower = {number: target for number, target in targets.items() if number < after and target < top}
        if after < reached or not lower:
            continue
        telling = [number for number, target in lower.items() if top / target >= _TELLING_FALL]
        to = max(telling, key=targets.__getitem__) if telling else min(lower, key=targets.__getitem__)
        falls[Return(after, to)] = seconds_between(top, targets[to]) or math.inf
    if cheap := [back for back, seconds in falls.items() if seconds <= _CHEAP]:
        return max(cheap, key=lambda back: targets[back.after])
    return min((back for back in falls if falls[back] <= _AFFORDABLE), key=falls.__getitem__, default=None)
