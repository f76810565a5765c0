"""By budget term, the share by which one standard error of each source (column) moves each point (row)."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...theory.parasitics import JOINT_KELVIN
from ...uncertainty.tolerances import COVERAGE_FACTOR, Tolerances
from .balance import Balance
from .points import Points
from .terms import BLOCK, DELAY, HIDDEN, LEADS, OFFSET, SAMPLE

STORED_HEAT, CLOSURE, NO_CLOSURE = "stored heat", "closure", "no closure"
_STRAY_AND_OFFSET = "stray heat and offset"
FROM_READINGS = ("noise", STORED_HEAT, _STRAY_AND_OFFSET, CLOSURE, NO_CLOSURE)
_PRIOR_TERMS = dict.fromkeys((BLOCK, DELAY, LEADS, HIDDEN), STORED_HEAT)
# Joints that are not declared cannot be told from the factor. The tolerance of corrections is of these.
_POOR_JOINTS = 150.0  # K/W at 4 K, at each end, going as 1/T
_WELL_KNOWN = {"stray heat": 0.0, "diode heat": 0.05}  # tolerances, where less than that of corrections


def unchecked_errors(balance: Balance, shares: Floats) -> Floats:
    """For a record with no closure. ``shares`` weigh the rows into shares of each point's heat."""
    conduction = (shares @ balance.design) * (balance.parts == SAMPLE)
    variances, axes = np.linalg.eigh(conduction @ balance.unchecked_covariance() @ conduction.T)
    return axes * np.sqrt(np.maximum(variances, 0.0))


def balance_errors(
    balance: Balance, means: Floats, points: Points, tolerances: Tolerances
) -> Iterator[tuple[str, Floats]]:
    """``means`` weigh the rows into the points."""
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


def joint_errors(points: Points, tolerances: Tolerances, declared: bool) -> Iterator[tuple[str, Floats]]:
    share = tolerances.corrections / COVERAGE_FACTOR
    if "joints" in points.corrections:
        yield "corrections", (share * points.corrections["joints"] / points.conducted)[:, None]
    elif not declared:
        drop = share * _POOR_JOINTS * JOINT_KELVIN * points.conducted
        yield (
            "joints not declared",
            (drop * (points.per_cold / points.cold + points.per_hot / points.hot))[:, None],
        )
