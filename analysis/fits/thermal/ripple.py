"""Taking a cold head's ripple out of the plate's readings. It dies away long before it reaches the block."""

import math

import numpy as np

from ...arrays import Flags, Floats

_HERTZ = (0.5, 3.0)  # of any cryocooler
_ROWS, _LONGEST = 150, 200.0  # a piece is so many rows, and its ripple keeps its beat for so many seconds
_FEWEST_ROWS = 40
_HARMONICS = np.arange(1, 4)
_SEARCHED = 3  # pieces
_SLOW_ROWS = 5
_AVERAGED = 25  # sparse readings


def calm_plate(time: Floats, kelvin: Floats, sparse: Flags) -> tuple[Floats, float]:
    """The readings without their ripple, and the variance that it gave the ``sparse`` ones.

    Those come too seldom to follow it. They are averaged, or least squares would shrink k to hide them.
    """
    from scipy.ndimage import uniform_filter1d

    stretches = np.split(np.arange(len(time)), np.flatnonzero(sparse))
    calm = _without_ripple(time, kelvin, stretches)
    if not sparse.any():
        return calm, 0.0
    smooth = uniform_filter1d(calm, _AVERAGED, mode="nearest")
    variance = float(np.median((kelvin - smooth)[sparse] ** 2))  # for a sine, the median is the mean
    return np.where(sparse, smooth, calm), variance


def _without_ripple(time: Floats, kelvin: Floats, stretches: list[np.ndarray]) -> Floats:
    """Readings that came on a steady beat are left alone, since ripple then looks like a real change."""
    pieces = [piece for rows in stretches for piece in np.array_split(rows, max(len(rows) // _ROWS, 1))]
    usable = [rows for rows in pieces if len(rows) >= _FEWEST_ROWS and np.ptp(time[rows]) < 2 * _LONGEST]
    if not usable:
        return kelvin
    hertz = np.arange(*_HERTZ, 0.1 / np.ptp(time[usable[0]]))
    searched = usable[:: max(len(usable) // _SEARCHED, 1)]
    beat = float(hertz[np.argmax(sum(_periodogram(time[rows], kelvin[rows], hertz) for rows in searched))])
    calm = kelvin.copy()
    for rows in usable:
        calm[rows] -= _ripple(time[rows] - time[rows].mean(), kelvin[rows], beat)
    return calm


def _periodogram(time: Floats, kelvin: Floats, hertz: Floats) -> Floats:
    """``hertz`` is evenly spaced, so each wave is the product of one of a few coarse and a few fine ones."""
    stride, turns = math.isqrt(len(hertz)), 2j * np.pi * (time - time[0])
    coarse, fine = (np.exp(np.outer(each, turns)) for each in (hertz[::stride], hertz[:stride] - hertz[0]))
    return np.abs((coarse * (kelvin - kelvin.mean())) @ fine.T).ravel()[: len(hertz)] ** 2


def _ripple(time: Floats, kelvin: Floats, hertz: float) -> Floats:
    """Each wave may change along the piece, which allows for a beat that is slightly off."""
    along = time / np.abs(time).max()
    waves = np.exp(2j * np.pi * hertz * np.outer(time, _HARMONICS))
    waves = np.column_stack([waves, waves * along[:, None], waves[:, 0] * along**2])
    slow = waves[: len(time) // _SLOW_ROWS * _SLOW_ROWS].reshape(-1, _SLOW_ROWS, waves.shape[1]).mean(axis=1)
    waves = waves[:, np.mean(np.abs(slow) ** 2, axis=0) < 0.8 * np.mean(np.abs(waves) ** 2, axis=0)]
    columns = np.column_stack([np.real(waves), np.imag(waves)])
    trend = np.vander(along, 3)
    solution = np.linalg.lstsq(np.hstack([columns, trend]), kelvin, rcond=1e-3)[0]
    ripple = np.asarray(columns @ solution[: columns.shape[1]], dtype=float)
    left = kelvin - ripple - trend @ solution[columns.shape[1] :]
    return ripple if ripple.std() > left.std() else np.zeros_like(ripple)
