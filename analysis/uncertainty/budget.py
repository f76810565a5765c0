"""A result's uncertainty, term by term."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from uncertainties import ufloat

from ..type_checks import type_checked

# The package builds its operators at run time, so its numbers have no useful static type.
Uncertain = Any


@type_checked
@dataclass(frozen=True)
class Term:
    """What one source adds to the factor's standard uncertainty. The terms add in quadrature.

    A ``statistical`` term is estimated from the readings themselves; the others come from tolerances.
    """

    name: str
    u: float
    statistical: bool


def unknown_error(name: str, u: float, *, statistical: bool = False) -> Uncertain:
    """Zero, give or take ``u``. Wherever one of these is used twice, the two errors are the same."""
    return ufloat(0.0, u, (name, statistical)) if u else 0.0


def budget_of(value: Uncertain) -> tuple[Term, ...]:
    """The terms, largest first. Independent errors of one name make one term."""
    variances: dict[tuple[str, bool], float] = defaultdict(float)
    for source, u in getattr(value, "error_components", dict)().items():
        variances[source.tag] += u**2
    terms = [Term(name, math.sqrt(variance), kind) for (name, kind), variance in variances.items()]
    return tuple(sorted((term for term in terms if term.u), key=lambda term: -term.u))


def total_u(budget: tuple[Term, ...]) -> float:
    return math.hypot(*(term.u for term in budget))


def statistical_u(budget: tuple[Term, ...]) -> float:
    return math.hypot(*(term.u for term in budget if term.statistical))
