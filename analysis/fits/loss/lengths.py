"""Several lengths of one guide in one fit, which tells the flanges' loss from the walls'."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...theory.waveguides import wall_loss
from ...type_checks import type_checked
from ...uncertainty.budget import Uncertain, budget_of, total_u, unknown_error
from ..sweeps import span
from .factor import CONDUCTIVITY, INNER_SIZE, LENGTH, LossFactor, LossFit, factor_per_db
from .ripple import phase_constant
from .scatter import NOISE, RIPPLE, slope_error
from .warnings import SIGNIFICANT

_SHARED = (CONDUCTIVITY, INNER_SIZE)  # the samples are taken to be cut from one tube
_SAME = 1e-3
_SAME_SPAN = 0.02
_FALSE_ALARM = 0.01


@type_checked
@dataclass(frozen=True)
class LengthsFit(LossFactor):
    """``factor`` is that of the walls alone, and ``flange_db`` the loss that every sample has besides.

    ``loss_db_per_m`` is at ``frequency`` Hz, the middle of the sweeps. ``residual_db`` is each of the
    ``fits``' mean loss less the line's. Names with ``_u`` are standard uncertainties.
    """

    flange_db: float
    flange_u_db: float
    frequency: float
    loss_db_per_m: float
    loss_u_db_per_m: float
    fits: tuple[LossFit, ...]
    residual_db: tuple[float, ...]
    residual_u_db: tuple[float, ...]


@type_checked
def fit_lengths(fits: Sequence[LossFit]) -> LengthsFit:
    """Fit ``loss = factor * theory + flange_db`` to two or more lengths, by weighted least squares.

    Inner sizes and conductivity are errors that all the samples share; the rest are each sample's own.
    """
    _require_comparable(fits)
    factors = np.array([fit.factor for fit in fits])
    per_db = np.array([factor_per_db(fit.theory_db[~fit.glitch]) for fit in fits])
    design = np.column_stack([np.ones(len(fits)), per_db])
    unweighted = np.linalg.lstsq(design, factors)[0].tolist()
    errors = [_own_error(fit, *unweighted) for fit in fits]
    own_u = np.array([total_u(budget_of(error)) for error in errors])
    weights = 1 / own_u if own_u.all() else 1 / per_db
    solver = np.linalg.pinv(design * weights[:, None]) * weights
    factor, flange = (solver @ factors).tolist()
    residual = factors - design @ [factor, flange]

    warnings = [f"{_name(fit)}: {warning}" for fit in fits for warning in fit.warnings]
    if own_u.all() and (excess := _excess_scatter(residual / own_u)):
        errors = [
            error + unknown_error("scatter of lengths", excess * u, statistical=True)
            for error, u in zip(errors, own_u.tolist(), strict=True)
        ]
        warnings.append(
            f"the samples miss one line by up to {np.abs(residual / per_db).max():.2g} dB, so their "
            "flanges or their walls differ; the uncertainty has been widened to match"
        )
    factor_error, flange_error = (
        sum(share * error for share, error in zip(row, errors, strict=True)) for row in solver.tolist()
    )
    measured_u, flange_u = total_u(budget_of(factor_error)), total_u(budget_of(flange_error))
    first = fits[0]
    middle = float(np.mean([fit.frequency[[0, -1]] for fit in fits]))
    theory_per_m = float(wall_loss(first.section.guide, middle, first.conductivity))
    return LengthsFit(
        factor=factor,
        budget=budget_of(factor_error + factor * _shared_error(fits)),
        points=sum(fit.points for fit in fits),
        conductivity=first.conductivity,
        reference=first.reference,
        warnings=(*warnings, *_line_warnings(fits, factor, measured_u, flange, flange_u)),
        flange_db=flange,
        flange_u_db=flange_u,
        frequency=middle,
        loss_db_per_m=factor * theory_per_m,
        loss_u_db_per_m=measured_u * theory_per_m,
        fits=tuple(fits),
        residual_db=tuple((residual / per_db).tolist()),
        residual_u_db=tuple((own_u / per_db).tolist()),
    )


def _require_comparable(fits: Sequence[LossFit]) -> None:
    lengths = [fit.section.length for fit in fits]
    if not lengths or math.isclose(min(lengths), max(lengths), rel_tol=_SAME):
        raise InputError("telling flange loss from wall loss takes samples of at least two different lengths")
    first = fits[0]
    for fit in fits[1:]:
        one, other = first.section.guide, fit.section.guide
        if not np.allclose([one.a, one.b], [other.a, other.b], rtol=_SAME, atol=0):
            raise InputError(f"the samples must be of one waveguide, not {one.name} and {other.name}")
        if not math.isclose(first.conductivity, fit.conductivity, rel_tol=_SAME):
            raise InputError(
                f"the samples were fitted against {first.conductivity:.4g} and {fit.conductivity:.4g} S/m; "
                "give them one material and temperature, or one conductivity"
            )


def _own_error(fit: LossFit, wall_factor: float, flange_db: float) -> Uncertain:
    """A misfit that the flanges explain is no longer an error, nor does the length scale them."""
    kept = ~fit.glitch
    beta = phase_constant(fit.section.guide, fit.frequency[kept])
    errors = (slope_error(beta, fit.theory_db[kept], fit.measured_db[kept] - flat) for flat in (0, flange_db))
    return min(errors, key=lambda error: total_u(budget_of(error))) + sum(
        unknown_error(term.name, term.u, statistical=term.statistical)
        * (wall_factor / fit.factor if term.name == LENGTH else 1.0)
        for term in fit.budget
        if term.name not in (*_SHARED, NOISE, RIPPLE)
    )


def _shared_error(fits: Sequence[LossFit]) -> Uncertain:
    """As a fraction. It does not average down; where the fits' tolerances differ, the widest holds."""
    fractions = [(term.name, term.u / abs(fit.factor)) for fit in fits for term in fit.budget if fit.factor]
    return sum(
        unknown_error(shared, max((u for name, u in fractions if name == shared), default=0.0))
        for shared in _SHARED
    )


def _excess_scatter(misses: Floats) -> float:
    """What must be added to each sample's error, as a multiple of it, if chance cannot explain the misses."""
    from scipy import special  # slow to import

    freedom, chi_squared = len(misses) - 2, float(misses @ misses)
    if freedom == 0 or special.chdtrc(freedom, chi_squared) > _FALSE_ALARM:
        return 0.0
    return math.sqrt(chi_squared / freedom - 1)


def _line_warnings(
    fits: Sequence[LossFit], factor: float, measured_u: float, flange: float, flange_u: float
) -> Iterator[str]:
    if factor < -SIGNIFICANT * measured_u:
        yield "the longer samples lose less than the shorter; is each length with its own sample?"
    elif factor <= SIGNIFICANT * measured_u:
        yield "the loss per metre is lost in the noise; use lengths that differ more"
    elif flange < -SIGNIFICANT * flange_u and not math.isclose(flange, 0, abs_tol=1e-6):
        yield f"the flanges show gain ({-flange:.2g} dB); check the lengths, and the thru's own joint"
    ends = np.array([fit.frequency[[0, -1]] for fit in fits])
    if np.ptp(ends, axis=0).max() > _SAME_SPAN * ends.mean():
        spans = ", ".join(dict.fromkeys(span(fit.frequency) for fit in fits))
        yield f"the sweeps cover different bands ({spans}); a change with frequency will pass for flange loss"


def _name(fit: LossFit) -> str:
    return f"{fit.section.length * 1e3:g} mm"
