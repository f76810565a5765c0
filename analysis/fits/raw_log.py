"""The points of a raw heater log: where the block came to rest at one power, or was held."""

import dataclasses
import itertools
import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .heater_steps import HeaterSteps, is_heated, less_offset, with_record
from .held import held_stretches
from .plateaus import (
    FEWEST_ROWS,
    SAME_POWER,
    Hold,
    left_out,
    level_and_noise,
    stretches_at_one_power,
    why_unsteady,
    without_spikes,
)
from .settling import standard_error
from .thermal.record import Log, Record, Window

_SAME_LEVEL = 0.01  # of the rise
_FULL = 0.9  # of the highest power


def steady_steps(
    *, time: Floats, power: Floats, cold: Floats, hot: Floats, restarts: Sequence[float] = ()
) -> HeaterSteps:
    """The mean of the end of each point, with the whole record for its fit. Time ascends, in seconds.

    ``restarts`` are the times of rows before which the logger had stopped, for nobody knows how long.
    """
    if len(time) < FEWEST_ROWS or time[-1] <= time[0]:
        raise InputError(f"a raw log needs at least {FEWEST_ROWS} rows, and a time that advances")
    (calm, cold, hot), spikes = zip(*map(without_spikes, (power, cold, hot)), strict=True)
    log = Log(time, calm, cold, hot)
    held = _held(log)
    stretches = [
        each
        for each in stretches_at_one_power(log)
        if each.rows >= FEWEST_ROWS or (each.jumped and each.rows > 2)
        if not any(_overlap(each, other) for other in held)
    ]
    if not (stretches or held):
        raise InputError(f"the power never stays within {SAME_POWER:.0%} for {FEWEST_ROWS} rows")
    zeros, faults = _judged(stretches, held)
    steady = [hold for hold, fault in zip(stretches, faults, strict=True) if not fault]
    held, stepped = ([hold for hold in holds if hold not in zeros] for holds in (held, steady))
    if sum(hold.rows for hold in held) > sum(hold.rows for hold in stepped):
        # A loop's power has real bursts, and pauses on the way that nobody meant as steps.
        log, spikes = Log(time, power, cold, hot), spikes[1:]
        lasting, full = min(hold.rows for hold in held), _FULL * calm.max()
        stepped = [hold for hold in stepped if hold.rows >= lasting / 2 + FEWEST_ROWS]
        faults = [
            fault if each.rows > lasting and each not in zeros and each.power < full else None
            for each, fault in zip(stretches, faults, strict=True)
        ]
    notes = left_out(stretches, faults)
    if sum(spikes):
        notes.insert(0, f"{sum(spikes)} lone wild readings were replaced by the median of their neighbours")
    if not (points := _with_returns(stepped, held)):
        raise InputError("; ".join(["no heated step is steady", *notes[-1:]]))
    rests = [hold for hold in steady if hold in zeros] or (zeros[:1] if held else [])
    return _as_steps(log, points, rests, notes, restarts)


def _judged(stretches: list[Hold], held: list[Hold]) -> tuple[list[Hold], list[str | None]]:
    """Those with no power, the nearest to the plate first, and why each stretch is not steady."""
    holds = [*stretches, *held]
    heated = is_heated(np.array([hold.power for hold in holds]))
    zeros = [hold for hold, on in zip(holds, heated, strict=True) if not on]
    zeros.sort(key=lambda hold: abs(hold.hot - hold.cold))
    offset = zeros[0].hot - zeros[0].cold if zeros else 0.0
    rises = np.abs([hold.hot - hold.cold - offset for hold in holds])
    # An error in the offset passes into every rise, so the smallest of them sets its tolerance.
    rises[~heated] = rises[heated].min()
    return zeros, [why_unsteady(*each) for each in zip(stretches, rises, heated, strict=False)]


def _as_steps(
    log: Log, points: list[list[Hold]], rests: list[Hold], notes: list[str], restarts: Sequence[float]
) -> HeaterSteps:
    starts = _unbroken_starts(log, restarts, [*rests, *itertools.chain(*points)])
    logs = [
        Log(*(values[start:end] for values in (log.time, log.power, log.cold, log.hot)))
        for start, end in itertools.pairwise([*starts, len(log.time)])
    ]

    def windows(visits: list[Hold]) -> list[Window]:
        return [
            Window(bisect_right(starts, each.last.start) - 1, *log.time[each.last][[0, -1]].tolist())
            for each in visits
        ]

    means = [*rests, *(first for first, *_ in points)]
    columns = np.array(
        [(each.power, each.cold, each.hot, math.hypot(each.noise, each.to_go)) for each in means]
    )
    origin = [f"{len(points)} steady heated steps found in {np.ptp(log.time) / 60:.0f} min of log"]
    if not rests:
        origin.append("it has no rest without power, so stray heat and offset were taken as zero")
    # What is said of the offset is left to the fit of the record, which tells it from stray heat.
    steps = dataclasses.replace(less_offset(*columns.T)[0], origin=tuple(origin), notes=tuple(notes))
    return with_record(steps, Record(logs, [windows(visits) for visits in points], windows(rests)))


def _unbroken_starts(log: Log, restarts: Sequence[float], holds: list[Hold]) -> list[int]:
    """The rows at which the energy balance begins anew. A stop within a steady stretch does not matter."""
    starts = [0]
    for row in np.searchsorted(log.time, restarts).tolist():
        steady = any(hold.last.start < row < hold.last.stop for hold in holds)
        if not steady and starts[-1] + FEWEST_ROWS <= row <= len(log.time) - FEWEST_ROWS:
            starts.append(row)
    return starts


def _held(log: Log) -> list[Hold]:
    level, noise = level_and_noise(log.hot)
    typical = float(np.percentile(noise, 25))
    return [
        Hold(
            float(log.time[rows.start]),
            rows.stop - rows.start,
            False,
            rows,
            *(float(values[rows].mean()) for values in (log.power, log.cold, log.hot)),
            noise=standard_error(log.hot[rows]),
            to_go=0.0,
        )
        for rows in held_stretches(log.time, level_and_noise(log.power)[0], log.cold, level, typical)
    ]


def _overlap(stretch: Hold, held: Hold) -> bool:
    """A hold's rows are only its later part, and stop a little short of its end."""
    start, stop = held.last.start - held.rows / 2, held.last.stop + held.rows / 3
    return stretch.power > held.power / 2 and start < stretch.last.stop and stretch.last.start < stop


def _with_returns(stepped: list[Hold], held: list[Hold]) -> list[list[Hold]]:
    """The points in order. A hold that came back to the temperature of an earlier one belongs to that."""
    points: list[list[Hold]] = []
    for hold in held:
        same = (each for each in points if abs(each[0].hot - hold.hot) < _SAME_LEVEL * (hold.hot - hold.cold))
        if earlier := next(same, None):
            earlier.append(hold)
        else:
            points.append([hold])
    return sorted([*points, *([hold] for hold in stepped)], key=lambda visits: visits[0].start)
