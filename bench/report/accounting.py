"""A fit's inputs, its defaults and its best improvement in words, for the terminal and the page."""

from collections.abc import Sequence

from ...analysis.fits.thermal.fit import REFERENCE_CURVE
from ...analysis.uncertainty.improvement import best_improvement
from ..runs.goodness import Goodness
from ..runs.inputs import TOLERANCES, Fit, Input
from .wording import format_factor

# Each SI unit's multiples, from the largest. The first that leaves a number of 1 or more is used.
_SCALES = {
    "m": (("mm", 1e-3),),
    "m^2": (("mm^2", 1e-6),),
    "K": (("K", 1.0), ("mK", 1e-3)),
    "W": (("W", 1.0), ("mW", 1e-3), ("uW", 1e-6)),
    "A": (("mA", 1e-3), ("uA", 1e-6)),
    "Hz": (("GHz", 1e9),),
    "S/m": (("MS/m", 1e6),),
    "fraction": (("%", 1e-2),),
}
_ROUGH = ("offset", "stray_heat", "power")  # worked out, and not to more digits
_OF_THE_SAMPLE = ("material", "wall", "temperature")


def label(each: Input) -> str:
    return each.name.replace("_", " ")


def value_text(each: Input) -> str:
    """A declared value keeps the digits that it was given with."""
    if each.value is None or isinstance(each.value, str):
        return each.value or "none"
    values = each.value if isinstance(each.value, tuple) else (each.value,)
    scales = _SCALES.get(each.unit, ((each.unit, 1.0),))
    unit, size = next((scale for scale in scales if abs(values[-1]) >= scale[1]), scales[-1])
    form = ".8g" if each.origin == "declared" else ".3g" if each.name in _ROUGH else ".5g"
    return f"{' to '.join(dict.fromkeys(format(value / size, form) for value in values))} {unit}".strip()


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def assumed_values(inputs: Sequence[Input]) -> list[str]:
    """What nobody stated of the sample, such as ``wall 0.254 mm``."""
    assumed = (each for each in inputs if each.origin == "default" and each.name in _OF_THE_SAMPLE)
    return list(dict.fromkeys(f"{label(each)} {value_text(each)}" for each in assumed))


def guessed_share(fit: Fit, tolerances: Sequence[Input]) -> float:
    """Of the variance: that of the terms in which a default tolerance has a part."""
    terms = {term for each in tolerances if each.origin == "default" for term in TOLERANCES[each.name][2]}
    guessed = sum(term.u**2 for term in fit.budget if term.name in terms)
    return guessed and guessed / fit.factor_u**2


def tolerances_behind(term: str, tolerances: Sequence[Input]) -> list[Input]:
    return [each for each in tolerances if term in TOLERANCES[each.name][2]]


def percent(share: float) -> str:
    """Never rounded to all or nothing."""
    whole = (
        "over 99" if 0.995 <= share < 1 - 1e-9 else "under 1" if 0 < share < 0.005 else f"{100 * share:.0f}"
    )
    return f"{whole} %"


def describe_defaults(fit: Fit, inputs: Sequence[Input], tolerances: Sequence[Input]) -> list[str]:
    """A sentence on the values that are defaults, and one on the tolerances, where there are any."""
    lines = []
    if assumed := assumed_values(inputs):
        lines.append(f"Not stated, and so taken by default: {listed(assumed)}.")
    if share := guessed_share(fit, tolerances):
        lines.append(f"Terms that rest on default tolerances make up {percent(share)} of the variance.")
    return lines


def describe_improvement(fit: Fit, tolerances: Sequence[Input]) -> list[str]:
    """Sentences on the one measurement that would help most, or none if none would."""
    if not (best := best_improvement(fit.budget)):
        return []
    now, then = (format_factor(u, u).split()[0] for u in (fit.factor_u, best.factor_u))
    effect = f"take it from {now} to {then} at best" if now != then else f"hardly change it from {now}"
    lines = [f"To shrink the uncertainty most, {best.measurement}. That would {effect}."]
    behind = [each for term in best.terms for each in tolerances_behind(term, tolerances)]
    rests = dict.fromkeys(
        f"the {each.origin} {label(each)} tolerance of {value_text(each)}" for each in behind
    )
    guess = "; a default is only a guess" * any(each.origin == "default" for each in behind)
    source = listed(list(rests)) if rests else f"the readings ({', '.join(best.terms)})"
    lines.append(
        f"It would remove up to {percent(best.share)} of the variance, which comes from {source}{guess}."
    )
    if fit.budget[0].name == REFERENCE_CURVE:
        lines.append("The largest term is the reference curve's, which no work at the bench can improve.")
    return lines


def describe_residuals(goodness: Goodness) -> str:
    scale, unit = (100, "%") if goodness.unit == "fraction" else (1, "dB")
    rms, largest = scale * goodness.residual_rms, scale * goodness.largest_residual
    return f"{rms:.2g} {unit} rms, and the largest is {largest:+.2g} {unit}"
