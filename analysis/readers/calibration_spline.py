"""A smooth curve through a calibration's points, as breakpoints so close that straight lines can join them.

A maker chooses the breakpoints of a ``.340`` file for straight lines. Measured points are not so chosen:
between those of a Cernox that are 25 % apart, a straight line in ohms is out by 1 % of the temperature.
"""

import numpy as np

from ..arrays import Floats
from ..theory.hermite import Hermite
from .tables.columns import Rows

_SAME_POINT = 0.003  # of the temperature; noise would give a spline wild slopes between closer points
_SPACING = 0.002  # of the temperature; straight lines are then within some 2e-6 of the spline
_FEWEST_POINTS, _WIDEST_RATIO, _MOST_DOUBT = 4, 2.0, 0.005


def smooth_curve(rows: Rows, *, logarithmic: bool) -> tuple[Floats, Floats, tuple[tuple[float, float], ...]]:
    """Readings, or their base-10 logarithms; their ascending kelvins; and the spans with too few points.

    A resistor is nearly a power law, so its spline is in the logarithms of both.
    """
    from scipy.interpolate import CubicSpline, PchipInterpolator  # slow to import

    axis = np.log if logarithmic else np.asarray
    kelvin, reading = _points(rows, np.log10(rows["reading"]) if logarithmic else rows["reading"])
    x = axis(kelvin)
    chords = np.diff(reading) / np.diff(x)
    # Slopes within three times the neighbouring chords keep a cubic from turning back (Hyman, 1983).
    least = np.minimum(np.abs(np.append(chords, np.inf)), np.abs(np.insert(chords, 0, np.inf)))
    sign = np.sign(chords[0])
    spline = Hermite(
        x, reading, sign * np.clip(sign * CubicSpline(x, reading)(x, 1), 0.1 * least, 2.9 * least)
    )

    counts = np.ceil(np.diff(np.log(kelvin)) / _SPACING).astype(int)
    spans = [np.geomspace(*span, endpoint=False) for span in zip(kelvin, kelvin[1:], counts, strict=False)]
    dense = np.concatenate([*spans, kelvin[-1:]])

    # Where two sound ways to join the points disagree, the points do not settle the curve.
    middle = np.sqrt(kelvin[1:] * kelvin[:-1])
    apart = np.abs(spline(axis(middle)) - PchipInterpolator(x, reading)(axis(middle)))
    doubt = apart * np.diff(kelvin) / np.abs(np.diff(reading)) / middle
    sparse = (doubt > _MOST_DOUBT) | (kelvin[1:] > _WIDEST_RATIO * kelvin[:-1]) | (len(x) < _FEWEST_POINTS)
    gaps = zip(kelvin[:-1][sparse].tolist(), kelvin[1:][sparse].tolist(), strict=True)
    return spline(axis(dense)), dense, tuple(gaps)


def _points(rows: Rows, reading: Floats) -> tuple[Floats, Floats]:
    """In order of temperature, with those that repeat one averaged."""
    order = np.argsort(rows["temperature"], kind="stable")
    kelvin, reading = rows["temperature"][order], reading[order]
    starts = [0]
    while (start := int(np.searchsorted(kelvin, kelvin[starts[-1]] * (1 + _SAME_POINT), "right"))) < len(
        order
    ):
        starts.append(start)
    group = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(order)))
    rows.require("temperature", np.full(len(order), len(starts) > 1), "is the calibration's only temperature")
    # The two ends keep their own temperatures, so that the curve reaches as far as the table.
    weights = ((group > 0) | (kelvin == kelvin[0])) & ((group < group[-1]) | (kelvin == kelvin[-1]))
    means = [np.bincount(group, weights * each) / np.bincount(group, weights) for each in (kelvin, reading)]
    steps = np.diff(means[1])
    onward = np.insert(steps * (np.sign(np.median(steps)) or 1) > 0, 0, True)
    rows.require("reading", onward[group][np.argsort(order)], "makes the curve turn back on itself")
    return means[0], means[1]
