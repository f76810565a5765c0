"""Whether a file's blocks are repeats or segments of one sweep, and not different samples."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats

_FRACTION = 0.02  # of the level
# A raw level includes the set-up's loss, so a fraction of it could hide a whole sample.
_LEAST_DB, _MOST_DB = 0.002, 0.1
_SIGMAS = 4.0
_FEWEST_FOR_NOISE = 6
_END_POINTS = 3

Points = tuple[Floats, Floats]  # frequencies, and the transmission in dB


def agree(blocks: Sequence[Points]) -> bool:
    """Each is held against the one that reaches highest so far: where they overlap, or else at the joint."""
    usable = [_in_order(*block) for block in blocks]
    if not all(len(frequency) for frequency, _ in usable):
        return False
    noise = _noise([level for _, level in usable])
    reference, *others = sorted(usable, key=lambda block: (block[0][0], -block[0][-1]))
    for block in others:
        compare = _overlap_agrees if block[0][0] <= reference[0][-1] else _joint_agrees
        if not compare(reference, block, noise):
            return False
        if block[0][-1] > reference[0][-1]:
            reference = block
    return True


def level_u(blocks: Sequence[Points]) -> float:
    """The standard uncertainty in dB of the level of blocks that agree, from those that cover one band."""
    usable = [_in_order(*block) for block in blocks]
    widest = max(usable, key=lambda block: np.ptp(block[0]))
    repeats = [block for block in usable if np.ptp(block[0]) > np.ptp(widest[0]) / 2]
    offsets = [np.median(level - np.interp(frequency, *widest)) for frequency, level in repeats]
    return float(np.std(offsets, ddof=1)) / math.sqrt(len(offsets)) if len(offsets) > 1 else 0.0


def _overlap_agrees(reference: Points, block: Points, noise: float) -> bool:
    inside = block[0] <= reference[0][-1]
    level = block[1][inside]
    difference = level - np.interp(block[0][inside], *reference)
    noise = _noise([difference]) or math.sqrt(2) * noise  # a ripple that both share is not noise
    # Medians pass over a glitch, and the thirds of the band show curves that cross.
    parts = [difference, *np.array_split(difference, min(3, len(difference)))]
    return all(_is_small(np.median(part), level, 1.25 * noise / math.sqrt(len(part))) for part in parts)


def _joint_agrees(lower: Points, upper: Points, noise: float) -> bool:
    ends = [
        (lower[0][-_END_POINTS:], lower[1][-_END_POINTS:]),
        (upper[0][:_END_POINTS], upper[1][:_END_POINTS]),
    ]
    widths, rises = (np.concatenate([np.diff(end[axis]) for end in ends]) for axis in (0, 1))
    slope = np.median(rises[widths > 0] / widths[widths > 0]) if widths.any() else 0.0
    below, above = (np.median(level - slope * (frequency - upper[0][0])) for frequency, level in ends)
    reach = (ends[1][0].mean() - ends[0][0].mean()) / widths.sum() if widths.any() else 0.0
    return _is_small(above - below, ends[1][1], noise * (1 + 2 * reach))


def _is_small(difference: float | np.floating, level: Floats, error: float) -> bool:
    allowed = np.clip(_FRACTION * np.median(np.abs(level)), _LEAST_DB, _MOST_DB)
    return bool(abs(difference) <= allowed + _SIGMAS * error)


def _noise(curves: list[Floats]) -> float:
    """The standard deviation of one point, or zero where too few points show it."""
    bends = np.concatenate([np.diff(curve, 2) for curve in curves])
    return 1.48 * float(np.median(np.abs(bends))) / math.sqrt(6) if len(bends) >= _FEWEST_FOR_NOISE else 0.0


def _in_order(frequency: Floats, level: Floats) -> Points:
    order = np.argsort(frequency, kind="stable")
    order = order[np.isfinite(level[order])]
    return frequency[order], level[order]
