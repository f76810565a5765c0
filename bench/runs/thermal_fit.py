"""From a thermal run's readings and finished steps to its factor."""

import dataclasses
import math

import numpy as np

from ...analysis import Baseline, InputError, Section, ThermalFit, Tolerances, fit_thermal
from ...analysis.fits.thermal.estimate import fit_record
from ...analysis.fits.thermal.points import NEARLY, USUAL_OFFSET
from ...analysis.fits.thermal.record import Record, Window
from .passes import taken_down
from .records import ThermalStep
from .result import StepResult
from .stored import StoredRun
from .thermal_readings import gaps, logs_of

_POWER_SHORTFALL = 0.8
_CLEAR_RISE = 5.0  # standard uncertainties
_FAR_COOLER = 0.1  # of the rise that less power gave
_EVERY_POLL = 0.6  # seconds; at a longer sample_interval, but for 1 s, format 1 logged only some polls


class HeatedSteps:
    """The last attempt at each step."""

    def __init__(self, stored: StoredRun, section: Section) -> None:
        self._stored, self._config, self._section = stored, stored.config, section
        latest = {step.number: step for step in stored.steps if isinstance(step, ThermalStep)}
        self._baseline = baseline = latest.pop(0, None)
        self._rest = baseline.rise_k if baseline else 0.0
        # Until the fit has told them apart, a small rise with no power counts as an offset.
        self._offset = self._rest if abs(self._rest) < USUAL_OFFSET else 0.0
        self._steps = [step for _, step in sorted(latest.items())]
        self._steady = [step for step in self._steps if not self._why_left_out(step)]
        self._fitted: dict[int, dict[str, float]] = {}

    def _why_left_out(self, step: ThermalStep) -> str | None:
        if step.skipped:
            return f"step {step.number}, at {step.target_k:g} K, was skipped: {step.skipped}"
        if not step.settled:
            return f"step {step.number} did not settle within step_timeout, and was left out of the fit"
        # A coarse read-back cannot see an open heater at a small current, but the block can.
        rise_u = math.hypot(step.rise_u_k, self._baseline.rise_u_k if self._baseline else 0.0)
        if not step.rise_k - self._rest > max(_CLEAR_RISE * rise_u, self._least_rise(step)):
            return (
                f"in step {step.number} the block did not warm, and it was left out; "
                "is the heater open, or the hot sensor loose?"
            )
        low, high = self._section.material.valid_range("thermal_conductivity")
        if step.cold_k < NEARLY * low or step.hot_k - self._offset > high:
            ends = f"{step.cold_k:.4g} K to {step.hot_k - self._offset:.4g} K"
            return f"step {step.number}, from {ends}, is off the reference curve, and was left out"
        return None

    def _least_rise(self, step: ThermalStep) -> float:
        """More heat cannot give less of a rise. Ripple alone can pass for a small one."""
        weaker = (other for other in self._steps if other.settled and other.power_w < step.power_w)
        return max((_FAR_COOLER * (other.rise_k - self._rest) for other in weaker), default=0.0)

    def warnings(self) -> list[str]:
        warnings = []
        for step in self._steps:
            if reason := self._why_left_out(step):
                warnings.append(reason)
            if step.power_w < _POWER_SHORTFALL * step.set_power_w and step.target_k is None:
                warnings.append(
                    f"in step {step.number} the supply could give only {step.power_w * 1e3:.4g} mW"
                )
        heater, thermal = self._config.instruments.heater, self._config.thermal
        declared = "leads" in self._config.parasitics.model_fields_set
        if thermal and thermal.temperatures and not (declared or self._stored.manifest.simulated):
            warnings.append(
                "no leads are declared, and the heat that wires conduct and store can add 1 % or more"
            )
        colds = [step.cold_k for step in (self._baseline, *self._steady) if step]
        if len(colds) > 1 and max(colds) - min(colds) < 1e-9:
            warnings.append(f"the cold sensor never moved from {colds[0]:g} K; see that it is not frozen")
        if heater and thermal and (powers := self._powers()):
            warnings += heater.warnings(min(powers), max(powers), thermal.max_power)
        return warnings

    def _powers(self) -> list[float]:
        """A heater's accuracy is a share of its power, so it has none at zero."""
        return [step.power_w for step in self._steady if step.power_w > 0]

    def tolerances(self) -> Tolerances:
        """The defaults, with the heater's own accuracy at these powers."""
        heater, thermal = self._config.instruments.heater, self._config.thermal
        if not (heater and thermal and (powers := self._powers())):
            return Tolerances()
        each = [heater.power_tolerance(watts, thermal.max_power) for watts in powers]
        return Tolerances(power=sum(each) / len(each))

    def fit(self, tolerances: Tolerances) -> ThermalFit:
        """From the raw readings. The steps say only when the block was held, or had settled."""
        if not self._steady:
            raise InputError("there is no steady point to fit")
        if self._logged_too_little():
            fit = self.fit_as_stored(tolerances)
            warning = (
                "this run logged too few readings to be analysed again, so its stored points were fitted"
            )
            return dataclasses.replace(fit, warnings=(warning, *fit.warnings))

        parasitics, declared = self._config.parasitics.paths, self._config.parasitics.model_fields_set
        if "diode_current" not in declared and self._baseline:
            parasitics = dataclasses.replace(parasitics, diode_current=self._baseline.diode_a or 0.0)
        joints = bool({"hot_joint", "cold_joint"} & declared)
        record, holes = self._record()
        estimate = fit_record(self._section, record, parasitics, tolerances, joints_declared=joints)
        self._keep(estimate.fit, heater_w=estimate.heater.tolist(), rise_u_k=estimate.rise_u.tolist())
        return dataclasses.replace(estimate.fit, warnings=(*holes, *estimate.fit.warnings))

    def _logged_too_little(self) -> bool:
        """Format 1 steered and averaged by polls that it did not log."""
        thermal, segments = self._config.thermal, self._stored.manifest.segments
        old = [
            step for step in (self._baseline, *self._steady) if step and not segments[step.segment - 1].marked
        ]
        if not (old and thermal) or thermal.sample_interval <= _EVERY_POLL or thermal.sample_interval == 1:
            return False
        brief = min(step.to_s - step.from_s for step in old) < 3 * thermal.sample_interval
        return brief or bool(thermal.temperatures)

    def fit_as_stored(self, tolerances: Tolerances) -> ThermalFit:
        """From the points that a run of format 1 worked out as it went."""
        steady, baseline = self._steady, self._baseline
        fit = fit_thermal(
            self._section,
            power=[step.power_w for step in steady],
            cold=[step.cold_k for step in steady],
            hot=[step.hot_k - self._rest for step in steady],
            temperature_u=[step.noise_k for step in steady],
            settling_u=[step.settling_k for step in steady],
            baseline=baseline and Baseline(baseline.cold_k, baseline.rise_u_k),
            parasitics=self._config.parasitics.paths,
            heater_resistance=[step.heater_ohms for step in steady],
            lead_storage=[step.lead_storage_w for step in steady],
            tolerances=tolerances,
        )
        self._keep(fit)
        return fit

    def results(self) -> tuple[StepResult, ...]:
        """As the last fit found them, or else as they were read."""
        return tuple(
            dataclasses.replace(
                StepResult(
                    step.number,
                    step in self._steady,
                    step.target_k,
                    step.hot_k - self._offset,
                    step.cold_k,
                    step.power_w,
                    step.power_w,
                    step.rise_u_k,
                ),
                **self._fitted.get(step.number, {}),
            )
            for step in self._steps
        )

    def _keep(self, fit: ThermalFit, **columns: list[float]) -> None:
        columns |= {"hot_k": fit.hot.tolist(), "cold_k": fit.cold.tolist(), "power_w": fit.conducted.tolist()}
        for index, step in enumerate(self._steady):
            self._fitted[step.number] = {name: values[index] for name, values in columns.items()}

    def _record(self) -> tuple[Record, list[str]]:
        """With a warning of each gap in it."""
        returns = [each for each in self._stored.returns if not self._why_left_out(each)]
        logs = logs_of(self._stored, filter(None, (self._baseline, *self._steady, *returns)))
        descent = taken_down(self._stored.steps)

        def windows(first: ThermalStep) -> list[Window]:
            visits = [first, *(each for each in returns if each.number == first.number)]
            return [
                Window(list(logs).index(each.segment), each.from_s, each.to_s, each in descent)
                for each in visits
            ]

        record = Record(
            list(logs.values()),
            [windows(step) for step in self._steady],
            windows(self._baseline) if self._baseline else [],
            heater_resistance=float(np.median([step.heater_ohms for step in self._steady])),
        )
        return record, gaps(self._stored, logs)
