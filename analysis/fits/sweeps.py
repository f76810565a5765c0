"""A sweep of transmission against frequency, and its normalisation to a thru."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..errors import InputError
from ..type_checks import type_checked

_ROUNDING = 1e-5  # sweepers report six digits, so a band edge may be missed by this fraction
_MATCHED_DB = -20.0
ABSOLUTE_LEVELS = "the sweep is in dBm, and was taken against 0 dBm; give the level with no sample as --thru"


@type_checked
@dataclass(frozen=True)
class Sweep:
    """Transmission in dB (negative for a loss) at ascending frequencies in Hz.

    ``reflection_db`` is S11 where it is known; ``notes`` are carried into a fit's warnings.
    ``origin`` says which file, columns and units were read. ``level_u_db`` is the standard uncertainty of
    a level common to all the points, where repeated sweeps have shown one.
    """

    frequency: Floats
    transmission_db: Floats
    reflection_db: Floats | None = None
    notes: tuple[str, ...] = ()
    origin: tuple[str, ...] = ()
    level_u_db: float = 0.0

    def __post_init__(self) -> None:
        for name in ("notes", "origin"):
            object.__setattr__(self, name, tuple(getattr(self, name) or ()))
        for name in ("frequency", "transmission_db", "reflection_db"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, values := np.asarray(values, dtype=float))
                if values.ndim != 1 or values.size == 0 or values.shape != self.frequency.shape:
                    raise InputError(f"a sweep needs one {name} value for each of its points")
        if not (np.isfinite(self.frequency).all() and np.all(np.diff(self.frequency) >= 0)):
            raise InputError("a sweep's frequencies must be numbers in ascending order")

    def between(self, low: float, high: float) -> Flags:
        """Which points lie from ``low`` to ``high`` Hz."""
        return (self.frequency >= low * (1 - _ROUNDING)) & (self.frequency <= high * (1 + _ROUNDING))

    def normalised(self, thru: "Sweep") -> "Sweep":
        """This sweep less the thru. A thru on another grid is interpolated inside its own span."""
        if (ABSOLUTE_LEVELS in self.notes) != (ABSOLUTE_LEVELS in thru.notes):
            raise InputError("of the sample and the thru, one is a level in dBm and the other a ratio in dB")
        notes = tuple(note for note in self.notes + thru.notes if note != ABSOLUTE_LEVELS)
        covered = self.between(thru.frequency[0], thru.frequency[-1])
        if not covered.any():
            raise InputError(f"the thru covers {span(thru.frequency)}, but the sample {span(self.frequency)}")
        frequency = self.frequency[covered]
        if self.frequency.shape == thru.frequency.shape and np.allclose(
            self.frequency, thru.frequency, rtol=_ROUNDING
        ):
            reference = thru.transmission_db
        else:
            reference = np.interp(frequency, thru.frequency, thru.transmission_db)
            notes += (
                f"the thru is on another frequency grid and was interpolated; "
                f"{np.count_nonzero(~covered)} points outside its span were left out",
            )
        with np.errstate(invalid="ignore"):  # no signal in either sweep; a fit refuses such a point
            transmission = self.transmission_db[covered] - reference
        # A thru that seems to reflect shows that S11 is uncalibrated, and so says nothing of the sample.
        raw = thru.reflection_db is not None and thru.reflection_db.max() > _MATCHED_DB
        reflection = None if raw or self.reflection_db is None else self.reflection_db[covered]
        level_u = math.hypot(self.level_u_db, thru.level_u_db)
        return Sweep(frequency, transmission, reflection, notes, self.origin + thru.origin, level_u)


def span(frequency: Floats | tuple[float, float]) -> str:
    return f"{frequency[0] / 1e9:.5g} to {frequency[-1] / 1e9:.5g} GHz"
