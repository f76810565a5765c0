"""Many wires that step together as arrays, which is quicker than a ``Rod`` for each."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ...analysis import Lead
from ...analysis.arrays import Floats
from .properties import DENSITY, KELVIN, conductivity, integrated, specific_heat
from .rod import GRADED
from .settings import Metal

_SLICES = np.array(GRADED)


class Bundle:
    """It draws what the rods of these ``leads`` would together, and steps as one does. None is heated.

    Arrays have a row for each lead, and a column for each node from the cold end.
    """

    def __init__(self, leads: Sequence[Lead], ends: tuple[float, float], metal: Metal) -> None:
        self._k = np.array([conductivity(lead.material) for lead in leads])
        self._integrals = np.array([np.array(integrated(k)) for k in self._k])
        area, length = np.array([(lead.area, lead.length) for lead in leads]).T[..., None]
        capacity = DENSITY[metal] * specific_heat(metal)
        self.end_capacity = capacity * np.sum(area * length) * _SLICES[-1] / 2
        self._volumes = area * length * (_SLICES[1:] + _SLICES[:-1]) / 2
        self._links = area / length / _SLICES
        self._between = -np.pad(self._links[:, 1:-1], ((0, 0), (0, 1))).ravel()[:-1]
        # The leads' tables stand side by side, so that one search serves every node.
        self._shifts = 2.0 * np.arange(len(leads))[:, None]
        self._places = (self._integrals / self._integrals[:, -1:] + self._shifts).ravel()
        self._storage = (capacity / self._k).ravel()
        cold, hot = (self._end(kelvin)[0][:, None] for kelvin in ends)
        self._state = cold + (hot - cold) * np.cumsum(_SLICES[:-1])
        self._per_kelvin, self._cold, self._draw = np.zeros_like(self._state), cold[:, 0], (0.0, 0.0)
        self.outflow = self.inflow = float(np.sum(area / length * (hot - cold)))
        self.base_conductance = 0.0

    def demand(self, seconds: float, base: float, block: float, _gains: object) -> tuple[float, float]:
        from scipy.linalg.lapack import dgtsv  # pyright: ignore[reportAttributeAccessIssue]

        links, between = self._links, self._between
        (cold, cold_k), (hot, hot_k) = self._end(base), self._end(block)
        places = np.clip(self._state / self._integrals[:, -1:], 0.0, 1 - 1e-9) + self._shifts
        inertia = self._volumes * self._storage[self._places.searchsorted(places, "right")] / seconds
        supplies = np.zeros((2, *inertia.shape))  # with the block as it is, and for each kelvin that it moves
        supplies[0] = inertia * self._state
        supplies[0, :, 0] += links[:, 0] * cold
        supplies[:, :, -1] += links[:, -1] * (hot, hot_k)
        diagonal = (inertia + links[:, 1:] + links[:, :-1]).ravel()
        solved = dgtsv(between, diagonal, between, supplies.reshape(2, -1).T)[3]
        self._state, self._per_kelvin = solved.T.reshape(supplies.shape)
        self._cold, self.base_conductance = cold, float(links[:, 0] @ cold_k)
        self._draw = (
            float(links[:, -1] @ (hot - self._state[:, -1])),
            float(links[:, -1] @ (hot_k - self._per_kelvin[:, -1])),
        )
        return self._draw

    def follow(self, rise: float) -> None:
        self.inflow = self._draw[0] + self._draw[1] * rise
        self._state = self._state + self._per_kelvin * rise
        self.outflow = float(self._links[:, 0] @ (self._state[:, 0] - self._cold))

    def _end(self, kelvin: float) -> tuple[Floats, Floats]:
        """Each lead's integral at that temperature, and its k."""
        at = bisect_right(KELVIN, kelvin, 1, len(KELVIN) - 1)
        share = (kelvin - KELVIN[at - 1]) / (KELVIN[at] - KELVIN[at - 1])
        below, above = self._integrals[:, at - 1], self._integrals[:, at]
        return below + (above - below) * share, self._k[:, at]
