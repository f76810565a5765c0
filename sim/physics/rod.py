"""Heat flow in time along a tube or a wire, from the block down to the cold plate."""

from bisect import bisect_right
from itertools import accumulate, pairwise, repeat

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.theory.parasitics import JOINT_KELVIN
from .properties import DENSITY, KELVIN, integrated, interpolate, specific_heat
from .settings import Metal

# The slices' shares of the length, from the cold end. Heat gets only a little way down a wire in a run.
EVEN = (1 / 8,) * 8
_GRADES = np.geomspace(1.0, 0.01, 16)
GRADED = tuple((_GRADES / _GRADES.sum()).tolist())


class Rod:
    """The state is each node's conductivity integral, in which steady flow is exactly linear, so a few
    nodes give the true steady state. A step is backward Euler, on plain floats for speed, in two halves:
    ``demand`` says what the rod would draw from the block, and ``follow`` takes the block's answer.

    ``k`` is on the grid of ``properties``, and the rod stores heat as ``metal`` does. It starts steady
    between the temperatures ``ends``. ``joints`` are the resistances in K/W at the cold and the hot end at
    4 K, and go as T to the ``joint_exponent``.
    """

    def __init__(
        self,
        k: Floats,
        area: float,
        length: float,
        ends: tuple[float, float],
        *,
        factor: float = 1.0,
        joints: tuple[float, float] = (0.0, 0.0),
        joint_exponent: float = 0.0,
        slices: tuple[float, ...] = EVEN,
        metal: Metal = "steel",
    ) -> None:
        capacity = DENSITY[metal] * area * length * specific_heat(metal)
        self._shares = [(a + b) / 2 for a, b in pairwise(slices)]
        self._end_share = slices[-1] / 2  # the last half slice moves with the block
        self.end_capacity = capacity * self._end_share
        self._k: list[float] = k.tolist()
        self._integrals = integrated(k)
        self._storage: list[float] = (capacity / k).tolist()  # heat stored per unit of the integral
        self._links = [factor * area / length / share for share in slices]
        self._joints, self._joint_exponent = joints, joint_exponent
        cold, hot = (interpolate(kelvin, KELVIN, self._integrals) for kelvin in ends)
        self._state = [cold + (hot - cold) * height for height in accumulate(slices[:-1])]
        self._relations: list[tuple[float, float]] = []
        self._bottom = self._top = (0.0, 0.0)
        self._draw = (0.0, 0.0)
        self.outflow = self.inflow = factor * area / length * (hot - cold)
        self.base_conductance = 0.0  # W/K: the most that the outflow falls if the plate warms

    def spread(self, total: float) -> tuple[list[float], float]:
        """Something even along the rod: each node's part, and that of the half slice at the block."""
        return [total * share for share in self._shares], total * self._end_share

    def node_kelvins(self) -> list[float]:
        return [interpolate(value, self._integrals, KELVIN) for value in self._state]

    def demand(
        self, seconds: float, base: float, block: float, gains: list[float] | None
    ) -> tuple[float, float]:
        """The flow from the block in W, and its change for each kelvin that the block moves in this step.

        ``gains`` are the watts made or absorbed at each node.
        """
        links, integrals, storage = self._links, self._integrals, self._storage
        last = len(integrals) - 1
        source, drain, k = self._end(base, self._joints[0], self.outflow, links[0])
        self._bottom, self.base_conductance = (source, drain), drain * k
        # From the cold end up, each node is offset + gain * the one above.
        relations = self._relations = []
        supply = drain * source
        nodes = zip(self._state, self._shares, links[1:], gains or repeat(0.0), strict=False)
        for value, share, link, made in nodes:
            inertia = share * storage[bisect_right(integrals, value, 0, last)] / seconds
            diagonal = inertia + link + drain
            offset, gain = (inertia * value + supply + made) / diagonal, link / diagonal
            relations.append((offset, gain))
            supply, drain = link * offset, link * (1.0 - gain)
        top, through, k = self._end(block, self._joints[1], -self.inflow, links[-1])
        series = 1 + drain * (1 / through - 1 / links[-1])
        self._draw = ((drain * top - supply) / series, drain * k / series)
        self._top = (supply, drain)
        return self._draw

    def follow(self, rise: float) -> None:
        self.inflow = self._draw[0] + self._draw[1] * rise
        supply, drain = self._top
        above = (self.inflow + supply) / drain
        for node in reversed(range(len(self._state))):
            offset, gain = self._relations[node]
            self._state[node] = above = offset + gain * above
        self.outflow = self._bottom[1] * (above - self._bottom[0])

    def _end(self, kelvin: float, joint: float, flow: float, link: float) -> tuple[float, float, float]:
        """The integral beyond a joint, the conductance of the joint and the slice beside it, and k there.
        It is linearised about the last ``flow`` out of the rod, and so is exact when that is steady."""
        if joint and self._joint_exponent:
            # The flow is the integral of the joint's conductance across it, since the drop may be large.
            order = 1 - self._joint_exponent
            beyond = max((kelvin / JOINT_KELVIN) ** order + order * joint * flow / JOINT_KELVIN, 1e-6)
            kelvin = JOINT_KELVIN * beyond ** (1 / order)
            joint *= kelvin / JOINT_KELVIN / beyond
        else:
            kelvin += joint * flow
        k = self._k[bisect_right(KELVIN, kelvin, 0, len(KELVIN) - 1)]
        integral = interpolate(kelvin, KELVIN, self._integrals) - k * joint * flow
        return integral, 1 / (1 / link + k * joint), k
