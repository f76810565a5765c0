"""Least squares in which the readings also say how large each term is, and so how much to doubt it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ...arrays import Floats
from .terms import Spread, Term

_SWEEPS = 2
_TRIALS = np.linspace(0.0, 1.0, 60)  # of the way from a term's least size to its greatest, in log
# A term that is akin has at least this share of the size of the one so many places before it.
_KINSHIP = {1: 2.0, 2: 2.0, -1: 0.5}


@dataclass(frozen=True)
class Solution:
    """The unknowns' ``values``, ``covariance`` and ``prior`` deviations, and the terms' ``sizes``."""

    values: Floats
    covariance: Floats
    sizes: Floats
    prior: Floats


def solve(terms: Sequence[Term], design: Floats, target: Floats, sizes: Floats | None) -> Solution:
    """``design`` holds the terms' columns, and like ``target`` is in units of the rows' noise."""
    widths = [term.watts.shape[1] for term in terms]
    spans = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]
    normal, pull = design.T @ design, design.T @ target
    sizes = np.array([term.spread.sizes[-1] for term in terms]) if sizes is None else sizes.copy()

    for _ in range(_SWEEPS):
        for index, (term, span) in enumerate(zip(terms, spans, strict=True)):
            if len(term.spread.sizes) > 1:
                own = covariance(normal, np.repeat(sizes, widths), span)
                sizes[index] = _fitting_size(term.spread, sizes[index], pull @ own, own[span])
    kin, widened = np.flatnonzero([term.akin for term in terms]), sizes.copy()
    for distance, share in _KINSHIP.items():
        others = np.clip(np.arange(len(kin)) - distance, 0, len(kin) - 1)
        widened[kin] = np.maximum(widened[kin], share * sizes[kin[others]])
    prior = np.repeat(widened, widths)
    whole = covariance(normal, prior)
    return Solution(whole @ pull, whole, sizes, prior)


def covariance(normal: Floats, prior: Floats, columns: slice = slice(None)) -> Floats:
    """Of the unknowns, or only those ``columns`` of it, which take far less work."""
    from scipy.linalg import cho_factor, cho_solve

    precision = normal.copy(order="F")
    # The little extra is so that rounding cannot make it singular.
    np.fill_diagonal(precision, (normal.diagonal() + prior**-2.0) * (1 + 1e-13))
    root = cho_factor(precision, lower=True, overwrite_a=True, check_finite=False)
    return cho_solve(root, np.eye(len(prior))[:, columns])


def _fitting_size(spread: Spread, size: float, values: Floats, covariance: Floats) -> float:
    """The one size that leaves a term as free as all its sizes do, each weighted by its evidence.

    So a term that the readings rule out is held near zero, one that they show is set free, and one that
    they cannot judge keeps the doubt that its odds give it.
    """
    left, axes = np.linalg.eigh(covariance / size**2)
    left = np.clip(left, 1e-14, 1.0)
    # What the readings say of the term along each axis, with its own prior taken out.
    precision, pull = (1 / left - 1) / size**2, axes.T @ values / left / size**2
    variances = np.asarray(spread.sizes)[:, None] ** 2
    gain = 1 + precision * variances
    evidence = np.log(spread.odds) + (pull**2 * variances / gain - np.log(gain)).sum(axis=1) / 2
    chances = np.exp(evidence - evidence.max())
    if not precision.any():
        return float(np.sqrt(chances @ variances[:, 0] / chances.sum()))

    def freedom(variance: Floats) -> Floats:
        return (precision * variance / (1 + precision * variance)).sum(axis=1)

    trials = spread.sizes[0] * (spread.sizes[-1] / spread.sizes[0]) ** _TRIALS
    wanted = chances @ freedom(variances) / chances.sum()
    return float(np.interp(wanted, freedom(trials[:, None] ** 2), trials))
