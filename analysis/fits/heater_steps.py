"""Steady points from a file, and the sensors' offset from a step with no power."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Flags, Floats
from ..errors import InputError
from ..theory.parasitics import Parasitics
from ..theory.section import Section
from ..type_checks import type_checked
from ..uncertainty.tolerances import Tolerances
from .thermal import ThermalFit, fit_thermal
from .thermal.estimate import fit_record
from .thermal.points import USUAL_OFFSET
from .thermal.record import Record

NO_POWER, _NO_POWER_BESIDE_NEXT = 1e-4, 0.01  # of the highest power, and of the next one up


@type_checked
@dataclass(frozen=True)
class HeaterSteps:
    """Steady points in W and K, as ``fit_thermal`` takes them. ``hot`` is corrected for any sensor offset.

    ``origin`` says what was read and done; ``notes`` are warnings.
    """

    power: Floats
    cold: Floats
    hot: Floats
    temperature_u: Floats
    origin: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Not an argument, so that a copy with other points does not keep readings that are no longer theirs.
    _record: Record | None = field(default=None, init=False, repr=False, compare=False)

    def fit(self, section: Section, *, tolerances: Tolerances | None = None) -> ThermalFit:
        """With the notes among its warnings. A raw log is fitted whole, as a run is."""
        if self._record:
            fit = fit_record(section, self._record, Parasitics(), tolerances or Tolerances()).fit
        else:
            fit = fit_thermal(
                section,
                power=self.power,
                cold=self.cold,
                hot=self.hot,
                temperature_u=self.temperature_u,
                tolerances=tolerances,
            )
        return dataclasses.replace(fit, warnings=(*self.notes, *fit.warnings))


def with_record(steps: HeaterSteps, record: Record | None) -> HeaterSteps:
    """The same points, to be fitted from the raw readings in which they were found."""
    steps = dataclasses.replace(steps)
    object.__setattr__(steps, "_record", record)
    return steps


def record_of(steps: HeaterSteps) -> Record | None:
    return steps._record


def prefaced(steps: HeaterSteps, origin: Sequence[str], notes: Sequence[str]) -> HeaterSteps:
    told = dataclasses.replace(steps, origin=(*origin, *steps.origin), notes=(*notes, *steps.notes))
    return with_record(told, steps._record)


def less_offset(power: Floats, cold: Floats, hot: Floats, rise_u: Floats) -> tuple[HeaterSteps, Flags]:
    """The heated points, and which those are. With no power, the two sensors differ by their offset alone."""
    heated = is_heated(power)
    offset, offset_u, origin, notes = 0.0, 0.0, (), ()
    if not heated.all():
        offsets = (hot - cold)[~heated]
        offset = float(offsets.mean())
        offset_u = math.hypot(float(offsets.std()), float(rise_u[~heated].mean()))
        origin = (
            f"with no power the hot sensor reads {offset * 1e3:+.1f} mK from the cold; this was taken off",
        )
        if abs(offset) > USUAL_OFFSET:
            notes = (f"with no power the sensors differ by {offset:.3g} K; stray heat is not an offset",)
    rise_u = np.hypot(rise_u[heated], offset_u)
    return HeaterSteps(power[heated], cold[heated], hot[heated] - offset, rise_u, origin, notes), heated


def is_heated(power: Floats) -> Flags:
    """A meter seldom reads exactly zero, so a power far below all the others is no power."""
    size = np.abs(power)
    if not (power > 0).any():
        raise InputError("no step has a power above zero")
    levels = np.unique(np.append(size, 0.0))
    gaps = (levels[:-1] <= NO_POWER * levels[-1]) & (levels[:-1] <= _NO_POWER_BESIDE_NEXT * levels[1:])
    return size > levels[:-1][gaps].max()
