"""The few mean points that stand for a loss fit in a plot or a table."""

import numpy as np

from ...analysis import LengthsFit, LossFit
from ...analysis.arrays import Floats
from ...analysis.fits.loss.factor import factor_per_db

_PARTS_OF_BAND = 12


def band_means(fit: LossFit) -> tuple[Floats, Floats, Floats, Floats]:
    """For each part of the band: frequency, loss, its standard deviation about the fit, and theory."""
    kept, residual = np.flatnonzero(~fit.glitch), fit.measured_db - fit.factor * fit.theory_db
    parts = np.array_split(kept, max(min(_PARTS_OF_BAND, len(kept) // 3), 1))
    frequency, measured, theory = (
        np.array([values[part].mean() for part in parts])
        for values in (fit.frequency, fit.measured_db, fit.theory_db)
    )
    return frequency, measured, np.array([residual[part].std(ddof=1) for part in parts]), theory


def length_means(fit: LengthsFit) -> tuple[Floats, Floats, Floats, Floats]:
    """For each sample: length, loss, its own uncertainty, and theory, averaged as the fit does."""
    theory = np.array([1 / factor_per_db(each.theory_db[~each.glitch]) for each in fit.fits])
    length, factor = np.array([(each.section.length, each.factor) for each in fit.fits]).T
    return length, factor * theory, np.array(fit.residual_u_db), theory
