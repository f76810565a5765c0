"""Whether one factor explains all the points, and what else would."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...theory.materials import Material, get_material

NEGLIGIBLE = 3e-4  # no point is held to less than this share of its heat
_CHANCE = 1e-3
_LIKENESS = 0.9  # the correlation with a cause's pattern at which that cause is named
_FEWEST_FOR_A_PATTERN = 3


def chi_squared(residuals: Floats, own_u: Floats, shared: Sequence[Floats]) -> float:
    """Of the points about one factor. Each of ``shared`` is how a standard error of one source moves them."""
    patterns = np.column_stack([np.zeros_like(residuals), *shared]) / own_u[:, None]
    variances, axes = np.linalg.eigh(patterns @ patterns.T)
    level, target = (np.array([1 / own_u, residuals / own_u]) @ axes) / np.sqrt(1 + np.maximum(variances, 0))
    left = target - level * (level @ target) / (level @ level)
    return float(left @ left)


def unlikely(chi_squared: float, points: int) -> bool:
    from scipy.special import chdtrc

    return points > 1 and bool(chdtrc(points - 1, chi_squared) < _CHANCE)


def describe(
    material: Material,
    cold: Floats,
    hot: Floats,
    residuals: Floats,
    chi_squared: float | None,
    *,
    zeroed: bool = False,
) -> str:
    """The warning for points that disagree. ``zeroed`` says that the sensors were matched at no power."""
    missed = ""
    if chi_squared is not None:
        missed = f" (chi-squared {chi_squared:.0f} for {len(residuals) - 1} degrees of freedom)"
    causes = []
    if len(residuals) >= _FEWEST_FOR_A_PATTERN:
        patterns = _patterns(material, cold, hot, zeroed)
        likeness = {cause: _correlation(residuals, pattern) for cause, pattern in patterns.items()}
        causes = [
            cause for cause in sorted(likeness, key=lambda c: -likeness[c]) if likeness[cause] > _LIKENESS
        ]
    if not causes:
        return (
            f"the points scatter over {np.ptp(residuals):.1%} about one factor{missed}; "
            "look for stray heat, a loose sensor, or a k(T) unlike the reference"
        )
    first, last = np.argmin(hot), np.argmax(hot)
    change = residuals[last] - residuals[first]
    return (
        f"one factor cannot explain a trend: the ratio to theory {'rises' if change > 0 else 'falls'} by "
        f"{abs(change):.1%} from {hot[first]:.3g} K to {hot[last]:.3g} K{missed}; "
        f"that would come from {', '.join(causes[:3])}, or a k(T) unlike the reference"
    )


def _patterns(material: Material, cold: Floats, hot: Floats, zeroed: bool) -> dict[str, Floats]:
    """How each cause moves the points' ratios to theory, apart from a scale."""
    integral, k_hot = material.conductivity_integral(cold, hot), material.thermal_conductivity(hot)
    copper = get_material("copper")
    low, high = copper.valid_range("thermal_conductivity")
    # Zeroing takes the rise that stray heat causes for an offset, and removes it from every point.
    stray = k_hot / material.thermal_conductivity(cold) - 1 if zeroed else -1.0
    return {
        "radiation from the block": hot**4 / integral,
        "stray heat reaching the block": stray / integral,
        "conduction along copper leads": copper.conductivity_integral(*np.clip([cold, hot], low, high))
        / integral,
        "a poor joint at the hot end": -k_hot,
        "a hot sensor that reads low": k_hot / integral,
        "a hot sensor that reads high": -k_hot / integral,
    }


def _correlation(a: Floats, b: Floats) -> float:
    a, b = a - a.mean(), b - b.mean()
    size = float(np.linalg.norm(a) * np.linalg.norm(b))
    return float(a @ b) / size if size else 0.0
