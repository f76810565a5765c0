"""One factor from all the points, with its uncertainty budget."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...theory.materials import Material, is_below_data
from ...theory.parasitics import Parasitics
from ...theory.section import Section
from ...type_checks import type_checked
from ...uncertainty.budget import Term, budget_of, statistical_u, total_u, unknown_error
from ...uncertainty.tolerances import COVERAGE_FACTOR, Tolerances
from . import trends
from .corrections import rise_without_power
from .points import Points, Readings, corrected, onto_curve

REFERENCE_CURVE = "reference curve"  # the budget's term that cancels in a design
_POINT_FLOOR = 1e-3  # in the weights, no point counts as known to better than this, so none takes them all
_UNJUDGED_FLOOR = 1e-2  # points whose noise is not known may be this far from one factor with no warning
_USUAL_FACTORS = (0.5, 2.0)


@type_checked
@dataclass(frozen=True)
class Baseline:
    """The hot readings have been shifted to agree with the cold one, at ``kelvin`` and with no power.

    ``u`` is the standard uncertainty of that shift, in kelvin.
    """

    kelvin: float
    u: float = 0.0


@type_checked
@dataclass(frozen=True)
class Closure:
    """A point at ``hot`` K, on the way up less on the way down, as shares of its heat.

    It was ``seen`` so, and ``left`` once hidden stores of heat were modelled, give or take the ``noise``.
    The point is a mean of the two: the way up lay ``up`` above it, and the way down ``up - left``.
    """

    hot: float
    seen: float
    left: float
    noise: float
    up: float = 0.0


@type_checked
@dataclass(frozen=True)
class ThermalFit:
    """``factor_u`` is the total of the ``budget``, and ``statistical_u`` the part found from the readings.

    For each point: the sample's ``cold`` and ``hot`` ends in K, the heat ``conducted`` between them in W,
    and the conductivity integral in W/m, as ``measured`` (``conducted`` L / A, give or take ``measured_u``)
    and by ``theory``. Each of the ``corrections`` is the heat in W that would change the point's ratio to
    theory by as much. ``chi_squared`` is that of the points about one factor, if their noise is known.

    A fit of raw readings also has the ``stray_heat`` in W, the hot sensor's ``offset`` in K, the standard
    uncertainty of each that was fitted, and its ``closures``. Its ``measured_u`` holds every error but those
    of the sample's sizes and the reference curve; that of ``fit_thermal`` holds noise and settling.
    ``tolerances`` and ``parasitics`` are those that it was made with.
    """

    factor: float
    factor_u: float
    statistical_u: float
    budget: tuple[Term, ...]
    points: int
    reference: str
    warnings: tuple[str, ...]
    cold: Floats
    hot: Floats
    conducted: Floats
    measured: Floats
    measured_u: Floats
    theory: Floats
    corrections: Mapping[str, Floats]
    chi_squared: float | None = None
    stray_heat: float | None = None
    stray_heat_u: float | None = None
    offset: float | None = None
    offset_u: float | None = None
    closures: tuple[Closure, ...] = ()
    tolerances: Tolerances = field(default_factory=Tolerances, kw_only=True)
    parasitics: Parasitics = field(default_factory=Parasitics, kw_only=True)


@type_checked
def fit_thermal(
    section: Section,
    *,
    power: ArrayLike,
    cold: ArrayLike,
    hot: ArrayLike,
    temperature_u: ArrayLike = 0.0,
    settling_u: ArrayLike = 0.0,
    baseline: Baseline | None = None,
    parasitics: Parasitics | None = None,
    heater_resistance: ArrayLike = 0.0,
    lead_storage: ArrayLike = 0.0,
    tolerances: Tolerances | None = None,
) -> ThermalFit:
    """Fit steady points: the heater's power in W, with the two sensors' readings in K.

    ``temperature_u`` and ``settling_u`` are standard uncertainties of ``hot - cold``, from noise and from
    not having settled. ``heater_resistance`` is needed for lead self-heating alone, and
    ``lead_storage`` is the power that the leads were still taking up.
    The factor is the weighted mean of the points' ratios to theory.
    """
    read = Readings.checked(power, cold, hot, temperature_u, settling_u, heater_resistance, lead_storage)
    parasitics, tolerances = parasitics or Parasitics(), tolerances or Tolerances()
    points = corrected(section, read, parasitics)
    if baseline and (parasitics.emissivity or parasitics.stray_heat or parasitics.diode_current):
        base = float(onto_curve(section.material, np.array(baseline.kelvin)))
        for _ in range(20):  # the factor and the rise each need the other
            stray_rise = rise_without_power(section, parasitics, float(np.median(points.ratios)), base)
            points = corrected(section, read, parasitics, stray_rise)

    noise, settling = points.per_hot * read.temperature_u, points.per_hot * read.settling_u
    own_u = np.hypot(noise, settling)
    corrected_squared = sum((heat / points.conducted) ** 2 for heat in points.corrections.values())
    weights = 1 / (
        _POINT_FLOOR**2 + own_u**2 + corrected_squared * (tolerances.corrections / COVERAGE_FACTOR) ** 2
    )
    weights /= weights.sum()
    factor = float(weights @ points.ratios)
    residuals = points.ratios / factor - 1

    shared = [
        (name, moves / COVERAGE_FACTOR) for name, moves in _tolerated(section, points, baseline, tolerances)
    ]
    zeroing = points.per_hot * (baseline.u if baseline else 0.0)
    errors = [unknown_error(name, abs(float(weights @ moves))) for name, moves in shared]
    found = [("noise", float(np.linalg.norm(weights * noise))), ("noise", float(weights @ zeroing))]
    found.append(("settling", float(np.linalg.norm(weights * settling))))

    def missed(floor: float) -> float:
        return trends.chi_squared(residuals, np.hypot(own_u, floor), [zeroing, *(each for _, each in shared)])

    judged, count = bool(own_u.all()), len(weights)
    if not judged or trends.unlikely(missed(0.0), count):
        found.append(("scatter", float(np.sqrt(weights @ residuals**2 / max(count - 1, 1)))))
    errors += [unknown_error(name, u, statistical=True) for name, u in found]
    budget = budget_of(factor * (1 + sum(errors)))

    material = section.material
    warnings = point_warnings(material, factor, points, read)
    chi_squared = missed(trends.NEGLIGIBLE) if judged else None
    if trends.unlikely(missed(_UNJUDGED_FLOOR) if chi_squared is None else chi_squared, count):
        warnings.append(
            trends.describe(material, points.cold, points.hot, residuals, chi_squared, zeroed=bool(baseline))
        )
    fit = fit_of(section, points, factor, budget, own_u, chi_squared, warnings)
    return replace(fit, tolerances=tolerances, parasitics=parasitics)


def fit_of(
    section: Section,
    points: Points,
    factor: float,
    budget: tuple[Term, ...],
    point_u: Floats,
    chi_squared: float | None,
    warnings: Sequence[str],
) -> ThermalFit:
    """``point_u`` is each point's standard uncertainty, as a share of it."""
    material = section.material
    return ThermalFit(
        factor=factor,
        factor_u=total_u(budget),
        statistical_u=statistical_u(budget),
        budget=budget,
        points=len(point_u),
        reference=f"k(T) of {material.title} ({material.source('thermal_conductivity')})",
        warnings=tuple(warnings),
        cold=points.cold,
        hot=points.hot,
        conducted=points.conducted,
        measured=points.measured,
        measured_u=points.measured * point_u,
        theory=points.theory,
        corrections=points.corrections,
        chi_squared=chi_squared,
    )


def sample_errors(section: Section, points: Points, tolerances: Tolerances) -> Iterator[tuple[str, Floats]]:
    """The sizes and the reference curve, and the share by which the tolerance of each moves each point."""
    alike = np.ones_like(points.hot)
    guide, wall, area = section.guide, section.wall, section.area
    yield "length", alike * tolerances.length / section.length
    yield "wall thickness", alike * tolerances.wall * 2 * (guide.a + guide.b + 4 * wall) / area
    for _side in "ab":
        yield "inner sizes", alike * tolerances.inner_size * 2 * wall / area
    yield REFERENCE_CURVE, alike * tolerances.reference


def _tolerated(
    section: Section, points: Points, baseline: Baseline | None, tolerances: Tolerances
) -> Iterator[tuple[str, Floats]]:
    """Each independent source of error, and the share by which its tolerance moves each point."""
    yield from sample_errors(section, points, tolerances)
    yield "power", np.full_like(points.hot, tolerances.power)
    for heat in points.corrections.values():
        yield "corrections", heat / points.conducted * tolerances.corrections

    hot, cold = points.per_hot, points.per_cold
    if baseline:  # zeroing swaps the hot sensor's error at the base for the cold sensor's
        offsets = [hot - cold]
        scales = [hot * (points.hot - baseline.kelvin), hot * baseline.kelvin - cold * points.cold]
    else:
        offsets, scales = [hot, cold], [hot * points.hot, cold * points.cold]
    for patterns, tolerance in ((offsets, tolerances.sensor_offset), (scales, tolerances.sensor_scale)):
        for pattern in patterns:
            yield "sensor calibration", pattern * tolerance


def point_warnings(material: Material, factor: float, points: Points, read: Readings) -> list[str]:
    warnings = []
    if len(points.hot) == 1:
        warnings.append("one point cannot show whether the sample follows the reference curve")
    if not _USUAL_FACTORS[0] <= factor <= _USUAL_FACTORS[1]:
        warnings.append("the factor is far from 1; check the length, the wall, the material and the sensors")
    if is_below_data(material, coldest := points.cold.min()):
        warnings.append(f"the reference curve has no data under 4 K, and the base is at {coldest:.3g} K")
    if (coldest := read.cold.min()) < (low := material.valid_range("thermal_conductivity")[0]):
        warnings.append(
            f"the base is {(low - coldest) * 1e3:.2g} mK under the start of the reference curve, {low:g} K; "
            "k was taken as constant over that"
        )
    return warnings
