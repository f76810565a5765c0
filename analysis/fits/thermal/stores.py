"""The heat that flows from the block into whatever follows it late: the tube, the leads, and loose parts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from ...theory.carried_on import KELVIN, at, integrated

# The slices' shares of a rod, from the block. In a short time heat gets only a little way down.
_SLICES = np.geomspace(0.01, 1.0, 14) / np.geomspace(0.01, 1.0, 14).sum()
_NODES = (_SLICES[1:] + _SLICES[:-1]) / 2
_COARSE = slice(1, None, 15)
_TABLE_WIDTH = 1000.0  # more than the span of the logarithm of any integral


@dataclass(frozen=True)
class Store:
    """Its ``conductance`` in W/K and heat ``capacity`` in J/K, at each of ``KELVIN``.

    A ``rod`` runs from the block to the cold plate, and ``heated`` is the power made along it, by row.
    Anything else is a lump that hangs on the block alone.
    """

    conductance: Floats
    capacity: Floats
    rod: bool = False
    heated: Floats | None = field(default=None, repr=False)


def storing(stores: Sequence[Store], seconds: Floats, cold: Floats, hot: Floats, steps: int) -> Floats:
    """The power that each store (column) draws in each interval (row), beyond its steady flow.

    ``hot`` is the block's temperature at the intervals' ends, one more than there are rows. Every store
    starts at rest. A node's state is its conductance integrated over temperature, in which flow is linear;
    all the nodes make one tridiagonal system, and each interval is so many ``steps`` of backward Euler.
    """
    from scipy.linalg.lapack import dgtsv  # pyright: ignore[reportAttributeAccessIssue]

    hot = np.interp(np.arange(len(seconds) * steps + 1) / steps, np.arange(len(hot)), hot)
    made = np.column_stack([0 * seconds if store.heated is None else store.heated for store in stores])
    seconds, cold, made = (np.repeat(each, steps, axis=0) for each in (seconds / steps, cold, made))
    integrals = [integrated(store.conductance) for store in stores]
    top = np.column_stack([at(hot, integral) for integral in integrals])
    rods = np.array([store.rod for store in stores])
    bottom = np.zeros_like(made)
    for index in np.flatnonzero(rods):
        bottom[:, index] = at(cold, integrals[index])

    def by_node(of_rod: Floats, of_lump: float) -> Floats:
        return np.concatenate([of_rod if rod else [of_lump] for rod in rods])

    sizes = np.where(rods, len(_NODES), 1)
    owner, ends = np.repeat(np.arange(len(stores)), sizes), np.cumsum(sizes)
    firsts, lasts = ends - sizes, ends - 1
    share, above, below = by_node(_NODES, 1.0), by_node(1 / _SLICES[:-1], 1.0), by_node(1 / _SLICES[1:], 0.0)
    links = -below[:-1] * (owner[1:] == owner[:-1])
    # The stores' tables stand side by side, so that one interpolation serves every node.
    places = np.concatenate([np.log(each[_COARSE]) + n * _TABLE_WIDTH for n, each in enumerate(integrals)])
    times = np.concatenate([(store.capacity / store.conductance)[_COARSE] for store in stores])
    shift, stiffness = owner * _TABLE_WIDTH, above + below

    state = top[0, owner] + (bottom[0] - top[0])[owner] * by_node(np.cumsum(_SLICES[:-1]), 0.0)
    supplies, nearest = made.take(owner, axis=1) * share, np.empty_like(bottom)
    supplies[:, firsts] += top[1:] * above[firsts]
    supplies[:, lasts] += bottom * below[lasts]
    for row, (supply, rate) in enumerate(zip(supplies, share / seconds[:, None], strict=True)):
        inertia = np.interp(np.log(state) + shift, places, times) * rate
        state = dgtsv(links, inertia + stiffness, links, inertia * state + supply)[3]
        nearest[row] = state[firsts]
    steady = top[1:] - bottom - made * (1 - _SLICES[0]) / 2
    drawn = (top[1:] - nearest) * above[firsts] - rods * steady
    return drawn.reshape(-1, steps, len(stores)).mean(axis=1)


def loose_part(specific_heat: Floats, exponent: float, seconds: float, kelvin: float) -> Store:
    """A part on a joint that conducts as T to the ``exponent``, with 1 J/K and that time constant there."""
    capacity = specific_heat / at(np.array(kelvin), specific_heat)
    return Store((KELVIN / kelvin) ** exponent / seconds, capacity)
