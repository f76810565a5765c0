"""A sweep of transmission against frequency, and its normalisation to a thru."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import InputError
from ..other_libraries import Network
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
    a level common to all the points, where repeated sweeps have shown one. With ``per_metre``, the
    transmission is that of one metre of the guide, and a fit scales it to the sample's length.
    """

    frequency: Floats
    transmission_db: Floats
    reflection_db: Floats | None = None
    notes: tuple[str, ...] = ()
    origin: tuple[str, ...] = ()
    level_u_db: float = 0.0
    per_metre: bool = False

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

    def normalised(self, thru: "Sweep | Network") -> "Sweep":
        """This sweep less the thru. A thru on another grid is interpolated inside its own span."""
        thru = as_sweep(thru)
        if self.per_metre or thru.per_metre:
            raise InputError("a loss per length is the guide's alone, so it takes no thru and cannot be one")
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


def as_sweep(measured: Sweep | Network) -> Sweep:
    """A scikit-rf two-port gives what its Touchstone file would, and is refused where that would be."""
    if not isinstance(measured, Network):
        return measured
    name = f"the Network {measured.name!r}" if measured.name else "the Network"
    if not (measured.nports and measured.s.size):
        raise InputError(f"{name} is empty")
    if measured.nports != 2 or any(mode != "S" for mode in measured.port_modes):
        kind = "mixed-mode" if measured.nports == 2 else f"a {measured.nports}-port"
        choose = "; choose two ports with its subnetwork([0, 1])" * (measured.nports > 2)
        raise InputError(f"{name} is {kind}; a loss fit needs a two-port's S21{choose}")
    frequency, s = np.array(measured.f, dtype=float), measured.s
    if len(frequency) != len(s):
        raise InputError(f"{name} has {len(s)} points, but {len(frequency)} frequencies")
    direction = sweep_direction(frequency, lambda at: f"{name}, point {at}")
    if not np.isfinite(s).all():
        at, row, column = np.argwhere(~np.isfinite(s))[0]
        raise InputError(f"{name}: S{row + 1}{column + 1} at {frequency[at] / 1e9:g} GHz is not a number")
    s, origin = s[::direction], f"{name}, {len(s)} points: S21"
    return Sweep(frequency[::direction], decibels(s[:, 1, 0]), decibels(s[:, 0, 0]), origin=(origin,))


def sweep_direction(frequency: Floats, place: Callable[[int], str]) -> int:
    """1 if the frequencies ascend, and -1 if they descend. ``place`` names a point at which neither holds."""
    if not (usable := (frequency >= 0) & (frequency < 1e30)).all():
        raise InputError(f"{place(int(usable.argmin()))}: that is not a frequency")
    direction = 1 if frequency[-1] >= frequency[0] else -1
    if (turns := direction * np.diff(frequency) < 0).any():
        raise InputError(f"{place(int(turns.argmax()) + 1)}: the frequencies must all ascend, or all descend")
    return direction


def decibels(amplitude: ArrayLike) -> Floats:
    """No signal gives minus infinity, which a fit refuses if it is in the band."""
    with np.errstate(divide="ignore"):
        return 20 * np.log10(np.abs(amplitude))


def span(frequency: Floats | tuple[float, float]) -> str:
    return f"{frequency[0] / 1e9:.5g} to {frequency[-1] / 1e9:.5g} GHz"
