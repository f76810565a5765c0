"""From a record's energy balance to its points, their errors, and the factor."""

import dataclasses
import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...theory.parasitics import Parasitics
from ...theory.section import Section
from ...uncertainty.budget import Term
from ...uncertainty.tolerances import COVERAGE_FACTOR, Tolerances
from . import trends
from .balance import Balance
from .fit import Closure, ThermalFit, fit_of, point_warnings, sample_errors
from .point_errors import (
    CLOSURE,
    FROM_READINGS,
    NO_CLOSURE,
    STORED_HEAT,
    balance_errors,
    joint_errors,
    unchecked_errors,
)
from .points import USUAL_OFFSET, Points, Readings, corrected
from .record import Record
from .terms import BLOCK, DELAY, HIDDEN, LEADS, OFFSET, STRAY

_POINT_FLOOR = 3e-3  # in the weights, no point counts as known to better than this
_LEAST_METER_U = 1e-4
_POOR_CLOSURE, _POOR_STORAGE = 3e-3, 5e-3
_LEFT_BY_A_CLOSURE = 2.3e-3  # what `no closure` would still be, in the reference run with its usual return


@dataclass(frozen=True)
class Estimate:
    """The ``fit``, and for each point the steady power of the ``heater`` in W before any correction.

    ``rise_u`` is the error that the readings leave in the point, as kelvin at its hot end.
    """

    fit: ThermalFit
    heater: Floats
    rise_u: Floats


def fit_record(
    section: Section,
    record: Record,
    parasitics: Parasitics,
    tolerances: Tolerances,
    *,
    joints_declared: bool = False,
) -> Estimate:
    """Each point is the mean power in its windows, less all that the balance finds went elsewhere."""
    if not record.points:
        raise InputError("there is no steady point to fit")
    with _one_thread():
        balance = Balance(section, record, parasitics, max(tolerances.power / 8, _LEAST_METER_U))
    rows = balance.rows
    visits = [[balance.noise.mean_weights(rows.of(each)) for each in point] for point in record.points]
    means = np.array([_pooled(balance, weights) for weights in visits])

    found = {STORED_HEAT: -means @ balance.watts(HIDDEN)}
    if stray := balance.value(STRAY):
        found["stray heat"] = -means @ balance.watts(STRAY)
    heater = means @ (rows.power - balance.watts(BLOCK) - balance.watts(DELAY))
    ends = (means @ rows.cold, means @ rows.hot - balance.offset)
    read = Readings.checked(heater, *ends, 0.0, 0.0, record.heater_resistance, means @ balance.watts(LEADS))
    points = corrected(section, read, parasitics, found=found)

    closures = tuple(_closures(balance, record, visits, means, points))
    errors = [
        *balance_errors(balance, means, points, tolerances),
        *joint_errors(points, tolerances, joints_declared),
    ]
    if closures:  # the model may be out by half of what it leaves between the way up and the way down
        left = math.sqrt(sum(each.left**2 for each in closures) / len(closures))
        errors.append((CLOSURE, np.full((len(means), 1), left / 2)))
    else:
        errors.append((NO_CLOSURE, _unchecked(balance, record, means / points.conducted[:, None])))
    fit = _weighed(section, points, errors, tolerances)
    offset = balance.value(OFFSET)
    fit = dataclasses.replace(
        fit,
        stray_heat=stray[0] if stray else parasitics.stray_heat,
        stray_heat_u=stray[1] if stray else None,
        offset=offset[0] if offset else None,
        offset_u=offset[1] if offset else None,
        closures=closures,
        tolerances=tolerances,
        parasitics=parasitics,
    )
    warnings = (
        *point_warnings(section.material, fit.factor, points, read),
        *fit.warnings,
        *_balance_warnings(fit),
    )
    fit = dataclasses.replace(fit, warnings=warnings)
    own = np.hstack([moves for name, moves in errors if name in FROM_READINGS])
    return Estimate(fit, heater, np.linalg.norm(own, axis=1) / points.per_hot)


def _one_thread() -> AbstractContextManager[object]:
    """On matrices this small, the threads of NumPy and SciPy fight each other, and can be 30 times slower."""
    import scipy.linalg  # noqa: F401 (its library must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, user_api="blas")


def _pooled(balance: Balance, visits: list[Floats]) -> Floats:
    """One mean of all the visits to a point, each counting by its noise."""
    weights = np.linalg.norm(balance.noise.coloured(np.array(visits)), axis=1) ** -2
    return weights @ np.array(visits) / weights.sum()


def _closures(
    balance: Balance, record: Record, visits: list[list[Floats]], means: Floats, points: Points
) -> Iterator[Closure]:
    hidden = balance.watts(HIDDEN)
    for index, (first, *returns) in enumerate(visits):
        heat = points.conducted[index]
        for later in returns:
            up, down = (later, first) if record.points[index][0].descending else (first, later)
            share = (up - down) / heat
            noise = float(np.linalg.norm(balance.noise.coloured(share[None])))
            left, above = (
                float(share @ balance.residuals),
                float((up - means[index]) @ balance.residuals / heat),
            )
            yield Closure(float(points.hot[index]), left + float(share @ hidden), left, noise, above)


def _unchecked(balance: Balance, record: Record, shares: Floats) -> Floats:
    """A fall from the points to the baseline shows slow parts too, so only what it leaves over counts."""
    errors = unchecked_errors(balance, shares)
    if not any(first.descending for first, *_ in record.points):
        return errors
    size = max(float(np.linalg.norm(errors.mean(axis=0))), _LEFT_BY_A_CLOSURE)
    return errors * math.sqrt(1 - (_LEFT_BY_A_CLOSURE / size) ** 2)


def _weighed(
    section: Section, points: Points, errors: list[tuple[str, Floats]], tolerances: Tolerances
) -> ThermalFit:
    """Where the ratios differ by more than their errors, all the points count alike."""
    moves = np.hstack([each for _, each in errors])
    own_u = np.linalg.norm(moves, axis=1)
    weights = 1 / (_POINT_FLOOR**2 + own_u**2 + (3 * points.ratios.std() / points.ratios.mean()) ** 2)
    weights /= weights.sum()
    factor = float(weights @ points.ratios)
    residuals = points.ratios / factor - 1

    errors = errors + [
        (name, each[:, None] / COVERAGE_FACTOR) for name, each in sample_errors(section, points, tolerances)
    ]
    chi_squared = trends.chi_squared(residuals, np.full_like(own_u, trends.NEGLIGIBLE), list(moves.T))
    warnings = []
    if trends.unlikely(chi_squared, len(weights)):
        warnings.append(trends.describe(section.material, points.cold, points.hot, residuals, chi_squared))
    variances = dict.fromkeys((name for name, _ in errors), 0.0)
    for name, each in errors:
        variances[name] += float(np.sum((weights @ each) ** 2))
    terms = [
        Term(name, factor * each**0.5, name in FROM_READINGS) for name, each in variances.items() if each
    ]
    budget = tuple(sorted(terms, key=lambda term: -term.u))
    return fit_of(section, points, factor, budget, own_u, chi_squared, warnings)


def _balance_warnings(fit: ThermalFit) -> Iterator[str]:
    if fit.offset and abs(fit.offset) > USUAL_OFFSET:
        yield f"the hot sensor reads {fit.offset:+.3g} K from the cold one; see that each has its own curve"
    for each in fit.closures:
        if abs(each.left) > max(_POOR_CLOSURE, 3 * each.noise):
            yield (
                f"closure is poor: at {each.hot:.3g} K up and down differ by {each.left:+.2%} "
                "that no store of heat explains; set and wait is needed to check this result"
            )
    stored = (
        math.hypot(*(term.u for term in fit.budget if term.name in (STORED_HEAT, NO_CLOSURE))) / fit.factor
    )
    if stored > _POOR_STORAGE:
        remedy = "set and wait" if fit.closures else "a closure, both passes, or a long set and wait"
        yield (
            f"heat that may go slowly into screws, epoxy or wires leaves the factor {stored:.1%} in doubt; "
            f"{remedy} is needed to do better"
        )
