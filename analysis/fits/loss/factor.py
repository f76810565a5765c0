"""The loss correction factor: measured loss in dB over smooth-wall TE10 theory."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats
from ...errors import GREATEST, InputError, require_positive
from ...other_libraries import Network
from ...theory.section import ROOM_TEMPERATURE, Section
from ...theory.waveguides import Waveguide, wall_loss
from ...type_checks import type_checked
from ...uncertainty.budget import Term, Uncertain, budget_of, statistical_u, total_u, unknown_error
from ...uncertainty.tolerances import Tolerances, within
from ..sweeps import Sweep, as_sweep, span
from .glitches import find_glitches
from .ripple import phase_constant
from .scatter import slope_error
from .warnings import curve_warnings, per_length_warning, setup_warnings

# Names of budget terms that a fit of several lengths has to tell apart.
LENGTH, INNER_SIZE, CONDUCTIVITY = "length", "inner sizes", "conductivity"

_FEWEST_POINTS = 3
_NUDGE = 1e-6


@dataclass(frozen=True)
class LossFactor:
    """Measured loss over theory, whose walls have ``conductivity`` in S/m.

    ``budget`` has the terms of the factor's standard uncertainty, largest first.
    """

    factor: float
    budget: tuple[Term, ...]
    points: int
    conductivity: float
    reference: str
    warnings: tuple[str, ...]

    @property
    def factor_u(self) -> float:
        """The whole standard uncertainty."""
        return total_u(self.budget)

    @property
    def statistical_u(self) -> float:
        """The part of ``factor_u`` that the readings themselves show."""
        return statistical_u(self.budget)

    @property
    def effective_conductivity(self) -> float | None:
        """That of smooth walls with the measured loss, in S/m. None if no loss was measured."""
        return self.conductivity / self.factor**2 if self.factor > 0 else None

    @property
    def effective_conductivity_u(self) -> float | None:
        """Its standard uncertainty. The reference conductivity cancels, and so does its tolerance."""
        if (effective := self.effective_conductivity) is None:
            return None
        measured = tuple(term for term in self.budget if term.name != CONDUCTIVITY)
        return 2 * effective * total_u(measured) / self.factor


@type_checked
@dataclass(frozen=True)
class LossFit(LossFactor):
    """The arrays cover the points in the band. ``glitch`` flags those that were left out of the fit.

    It was made with these ``tolerances``. ``temperature`` is None if the conductivity was given.
    """

    section: Section
    out_of_band: int
    frequency: Floats
    measured_db: Floats
    theory_db: Floats
    glitch: Flags
    tolerances: Tolerances = dataclasses.field(default_factory=Tolerances, kw_only=True)
    temperature: float | None = dataclasses.field(default=None, kw_only=True)


@type_checked
def fit_loss(
    section: Section,
    sweep: Sweep | Network,
    *,
    thru: Sweep | Network | None = None,
    temperature: float = ROOM_TEMPERATURE,
    conductivity: float | None = None,
    band: tuple[float, float] | None = None,
    keep_outliers: bool = False,
    tolerances: Tolerances | None = None,
) -> LossFit:
    """The least-squares slope, through the origin, of measured loss on theory.

    ``sweep`` and ``thru``, the same set-up with no sample, are each a ``Sweep`` or an ``skrf.Network``.
    Theory uses the material's conductivity at ``temperature`` in K, or else ``conductivity`` in S/m, which
    counts as exact. Only points in ``band`` (Hz; by default the waveguide's) are fitted, and glitches are
    left out unless ``keep_outliers``.
    """
    tolerances = tolerances or Tolerances()
    if exact := conductivity is not None:
        tolerances = dataclasses.replace(tolerances, conductivity=0.0)
    sweep = as_sweep(sweep) if thru is None else as_sweep(sweep).normalised(thru)
    guide = section.guide
    inside = _points_to_fit(sweep, guide, band or guide.band)
    frequency, measured = sweep.frequency[inside], -sweep.transmission_db[inside]
    level_u = sweep.level_u_db
    if sweep.per_metre:
        measured, level_u = measured * section.length, level_u * section.length
    conductivity, reference = _reference(section, temperature, conductivity)
    theory = wall_loss(guide, frequency, conductivity) * section.length
    beta = phase_constant(guide, frequency)

    glitch = np.zeros(len(theory), dtype=bool) if keep_outliers else find_glitches(beta, theory, measured)
    x, y = theory[~glitch], measured[~glitch]
    factor = float(x @ y / (x @ x))
    reading_error = (
        slope_error(beta[~glitch], x, y)
        + factor_per_db(x) * unknown_error("drift seen", level_u, statistical=True)
        + factor_per_db(x) * within("drift", tolerances.drift)
    )
    theory_error = _theory_error(section, frequency[~glitch], tolerances)

    reflection = None if sweep.reflection_db is None else sweep.reflection_db[inside]
    warnings = [
        *sweep.notes,
        *([per_length_warning(section.length)] if sweep.per_metre and tolerances.drift else []),
        *curve_warnings(frequency[~glitch], x, y, factor, total_u(budget_of(reading_error))),
        *setup_warnings(guide, frequency, reflection, glitch),
    ]
    return LossFit(
        factor=factor,
        budget=budget_of(reading_error + factor * theory_error),
        points=len(x),
        conductivity=conductivity,
        reference=reference,
        warnings=tuple(warnings),
        section=section,
        out_of_band=int(np.count_nonzero(~inside)),
        frequency=frequency,
        measured_db=measured,
        theory_db=theory,
        glitch=glitch,
        tolerances=tolerances,
        temperature=None if exact else temperature,
    )


def factor_per_db(theory: Floats) -> float:
    """How far 1 dB more loss at every frequency moves the factor."""
    return float(theory.sum() / (theory @ theory))


def _points_to_fit(sweep: Sweep, guide: Waveguide, band: tuple[float, float]) -> Flags:
    inside = sweep.between(*band)
    if np.count_nonzero(inside) < _FEWEST_POINTS:
        raise InputError(
            f"the sweep covers {span(sweep.frequency)} and has {np.count_nonzero(inside)} points from "
            f"{span(band)}; a fit needs {_FEWEST_POINTS}. Is {guide.name} the right waveguide?"
        )
    if (unusable := sweep.frequency[inside & ~np.isfinite(sweep.transmission_db)]).size:
        raise InputError(f"the transmission at {unusable[0] / 1e9:g} GHz is zero or not a number")
    if (absurd := sweep.frequency[inside & (abs(sweep.transmission_db) > GREATEST)]).size:
        raise InputError(f"the transmission at {absurd[0] / 1e9:g} GHz is beyond any real level")
    return inside


def _reference(section: Section, temperature: float, conductivity: float | None) -> tuple[float, str]:
    origin = "as given"
    if conductivity is None:
        material = section.material
        conductivity = float(material.electrical_conductivity(temperature))
        origin = f"{material.title} at {temperature:g} K; {material.source('resistivity')}"
    require_positive("the conductivity", conductivity)
    return conductivity, f"smooth-wall TE10 loss at {conductivity:.4g} S/m ({origin})"


def _theory_error(section: Section, frequency: Floats, tolerances: Tolerances) -> Uncertain:
    """The fraction by which theory may be off. It is the same error at every point."""
    error = within(LENGTH, tolerances.length) / section.length
    error -= within(CONDUCTIVITY, tolerances.conductivity) / 2
    loss = wall_loss(section.guide, frequency, 1.0)
    for side in ("a", "b"):
        size = getattr(section.guide, side)
        larger = dataclasses.replace(section.guide, **{side: size * (1 + _NUDGE)})
        change = float(loss @ (wall_loss(larger, frequency, 1.0) - loss) / (loss @ loss))
        error += change / (size * _NUDGE) * within(INNER_SIZE, tolerances.inner_size)
    return error
