"""The warnings of a loss fit: reasons not to take its factor at its word."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Flags, Floats
from ...theory.waveguides import Waveguide
from .ripple import slow_curves

SIGNIFICANT = 3.0  # standard uncertainties
_LOWEST_FACTOR, _HIGHEST_FACTOR = 0.5, 10.0
_POOR_MATCH_DB = -10.0
_MANY_GLITCHES = 0.15
_MISSHAPEN = 0.07  # of the loss, rms. Very rough walls reach 0.05, and a flat loss 0.1.
_SMALLEST_MISFIT_DB = 0.002
_FALSE_ALARM = 1e-3


def curve_warnings(
    frequency: Floats, theory: Floats, measured: Floats, factor: float, reading_u: float
) -> Iterator[str]:
    """``reading_u`` is the factor's uncertainty from the readings and drift, without that of theory."""
    residual, mean_theory = measured - factor * theory, float(theory.mean())
    loss, scatter = factor * mean_theory, float(np.std(residual))
    if factor < -SIGNIFICANT * reading_u:
        yield "the sample shows gain; were the sample and the thru swapped, or did the source drift?"
        return
    if factor <= SIGNIFICANT * reading_u or loss < scatter:
        yield (
            f"the loss ({loss:.2g} dB) is lost in the noise: the points scatter by {scatter:.2g} dB, and "
            f"with drift their level is uncertain by {reading_u * mean_theory:.2g} dB; use a longer sample"
        )
    elif factor < _LOWEST_FACTOR:
        yield "the loss is far below that of perfect walls; check the sample, its length and its material"
    elif factor > _HIGHEST_FACTOR:
        yield f"{factor:.3g} times theory is too much for wall loss; check the thru, length and material"
    if (misfit := _smooth_misfit(frequency, residual)) > max(_MISSHAPEN * abs(loss), _SMALLEST_MISFIT_DB):
        yield (
            f"the curve does not look like wall loss: its trend departs from theory's by {misfit:.2g} dB "
            "rms; look for a bad flange, a resonance, or something in the guide"
        )


def per_length_warning(length: float) -> str:
    return (
        "the loss is per length, and its uncertainty counts the thru's drift for a sample of "
        f"{length * 1e3:g} mm; --length must be the length that was measured"
    )


def setup_warnings(
    guide: Waveguide, frequency: Floats, reflection_db: Floats | None, glitch: Flags
) -> Iterator[str]:
    if reflection_db is not None and (worst := reflection_db.max()) > _POOR_MATCH_DB:
        yield f"S11 reaches {worst:.1f} dB: reflection, not wall loss, takes much of the signal"
    if frequency[-1] > guide.next_cutoff:
        yield f"{guide.name} carries other modes above {guide.next_cutoff / 1e9:.4g} GHz"
    if glitch.mean() > _MANY_GLITCHES:
        yield f"{glitch.mean():.0%} of the points were left out as glitches; look at the plot"


def _smooth_misfit(frequency: Floats, residual: Floats) -> float:
    """The rms in dB of the residuals' trend, or zero if their scatter could have made it."""
    from scipy import special  # slow to import

    curves = slow_curves(frequency)
    trend = curves @ np.linalg.lstsq(curves, residual)[0]
    bends, freedom = curves.shape[1] - 1, len(residual) - curves.shape[1]
    if bends == 0:
        return 0.0
    by_chance = special.fdtri(bends, freedom, 1 - _FALSE_ALARM) * bends / freedom * np.var(residual - trend)
    return float(np.std(trend)) if np.var(trend) > by_chance else 0.0
