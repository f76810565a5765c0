"""How well a fit describes its points."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...analysis import LengthsFit, ThermalFit
from .inputs import Fit


@dataclass(frozen=True)
class Goodness:
    """``p_value`` is the chance of so large a ``chi_squared``. Both need points of known uncertainty."""

    residual_rms: float
    largest_residual: float
    unit: Literal["fraction", "dB"]
    degrees_of_freedom: int
    chi_squared: float | None
    p_value: float | None


def goodness_of(fit: Fit) -> Goodness:
    from scipy.special import chdtrc  # slow to import

    if isinstance(fit, ThermalFit):
        residuals = fit.measured / (fit.factor * fit.theory) - 1
        freedom, chi_squared = fit.points - 1, fit.chi_squared
    elif isinstance(fit, LengthsFit):
        residuals, own_u = np.array(fit.residual_db), np.array(fit.residual_u_db)
        freedom = len(residuals) - 2
        chi_squared = float(np.sum((residuals / own_u) ** 2)) if own_u.all() else None
    else:
        residuals = (fit.measured_db - fit.factor * fit.theory_db)[~fit.glitch]
        freedom, chi_squared = fit.points - 1, None
    if not freedom:
        chi_squared = None
    return Goodness(
        residual_rms=float(np.sqrt(np.mean(residuals**2))),
        largest_residual=float(residuals[np.abs(residuals).argmax()]),
        unit="fraction" if isinstance(fit, ThermalFit) else "dB",
        degrees_of_freedom=freedom,
        chi_squared=chi_squared,
        p_value=None if chi_squared is None else float(chdtrc(freedom, chi_squared)),
    )
