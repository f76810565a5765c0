"""The stretches of a raw heater log at one power, and whether the block came to rest in them.

They are not judged as in ``settling``, which may be cautious since a live bench can wait; an old log cannot.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .heater_steps import NO_POWER
from .settling import standard_error
from .thermal.record import Log

FEWEST_ROWS = 8
_WINDOWS, _WINDOW_SHARE = 4, 0.15  # a step is judged by its last four windows, each this share of it
_TOLERANCE = 0.005  # what a steady step may have left to go, as a fraction of its rise
_NOISIEST = 0.02  # of the rise; beyond this, noise could hide any drift
_SIGMAS = 3.5
_DRIFT_HORIZON = 3600.0  # seconds for which a drift that is not dying away is taken to go on
SAME_POWER, _JUMP = 0.01, 0.05
_NOTES_SHOWN = 5


@dataclass(frozen=True)
class Hold:
    """A stretch at one power or temperature: the means of its ``last`` rows, and in kelvin how they move."""

    start: float
    rows: int
    jumped: bool
    last: slice
    power: float
    cold: float
    hot: float
    noise: float = 0.0
    margin: float = 0.0
    to_go: float = math.inf
    moved: float = math.inf
    creeping: bool = False


def level_and_noise(values: Floats) -> tuple[Floats, Floats]:
    """The running median, and the running size of second differences: some 1.65 standard deviations."""
    from scipy.ndimage import median_filter  # slow to import

    bends = np.pad(np.abs(np.diff(values, 2)), 1, mode="edge")
    return median_filter(values, size=5, mode="nearest"), median_filter(bends, size=31, mode="reflect")


def without_spikes(values: Floats) -> tuple[Floats, int]:
    level, noise = level_and_noise(values)
    wild = np.abs(values - level) > np.maximum(SAME_POWER * np.abs(level), 8 * noise)
    wild &= np.abs(values - level) > NO_POWER * np.abs(level).max()  # not a meter's last digit about zero
    return np.where(wild, level, values), int(np.count_nonzero(wild))


def stretches_at_one_power(log: Log) -> list[Hold]:
    time, power, cold, hot = log.time, log.power, log.cold, log.hot

    def jumps(row: int) -> bool:
        before, after = power[max(row - 2, 0)], power[min(row + 1, len(power) - 1)]
        return 0 < row < len(power) and abs(after - before) > _JUMP * abs(after)

    stretches = _stretches(power)
    lengths = [0, *(end - start for start, end in stretches), 0]
    holds = []
    for at, (start, end) in enumerate(stretches):
        previous, rows, following = lengths[at : at + 3]
        jumped, ramps_out = jumps(start), following and not jumps(end)
        # A creeping power falls into stretches of like length, each too brief to show the creep.
        creeping = (not jumped and rows < 2 * previous) or (ramps_out and rows < 2 * following)
        hold = _judge(time, power, cold, hot, start, end - rows // 20 if ramps_out else end, jumped)
        holds.append(dataclasses.replace(hold, creeping=bool(creeping)))
    return holds


def _stretches(power: Floats) -> list[tuple[int, int]]:
    """Where the power stays at one level. Sought backwards, since a control loop only ends at its level."""
    level, noise = level_and_noise(power)
    margin = np.maximum(np.maximum(SAME_POWER * np.abs(level), 4 * noise), 1e-6 * np.abs(level).max())
    stretches, end = [], len(power)
    while end:
        start, reach = end, 64
        while start:
            block = level[max(start - reach, 0) : start]
            if (away := np.abs(block - level[end - 1]) > margin[end - 1]).any():
                start -= int(away[::-1].argmax())
                break
            start, reach = start - len(block), 2 * reach
        stretches.append((start, end))
        end = start
    return stretches[::-1]


def _judge(
    time: Floats, power: Floats, cold: Floats, hot: Floats, start: int, end: int, jumped: bool
) -> Hold:
    rows, width = end - start, max(int((end - start) * _WINDOW_SHARE), 2)
    last = slice(max(end - width, start), end)
    watts, base, top = (float(values[last].mean()) for values in (power, cold, hot))
    before = slice(max(start - 3, 0), start)
    hold = Hold(float(time[start]), rows, jumped, last, watts, base, top)
    if rows < FEWEST_ROWS:
        return hold
    tail = slice(end - _WINDOWS * width, end)
    # The median interval, so that a pause in the logging does not dilute a drift.
    interval = float(np.median(np.diff(time[tail]))) or float(time[-1] - time[0]) / len(time)
    horizon = max(_DRIFT_HORIZON / (interval * width), rows / width)
    # At one power the hot end follows the cold one by k(cold) / k(hot), and k is about proportional to T.
    follows = min(abs(hold.cold / hold.hot), 1.0) if hold.hot else 1.0
    rise = abs(hold.hot - hold.cold)
    to_go, margin = min(
        _to_go(values, horizon, rise) for values in (hot[tail], hot[tail] - follows * cold[tail])
    )
    if (power[tail] > 0).all():  # where a loop holds the temperature, it is the power that settles
        to_go = max(to_go, _to_go(rise * power[tail] / hold.power, horizon, rise)[0])
    noise = (
        math.hypot(standard_error(hot[last]), follows * standard_error(cold[last]))
        if width > 2
        else margin / 5
    )
    moved = abs(hold.hot - float(hot[before].mean())) if jumped else math.inf
    return dataclasses.replace(hold, noise=noise, margin=margin, to_go=to_go, moved=moved)


def _to_go(tail: Floats, horizon: float, rise: float) -> tuple[float, float]:
    """How far the tail has still to move, and the smallest change between its windows that would show.

    Changes that shrink are summed as a geometric series. Whatever does not shrink is a drift, and is
    counted over ``horizon`` windows.
    """
    windows = tail.reshape(_WINDOWS, -1)
    first, second, third = np.diff(windows.mean(axis=1)).tolist()
    margin = max(_SIGMAS * math.sqrt(2) * _window_noise(windows), _resolution(windows[2:].ravel(), rise))
    if abs(third) <= margin:
        total = first + second + third
        drifting = (
            abs(total) > margin and abs(first) < 2 * abs(second + third) and abs(second + third) > margin / 2
        )
        return (
            abs(second + third) / 2 * horizon if drifting and abs(second) < 2 * margin else abs(third)
        ), margin
    if first * second < 0 and second * third < 0:  # it wanders, and goes nowhere
        return abs(third), margin
    if second * third <= 0 or abs(third) >= abs(second):
        return abs(third) * horizon, margin
    shrink = third / second
    expected = abs(second) * min(second / first, 1.0) if first * second > 0 else 0.0
    drift = abs(third) - expected
    return abs(third) * min(shrink / (1 - shrink), horizon) + drift * horizon * (drift > margin), margin


def _window_noise(windows: Floats) -> float:
    """Of one window's mean. Means of a few rows each show the slow noise that single rows hide."""
    later = windows[2:].ravel()
    noise = math.sqrt(2) * standard_error(later)
    if len(later) >= 32:
        bins = later[len(later) % 16 :].reshape(16, -1).mean(axis=1)
        # Third differences, whose variance is 20 times that of a bin, are blind to the curve of the approach.
        noise = max(noise, math.sqrt(float(np.mean(np.diff(bins, 3) ** 2)) / 20 / 8))
    return noise


def _resolution(values: Floats, rise: float) -> float:
    """A display's last digit flips just once in a flat stretch, and that is no drift."""
    levels = np.unique(values)
    return (
        min(1.01 * float(levels[-1] - levels[0]), _TOLERANCE / 5 * rise) if len(levels) <= 2 else 1e-9 * rise
    )


def why_unsteady(hold: Hold, rise: float, heated: bool) -> str | None:
    if hold.rows < FEWEST_ROWS:
        return f"it has under {FEWEST_ROWS} rows"
    if hold.creeping and heated:
        return "the power was still changing"
    if hold.to_go > max(_TOLERANCE * rise, hold.margin):
        return f"it had not settled, with some {hold.to_go:.2g} K to go"
    if hold.margin > _NOISIEST * rise or (heated and hold.moved < 10 * hold.margin):
        return "it is too short or too noisy to show that it had settled"
    return None


def left_out(holds: list[Hold], faults: list[str | None]) -> list[str]:
    """A ramp or a control loop passes through many brief stretches that nobody meant as steps."""
    brief = max((hold.rows for hold in holds), default=0) / 10
    notes = [
        f"the step at {hold.power * 1e3:.4g} mW from {hold.start:.10g} s was left out: {fault}"
        for hold, fault in zip(holds, faults, strict=True)
        if fault and (hold.jumped or hold.rows >= brief)
    ]
    more = len(notes) - _NOTES_SHOWN
    return [f"{more} more steps were left out", *notes[-_NOTES_SHOWN:]] if more > 0 else notes
