"""Which one measurement would shrink a budget most."""

from collections.abc import Sequence
from dataclasses import dataclass

from .budget import Term, total_u

# Each measurement, and the terms that it can remove. No work at the bench improves the reference curve.
MEASUREMENTS = {
    "measure the wall thickness, best by weighing the tube": ("wall thickness",),
    "measure the sample's length": ("length",),
    "measure the guide's inner sizes": ("inner sizes",),
    "calibrate the two sensors": ("sensor calibration",),
    "measure the heater's power with calibrated meters": ("power",),
    "measure the parasitic heat paths that were declared": ("corrections",),
    "measure the thermal resistance of the two joints": ("joints not declared",),
    "measure the stray heat, and declare it": ("stray heat and offset",),
    "measure again, with a longer wait at each point": ("stored heat", "closure", "no closure", "settling"),
    "measure again, with more readings": ("noise",),
    "measure again, and keep the raw log of the readings": ("scatter",),
    "measure the electrical conductivity of the wall": ("conductivity",),
    "measure how well the thru repeats": ("drift",),
    "measure again, with warm instruments and a closing thru": ("drift seen",),
    "measure again, with better matched ports": ("ripple",),
    "measure again, with the flanges remade": ("scatter of lengths",),
}


@dataclass(frozen=True)
class Improvement:
    """If the ``measurement`` left nothing of its ``terms``, the total would fall to ``factor_u``.

    They are now that ``share`` of the variance.
    """

    measurement: str
    terms: tuple[str, ...]
    share: float
    factor_u: float


def best_improvement(budget: Sequence[Term]) -> Improvement | None:
    """None if no measurement would help."""
    total, options = total_u(tuple(budget)), []
    for measurement, names in MEASUREMENTS.items():
        if removed := tuple(term for term in budget if term.name in names and term.u):
            left = total_u(tuple(term for term in budget if term not in removed))
            terms = tuple(term.name for term in removed)
            options.append(Improvement(measurement, terms, (total_u(removed) / total) ** 2, left))
    return max(options, key=lambda option: option.share, default=None)
