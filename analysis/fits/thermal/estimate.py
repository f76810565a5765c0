"""From a record's energy balance to its points, their errors, and the factor."""

import dataclasses
import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...theory.parasitics import JOINT_KELVIN, Parasitics
from ...theory.section import Section
from ...uncertainty.budget import Term
from ...uncertainty.tolerances import COVERAGE_FACTOR, Tolerances
from . import trends
from .balance import Balance
from .fit import Closure, ThermalFit, cautions, fit_of, sample_errors
from .points import Points, Readings, corrected
from .record import Record
from .terms import BLOCK, DELAY, HIDDEN, LEADS, OFFSET, SAMPLE, STRAY

STORED_HEAT, CLOSURE, NO_CLOSURE = "stored heat", "closure", "no closure"
_STRAY_AND_OFFSET = "stray heat and offset"
_PRIOR_TERMS = dict.fromkeys((BLOCK, DELAY, LEADS, HIDDEN), STORED_HEAT)
_FOUND = ("noise", STORED_HEAT, _STRAY_AND_OFFSET, CLOSURE, NO_CLOSURE)
_POINT_FLOOR = 3e-3  # in the weights, no point counts as known to better than this
_LEAST_METER_U = 1e-4
# Joints that are not declared cannot be told from the factor. The tolerance of corrections is of these.
_POOR_JOINTS = 150.0  # K/W at 4 K, at each end, going as 1/T
_WELL_KNOWN = {"stray heat": 0.0, "diode heat": 0.05}  # tolerances, where less than that of corrections
_POOR_CLOSURE, _POOR_STORAGE = 3e-3, 5e-3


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

    closures = tuple(_closures(balance, visits, points))
    errors = [
        *_errors(balance, means, points, tolerances),
        *_joint_errors(points, tolerances, joints_declared),
    ]
    if closures:  # the model may be out by half of what it leaves between the way up and the way down
        worst = max(abs(each.left) for each in closures)
        errors.append((CLOSURE, np.full((len(means), 1), worst / 2)))
    else:
        errors.append((NO_CLOSURE, _unchecked(balance, means / points.conducted[:, None])))
    fit = _weighed(section, points, errors, tolerances)
    offset = balance.value(OFFSET)
    fit = dataclasses.replace(
        fit,
        warnings=(
            *cautions(section.material, fit.factor, points, read),
            *fit.warnings,
            *_doubts(fit, closures),
        ),
        stray_heat=stray[0] if stray else parasitics.stray_heat,
        stray_heat_u=stray[1] if stray else None,
        offset=offset[0] if offset else None,
        offset_u=offset[1] if offset else None,
        closures=closures,
    )
    own = np.hstack([moves for name, moves in errors if name in _FOUND])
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


def _closures(balance: Balance, visits: list[list[Floats]], points: Points) -> Iterator[Closure]:
    hidden = balance.watts(HIDDEN)
    for (up, *returns), hot, heat in zip(visits, points.hot, points.conducted, strict=True):
        for down in returns:
            share = (up - down) / heat
            noise = float(np.linalg.norm(balance.noise.coloured(share[None])))
            left = float(share @ balance.residuals)
            yield Closure(float(hot), left + float(share @ hidden), left, noise)


def _unchecked(balance: Balance, shares: Floats) -> Floats:
    conduction = (shares @ balance.design) * (balance.parts == SAMPLE)
    variances, axes = np.linalg.eigh(conduction @ balance.unchecked_covariance() @ conduction.T)
    return axes * np.sqrt(np.maximum(variances, 0.0))


def _errors(
    balance: Balance, means: Floats, points: Points, tolerances: Tolerances
) -> Iterator[tuple[str, Floats]]:
    """By budget term, the share by which one standard error of each source (column) moves each point."""
    means, noise, rows = means / points.conducted[:, None], balance.noise, balance.rows
    taken_off = (means @ balance.design) * (balance.parts != SAMPLE) @ balance.solution.covariance
    # How the points answer a watt in any one row, once the balance has had its say.
    response = means - noise.whitened(balance.whitened @ taken_off.T, transposed=True).T
    yield "noise", noise.coloured(response)
    for part in dict.fromkeys(balance.parts.tolist()):
        yield (
            _PRIOR_TERMS.get(part, _STRAY_AND_OFFSET),
            (taken_off / balance.solution.prior)[:, balance.parts == part],
        )

    def tolerated(tolerance: float, *watts: Floats) -> Floats:
        return response @ np.column_stack(watts) * tolerance / COVERAGE_FACTOR

    hot, cold = balance.per_hot, balance.per_cold
    if balance.value(OFFSET):  # that is from the cold sensor, so the hot one has its error at the base
        base = float(np.median(rows.cold))
        offsets, scales = [hot - cold], [hot * (rows.hot - base), hot * base - cold * rows.cold]
    else:
        offsets, scales = [hot, cold], [hot * rows.hot, cold * rows.cold]
    yield "sensor calibration", tolerated(tolerances.sensor_offset, *offsets)
    yield "sensor calibration", tolerated(tolerances.sensor_scale, *scales)
    yield "power", tolerated(tolerances.power, rows.power)
    for name, watts in balance.declared.items():
        yield "corrections", tolerated(min(tolerances.corrections, _WELL_KNOWN.get(name, 1.0)), watts)


def _joint_errors(points: Points, tolerances: Tolerances, declared: bool) -> Iterator[tuple[str, Floats]]:
    share = tolerances.corrections / COVERAGE_FACTOR
    if "joints" in points.corrections:
        yield "corrections", (share * points.corrections["joints"] / points.conducted)[:, None]
    elif not declared:
        drop = share * _POOR_JOINTS * JOINT_KELVIN * points.conducted
        yield (
            "joints not declared",
            (drop * (points.per_cold / points.cold + points.per_hot / points.hot))[:, None],
        )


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
    terms = [Term(name, factor * each**0.5, name in _FOUND) for name, each in variances.items() if each]
    budget = tuple(sorted(terms, key=lambda term: -term.u))
    return fit_of(section, points, factor, budget, own_u, chi_squared, warnings)


def _doubts(fit: ThermalFit, closures: tuple[Closure, ...]) -> Iterator[str]:
    for each in closures:
        if abs(each.left) > max(_POOR_CLOSURE, 3 * each.noise):
            yield (
                f"closure is poor: at {each.hot:.3g} K up and down differ by {each.left:+.2%} "
                "that no store of heat explains; set and wait is needed to check this result"
            )
    stored = (
        math.hypot(*(term.u for term in fit.budget if term.name in (STORED_HEAT, NO_CLOSURE))) / fit.factor
    )
    if stored > _POOR_STORAGE:
        remedy = "set and wait" if closures else "a closure, or set and wait,"
        yield (
            f"heat that may go slowly into screws, epoxy or wires leaves the factor {stored:.1%} in doubt; "
            f"{remedy} is needed to do better"
        )
