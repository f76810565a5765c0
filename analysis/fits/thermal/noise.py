"""How far each row of the balance can be trusted."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats

_WILD = 4.0  # standard deviations


@dataclass(frozen=True)
class Source:
    """A source of error at its least size: each row's ``variance``, and its covariance ``with_next``."""

    variance: Floats
    with_next: Floats | float = 0.0


class Noise:
    """The rows' covariance. It is tridiagonal, so all that is done with it is linear in their number."""

    def __init__(self, variance: Floats, with_next: Floats) -> None:
        from scipy.linalg import cholesky_banded

        self.variance, self.with_next = variance, with_next
        self._root = cholesky_banded([variance, with_next], lower=True, check_finite=False)

    def whitened(self, values: Floats, *, transposed: bool = False) -> Floats:
        from scipy.linalg.lapack import dtbtrs  # pyright: ignore[reportAttributeAccessIssue]

        return dtbtrs(self._root, values, uplo="L", trans="T" if transposed else "N")[0]

    def coloured(self, weights: Floats) -> Floats:
        """For each row of ``weights`` on the rows, the same on independent errors of unit size."""
        return weights * self._root[0] + np.roll(weights, -1, axis=1) * self._root[1]

    def mean_weights(self, rows: np.ndarray) -> Floats:
        """The least noisy mean of those consecutive rows, as a weight for every row."""
        inner = Noise(self.variance[rows], self.with_next[rows])
        weights = np.zeros_like(self.variance)
        weights[rows] = inner.whitened(inner.whitened(np.ones(len(rows))), transposed=True)
        return weights / weights.sum()

    def cost(self, residuals: Floats) -> float:
        """Minus the log likelihood, with tails heavy enough that a few wild rows do not set the sizes."""
        squares = self.whitened(residuals) ** 2
        return float(np.log(self._root[0]).sum() + 10.5 * np.log1p(squares / 20).sum())


def likeliest_noise(sources: list[Source], residuals: Floats, sizes: Floats) -> tuple[Noise, Floats]:
    """Raise each source until together they explain the residuals, and set wild rows aside.

    ``sizes`` are the logarithms of the factors on their variances: a first guess, and the answer.
    """
    from scipy.optimize import minimize

    variances = np.array([source.variance for source in sources])
    with_next = np.array([source.with_next + 0 * residuals for source in sources])

    def noise(logs: Floats) -> Noise:
        return Noise(np.exp(logs) @ variances, np.exp(logs) @ with_next)

    found = minimize(
        lambda logs: noise(logs).cost(residuals),
        sizes,
        method="L-BFGS-B",
        bounds=[(0.0, 20.0)] * len(sources),
        options={"ftol": 1e-6, "eps": 1e-5},
    )
    usual = noise(found.x)
    wild = np.maximum(residuals**2 - _WILD**2 * usual.variance, 0.0)
    return Noise(usual.variance + wild, usual.with_next), found.x
