"""A material property against temperature, with its valid range and its integral."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from .hermite import Hermite

_KNOTS = 4000  # keeps the tabulated integral within 1e-11 of adaptive quadrature
_ROUNDING = 1e-9  # of a temperature: an end of the range, in another unit or to ten digits, is still inside
_NUMBER = (float, int)


@dataclass(frozen=True, eq=False)
class Curve:
    """A property that is known from ``low`` to ``high`` kelvin, and refused outside.

    ``corners`` are the temperatures at which the formula bends sharply, as a table does at its points.
    """

    name: str
    source: str
    low: float
    high: float
    formula: Callable[[Floats], Floats]
    corners: tuple[float, ...] = ()

    def __call__(self, kelvin: ArrayLike) -> Floats:
        return self.formula(self._within_range(kelvin))[()]

    def integral(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The integral over temperature from ``start`` to ``end``."""
        if isinstance(start, _NUMBER) and isinstance(end, _NUMBER):  # noqa: SIM102
            if self.low <= start <= self.high and self.low <= end <= self.high:
                return cast(Floats, np.float64(self._antiderivative.at(end) - self._antiderivative.at(start)))
        return self._antiderivative(self._within_range(end)) - self._antiderivative(self._within_range(start))

    def integral_end(self, start: ArrayLike, integral: ArrayLike) -> Floats:
        """The temperature at which the integral from ``start`` reaches ``integral``."""
        top = self._inverse.last
        if isinstance(start, _NUMBER) and isinstance(integral, _NUMBER) and self.low <= start <= self.high:
            total = self._antiderivative.at(start) + integral
            if 0 < total < top and self.low <= (end := self._inverse.at(total)) <= self.high:
                return cast(Floats, np.float64(end))
        total = self._antiderivative(self._within_range(start)) + np.asarray(integral, dtype=float)
        rounding = 1e-13 * top
        if not np.all((total >= -rounding) & (total <= top + rounding)):
            raise InputError(f"that integral ends outside {self._range_text}")
        return np.clip(self._inverse(total), self.low, self.high)  # trims the rounding alone

    @property
    def _range_text(self) -> str:
        return f"the range of the {self.name}, {self.low:.10g} K to {self.high:.10g} K"

    def _within_range(self, kelvin: ArrayLike) -> Floats:
        kelvin = np.asarray(kelvin, dtype=float)
        if ((kelvin >= self.low) & (kelvin <= self.high)).all():
            return kelvin
        inside = (kelvin >= self.low * (1 - _ROUNDING)) & (kelvin <= self.high * (1 + _ROUNDING))
        if not inside.all():
            raise InputError(f"{kelvin[~inside][0]:.10g} K is outside {self._range_text}")
        return np.asarray(np.clip(kelvin, self.low, self.high))

    def _knots(self) -> Floats:
        """Evenly spaced in log T between one corner and the next."""
        edges = sorted({self.low, self.high, *(t for t in self.corners if self.low < t < self.high)})
        density = _KNOTS / math.log(self.high / self.low)
        spans = [
            np.geomspace(start, end, math.ceil(density * math.log(end / start)), endpoint=False)
            for start, end in pairwise(edges)
        ]
        return np.concatenate([*spans, [self.high]], dtype=float)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """Knots, the integral up to each by Gauss-Legendre quadrature, and the property at each."""
        knots = self._knots()
        nodes, weights = np.polynomial.legendre.leggauss(4)
        half = np.diff(knots) / 2
        pieces = half * (self.formula((knots[:-1] + half)[:, None] + half[:, None] * nodes) @ weights)
        return knots, np.concatenate([[0.0], np.cumsum(pieces)]), self.formula(knots)

    @cached_property
    def _antiderivative(self) -> Hermite:
        return Hermite(*self._table)

    @cached_property
    def _inverse(self) -> Hermite:
        knots, integrals, values = self._table
        return Hermite(integrals, knots, 1 / values)
