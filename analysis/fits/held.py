"""The stretches of a raw log in which a control loop held the block at one temperature."""

import numpy as np

from ..arrays import Floats

_REACH, _LEAST_REACH = 5.0, 2  # seconds, and rows, to either side over which the temperature must be flat
_FLAT = 1e-3  # of the rise above the plate
_FEWEST_ROWS = 8
_APPROACH = 0.25  # the last part of the way, as a share of the rise
_LONGEST_APPROACH = 30  # times the hold
_DRIVEN = 0.1  # on the way, the power goes beyond that of the hold by this share


def held_stretches(time: Floats, power: Floats, cold: Floats, hot: Floats, noise: Floats) -> list[slice]:
    """The rows of each hold's later part. ``power`` and ``hot`` are smoothed, and ``noise`` is the latter's.

    A loop shows itself by overdriving: a block that is left at one power only creeps up on its level.
    """
    rows = np.arange(len(time))
    before = np.minimum(np.searchsorted(time, time - _REACH), rows - _LEAST_REACH).clip(min=0)
    after = np.maximum(np.searchsorted(time, time + _REACH), rows + _LEAST_REACH).clip(max=rows[-1])
    rise = np.abs(hot - np.median(cold))
    margin = _FLAT * rise + 3 * noise
    flat = np.maximum(np.abs(hot[after] - hot), np.abs(hot[before] - hot)) <= margin
    stretches = []
    for start, end in np.flatnonzero(np.diff(flat, prepend=False, append=False)).reshape(-1, 2).tolist():
        level = float(np.median(hot[start + (end - start) // 2 : end]))
        away = np.flatnonzero(np.abs(hot[start:end] - level) > 2 * margin[end - 1])
        start += int(away[-1]) + 1 if len(away) else 0
        if end - start < _FEWEST_ROWS or time[end - 1] - time[start] < 2 * _REACH:
            continue
        earliest = max(start - _LONGEST_APPROACH * (end - start), 0)
        far = np.flatnonzero(np.abs(hot[earliest:start] - level) > _APPROACH * rise[end - 1])
        if not len(far) or (watts := float(power[start:end].mean())) <= 0:
            continue
        left = earliest + int(far[-1])
        if (np.sign(level - hot[left]) * (power[left:start] - watts)).max() > _DRIVEN * watts:
            stretches.append(slice(start + (end - start) // 4, end))
    return _last_of_each_level(stretches, hot, margin)


def _last_of_each_level(stretches: list[slice], hot: Floats, margin: Floats) -> list[slice]:
    """A hold that was disturbed falls into pieces."""
    return [
        this
        for this, following in zip(stretches, [*stretches[1:], None], strict=False)
        if not following or np.ptp(hot[this.start : following.stop]) > 20 * margin[this.start]
    ]
