"""The energy balance of a whole record, ramps and all, solved for every term at once."""

import numpy as np

from ...arrays import Floats
from ...theory.carried_on import at, integrated
from ...theory.parasitics import Parasitics
from ...theory.section import Section
from . import terms
from .corrections import declared_heat, sample_ends
from .noise import Noise, Source, likeliest_noise
from .points import NEARLY
from .record import Record
from .rows import Rows
from .solving import covariance, solve
from .terms import BLOCK, DELAY, HIDDEN, OFFSET, SAMPLE, Term

_MOST_PASSES, _SETTLED = 10, 0.05  # they end once the rows' variances change by less than this
_FIRST_DOUBT, _HEAVY_BLOCK = 0.03, 0.3  # of the power, and kg: what is assumed until the noise is known
# At the least, as shares. A slow sensor acts as a delay of the power only while heat is linear in T.
_RAMP_DOUBT, _DELAY_DOUBT, _POWER_NOISE, _OFF_CURVE_DOUBT = 0.01, 0.3, 1e-5, 0.1
# The same for the block's own heat in a free fall, which is slow and smooth, and for a row that is unheeded.
_COASTING_DOUBT, _NO_EVIDENCE = 1e-3, 1e3
_FINE_STEPS = 4  # in each row, when the stores are followed for the last time
_LOWEST_KELVIN, _LOWEST_FACTOR = 0.1, 1e-3  # keep a pass that goes astray within the tables


class Balance:
    """The ``design`` has a column for each unknown, which belongs to one of the ``parts``.

    By row, ``declared`` is the heat of each declared path, and ``per_cold`` and ``per_hot`` are the sample's
    W/K at its ends. ``meter_u`` is the share by which the power may be out at one point alone.
    """

    def __init__(self, section: Section, record: Record, parasitics: Parasitics, meter_u: float) -> None:
        self._section, self._parasitics, self._has_baseline = section, parasitics, bool(record.baselines)
        self.rows = rows = Rows(record)
        firsts = [rows.of(point[0]) for point in record.points]
        points = np.array([rows.hot[each].mean() for each in firsts])
        self._sample = terms.Conduction(section, float(np.median(rows.cold)), points, meter_u)
        self._typical = float(np.exp(np.log(points).mean()))
        self._least_power = min(abs(rows.power[each].mean()) for each in firsts) + 1e-9
        self._heating = parasitics.lead_resistance / (record.heater_resistance or np.inf)
        self._unheeded = rows.unheeded * (_NO_EVIDENCE * np.abs(rows.power).max()) ** 2
        self._capacities = terms.block_capacities(*rows.log_range)
        self._enthalpies = [integrated(capacity) for capacity in self._capacities]
        self._factor, self.offset, self._capacity = 1.0, 0.0, _HEAVY_BLOCK * self._capacities[0]
        self._refine(self._first_fit())

    def watts(self, part: str) -> Floats:
        """What that part of the model takes from the heater in each row."""
        own = self.parts == part
        return self.design[:, own] @ self.solution.values[own] + self._expected.get(part, 0.0)

    def value(self, part: str) -> tuple[float, float] | None:
        """The one unknown of that part and its standard uncertainty, if it was fitted."""
        for index in np.flatnonzero(self.parts == part):
            return float(self.solution.values[index]), float(self.solution.covariance[index, index] ** 0.5)
        return None

    def unchecked_covariance(self) -> Floats:
        """What the unknowns' covariance gains if slow parts are as likely as only a closure could deny."""
        prior = np.maximum(self.solution.prior, terms.unchecked_sizes(self._model))
        return covariance(self.whitened.T @ self.whitened, prior) - self.solution.covariance

    def _first_fit(self) -> list[Term]:
        """With a rough guess at the noise. It returns the delays, which are found with no loose parts."""
        rows, nothing = self.rows, np.zeros_like(self.rows.hot)
        self._follow_block([np.zeros_like(log.bin_hot) for log in rows.logs], store_steps=1)
        model, target = self._linear(nothing, nothing)
        rough = (_FIRST_DOUBT * (self._flows + rows.switching)) ** 2 + self._unheeded
        self.noise = Noise(rough + rows.hot_noise(self._capacity, self.per_hot).variance, nothing)
        plain = [term for term in model if term.part != HIDDEN]
        self._fit([*plain, *terms.delay_terms(rows.logs, rows.log_range, np.inf)], target, None)
        longest = terms.longest_delay(self.solution.values[self.parts == DELAY])
        delays = terms.delay_terms(rows.logs, rows.log_range, longest)
        self._fit([*model, *delays], target, None)
        return delays

    def _refine(self, delays: list[Term]) -> None:
        """Each pass weighs the rows by the noise that the last one left, and is linear about its answer."""
        raised = np.zeros(len(self._sources()))
        for turn in range(_MOST_PASSES):
            values, before = self.solution.values, self.noise.variance
            self._factor = max(self._factor * float(values[0]), _LOWEST_FACTOR)
            self._capacity = values[self.parts == BLOCK][: len(self._capacities)] @ np.array(self._capacities)
            conducted, storing, hidden = (self.watts(part) for part in (SAMPLE, BLOCK, HIDDEN))
            self.noise, raised = likeliest_noise(self._sources(), self.residuals, raised / 2)
            pulls = self.noise.whitened(self.noise.whitened(self.residuals), transposed=True)
            # The stores feel the sensor's noise less than the block does, and cost more to follow.
            self._follow_block(
                self.rows.misread(self._capacity, np.exp(raised[0]) * pulls),
                store_steps=_FINE_STEPS * (turn == 1),
            )
            model, target = self._linear(conducted, storing)
            model.append(terms.misshapen_term(hidden, self._sample.by_point(self.rows.hot)))
            self._fit([*model, *delays], target, self.solution.sizes if turn else None)
            if turn > 1 and np.abs(np.log(self.noise.variance / before)).mean() < _SETTLED:
                break

    def _fit(self, model: list[Term], target: Floats, sizes: Floats | None) -> None:
        self._model = model
        self.design = np.hstack([term.watts for term in model])
        self.parts = np.repeat([term.part for term in model], [term.watts.shape[1] for term in model])
        self.whitened = self.noise.whitened(self.design)
        self.solution = solve(model, self.whitened, self.noise.whitened(target), sizes)
        self.residuals = target - self.design @ self.solution.values
        self.offset = (self.value(OFFSET) or (0.0,))[0]

    def _follow_block(self, misread: list[Floats], *, store_steps: int) -> None:
        """The terms follow the block, not its sensor's noise, or least squares would shrink them to hide it.

        This is the adjustment of Gauss and Helmert, for errors on both sides of an equation.
        """
        logs = self.rows.logs
        blocks = [log.bin_hot - error for log, error in zip(logs, misread, strict=True)]
        self._block = list(terms.block_terms(logs, blocks, self._enthalpies))
        if store_steps:
            tube = terms.tube(self._section, self._factor)
            leads = self._parasitics.leads
            self._in_rods, self._stores = terms.store_terms(
                logs, blocks, tube, leads, self._heating, self._typical, store_steps
            )
        seeming = self.rows.seeming_storage(self._capacity, misread)
        self._expected = self._in_rods | {BLOCK: self._in_rods[BLOCK] + seeming}

    def _linear(self, conducted: Floats, storing: Floats) -> tuple[list[Term], Floats]:
        """The terms, and what they must add up to, about the last pass's answer."""
        rows, parasitics = self.rows, self._parasitics
        block = np.maximum(rows.hot - self.offset, _LOWEST_KELVIN)
        cold, hot = np.maximum(sample_ends(parasitics, rows.cold, block, conducted), _LOWEST_KELVIN)
        self._flows = np.abs(rows.power) + np.abs(self._sample.theory(cold, hot)) + self._least_power
        self.per_cold, self.per_hot = (
            self._factor * at(end, self._sample.conductance) for end in (cold, hot)
        )
        self._declare(block)
        target = rows.power + sum(self.declared.values()) - sum(self._expected.values())

        model = [*self._sample.terms(cold, hot, self._factor), *self._block, *self._stores]
        model += terms.start_terms(rows.logs, rows.by_log(storing), self._least_power)
        if self._has_baseline:
            model.append(terms.offset_term(self.per_hot))
            if parasitics.stray_heat is None:
                model.append(terms.stray_term(len(hot)))
        return model, target - self.per_hot * self.offset

    def _declare(self, block: Floats) -> None:
        """A ramp may leave the curves. Its rows then have the heat at their ends, and count for little."""
        materials = [self._section.material, *(lead.material for lead in self._parasitics.leads)]
        (low, high), *others = (material.valid_range("thermal_conductivity") for material in materials)
        high = min([high, *(top for _, top in others)])
        self._off_curve = (self.rows.cold < NEARLY * low) | (block > high)
        base = np.clip(self.rows.cold, low, high)
        self.declared = declared_heat(self._section, self._parasitics, base, np.clip(block, base, high))
        if self._heating:
            self.declared["lead heating"] = self.rows.power * self._heating / 2

    def _sources(self) -> list[Source]:
        """The noise of the hot sensor, the cold one and the power, and then each doubt of the model."""
        rows = self.rows
        storing = np.abs(self.watts(BLOCK))
        ramping = storing * ~rows.coasting + np.abs(self.watts(HIDDEN)) + rows.switching
        between = np.where(self._off_curve, _OFF_CURVE_DOUBT, _POWER_NOISE) * ~rows.in_window
        return [
            rows.hot_noise(self._capacity, self.per_hot),
            rows.white(self.per_cold**2 * rows.cold_variance),
            rows.white((_POWER_NOISE * (np.abs(rows.power) + self._least_power)) ** 2 / rows.seconds),
            Source((_RAMP_DOUBT * ramping) ** 2),
            Source((_DELAY_DOUBT * self.watts(DELAY)) ** 2),
            Source((between * self._flows) ** 2 + self._unheeded),
            *([Source((_COASTING_DOUBT * storing * rows.coasting) ** 2)] if rows.coasting.any() else []),
        ]
