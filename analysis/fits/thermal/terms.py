"""The terms of the energy balance. Each is linear in its unknowns, and says how large they are likely to be.

heater + declared paths  =  conduction + block + delays + tube + leads + loose parts - stray heat
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...theory.carried_on import COPPER_DENSITY, KELVIN, STEEL_DENSITY, at, carried_on, integrated
from ...theory.materials import Material, get_material
from ...theory.parasitics import Lead
from ...theory.section import Section
from .record import LAGS, Means
from .stores import Store, loose_part, storing

SAMPLE, OFFSET, STRAY = "sample", "offset", "stray"
BLOCK, DELAY, LEADS, HIDDEN = "block", "delay", "leads", "hidden"
_LEADS_AT_ONCE = 16  # each takes memory for every node at every step

_KNOT_SPACING = 0.25  # of the block's heat capacity, in e-folds of temperature
_LOOSE_TIMES = 8.0 * 2.0 ** np.arange(10)  # seconds
# What a loose part stores heat as, and the power of T by which its joint conducts.
_LOOSE_KINDS = (("ss304", 0), ("ss304", 1), ("ss304", 2), ("copper", 1), ("copper", 2), ("copper", 3))
_START_TIMES = np.array([[8.0, 24.0, 72.0], [220.0, 650.0, 2000.0]])  # seconds, quick and slow
_FIRST_ROWS, _DELAY_KNOTS = 8, 5
_SHAPES = np.arange(2, 9)
_SAME_POINT = 0.02


@dataclass(frozen=True)
class Spread:
    """The standard deviation of a term's unknowns is one of these ``sizes``, with these ``odds``."""

    sizes: Sequence[float]
    odds: Sequence[float] = (1.0,)


_FREE = Spread([1.0])
_LOOSE_MASS = Spread(
    [1e-6 * 3**n for n in range(8)], [400, 10, 8, 6, 4, 2, 0.5, 0.05]
)  # kg of steel, of each kind
_SLOW_TIMES, _UNCHECKED_MASS = 4, 5e-5  # the slowest octaves, and kg of each kind
_DELAY = Spread([0.003, 0.03, 0.3, 3.0, 30.0], [8, 2, 2, 2, 1])  # seconds
_DELAY_CHANGE = Spread([0.003, 0.03, 0.3, 3.0], [20, 2, 2, 2])
_OFFSET = Spread([0.01, 0.025, 0.07, 0.2, 0.6], [45, 45, 5, 3, 2])  # kelvin
_STRAY = Spread([1e-7 * 4**n for n in range(10)], [8] + [1] * 9)  # watts
_MISSHAPEN = Spread([0.05])
_OWED = Spread([1e-4, 1e-3, 0.01, 0.1, 1.0], [30, 3, 2, 1, 0.3])
_TILT = Spread([3e-3, 0.015, 0.04, 0.3], [1, 5, 3, 0.2])  # of k, for each e-fold of temperature
_SHAPE = Spread([1e-3, 3e-3, 0.01, 0.1], [6, 3, 2, 0.3])


@dataclass(frozen=True)
class Term:
    """``watts`` has a column for each unknown: what one unit of it takes from the heater in each row.

    A term that is ``akin`` to those before it could pass for them, and is in doubt wherever they are found.
    """

    part: str
    watts: Floats
    spread: Spread = _FREE
    akin: bool = False


class Conduction:
    """The sample: theory's k(T) times a factor that may tilt and bend smoothly in log T."""

    def __init__(self, section: Section, base: float, points: Floats, meter_u: float) -> None:
        self.conductance = _conductance(section.material, section.area, section.length)
        logs, low, high = np.log(KELVIN), np.log(base), np.log(points.max())
        along = np.clip((logs - low) / (high - low), 0, 1)
        shapes = [np.ones_like(logs), logs - (low + high) / 2]
        shapes += [np.cos(np.pi * order * along) * (2 / order) ** 2 for order in _SHAPES]
        self._integrals = [integrated(self.conductance * shape) for shape in shapes]
        levels = np.sort(np.log(points))
        self._levels, self._meter_u = levels[np.diff(levels, prepend=-np.inf) > _SAME_POINT], meter_u

    def theory(self, cold: Floats, hot: Floats) -> Floats:
        return at(hot, self._integrals[0]) - at(cold, self._integrals[0])

    def by_point(self, hot: Floats) -> Floats:
        """Shares each row out between the points on either side of its temperature."""
        return _hats(np.log(hot), self._levels)

    def terms(self, cold: Floats, hot: Floats, factor: float) -> list[Term]:
        heat = factor * np.column_stack([at(hot, each) - at(cold, each) for each in self._integrals])
        # A meter's ranges and a sensor's curve need not be smooth, so each point may stand a little apart.
        return [
            Term(SAMPLE, heat[:, :1], Spread([100.0])),
            Term(SAMPLE, heat[:, 1:2], _TILT),
            Term(SAMPLE, heat[:, 2:], _SHAPE),
            Term(SAMPLE, heat[:, :1] * self.by_point(hot), Spread([self._meter_u])),
        ]


def offset_term(conductance: Floats) -> Term:
    """A hot sensor that reads high makes the sample seem to carry more than it does."""
    return Term(OFFSET, -conductance[:, None], _OFFSET)


def stray_term(rows: int) -> Term:
    return Term(STRAY, -np.ones((rows, 1)), _STRAY)


def block_capacities(low: float, high: float) -> list[Floats]:
    """Heat capacities at each of ``KELVIN``: a kilogram of copper's, and that shared out between knots.

    ``low`` and ``high`` are the logarithms of the temperatures that the knots must span.
    """
    copper = carried_on(get_material("copper"), "specific_heat")
    knots = np.asarray(low + _KNOT_SPACING * np.arange(int((high - low) / _KNOT_SPACING) + 2), dtype=float)
    return [copper, *(copper * _hats(np.log(KELVIN), knots).T)]


def block_terms(
    logs: Sequence[Means], blocks: Sequence[Floats], enthalpies: Sequence[Floats]
) -> Iterator[Term]:
    """The block's own heat. ``blocks`` has its temperature in each bin of each log.

    ``enthalpies`` are the integrals of ``block_capacities``.
    """
    warming = np.vstack(
        [
            np.column_stack([np.diff(at(block, enthalpy)) / log.seconds for enthalpy in enthalpies])
            for log, block in zip(logs, blocks, strict=True)
        ]
    )
    yield Term(BLOCK, warming[:, :1], Spread([10.0]))
    yield Term(BLOCK, warming[:, 1:], Spread([1e-4, 1e-3, 0.01, 0.1, 1.0], [1] * 5))


def delay_terms(logs: Sequence[Means], log_range: tuple[float, float], delay: float) -> list[Term]:
    """The lags of the heater and the sensor, which act as one on the power, and reach about ``delay``.

    Each has a term for its size, and one for how that changes with the temperature. A far longer lag must not
    be on offer. With loose parts to match, it would smooth both sides of the balance, and least squares would
    take that for a better fit.
    """
    knots = np.linspace(*log_range, _DELAY_KNOTS)
    terms = []
    for lag in np.flatnonzero(3.0 + 2.0 * max(delay, 0.0) >= LAGS):
        held_back = [_hats(np.log(log.bin_hot), knots) * log.bin_lagged[:, [lag]] for log in logs]
        watts = np.vstack(
            [np.diff(held_back[n], axis=0) / log.seconds[:, None] for n, log in enumerate(logs)]
        )
        terms += [Term(DELAY, watts.sum(axis=1, keepdims=True), _DELAY), Term(DELAY, watts, _DELAY_CHANGE)]
    return terms


def longest_delay(values: Floats) -> float:
    """At any temperature, from the unknowns of ``delay_terms``."""
    summed = values.reshape(-1, 1 + _DELAY_KNOTS).sum(axis=0)
    return float(summed[0] + summed[1:].max())


def tube(section: Section, factor: float) -> Store:
    steel = STEEL_DENSITY * carried_on(get_material("ss304"), "specific_heat")
    conductance = factor * _conductance(section.material, section.area, section.length)
    return Store(conductance, steel * section.area * section.length, rod=True)


def store_terms(
    logs: Sequence[Means],
    blocks: Sequence[Floats],
    sample: Store,
    leads: Sequence[Lead],
    heating: float,
    kelvin: float,
    steps: int,
) -> tuple[dict[str, Floats], list[Term]]:
    """What the tube and the leads should store, by part, and the terms for all that is unknown of stores.

    The first lead makes the share ``heating`` of the heater's power. The loose parts' time constants are
    those at ``kelvin``.
    """
    specific = {name: carried_on(get_material(name), "specific_heat") for name in ("ss304", "copper")}
    by_volume = (STEEL_DENSITY * specific["ss304"], COPPER_DENSITY * specific["copper"])
    loose = [
        loose_part(specific[name], exponent, seconds, kelvin)
        for seconds in _LOOSE_TIMES
        for name, exponent in _LOOSE_KINDS
    ]

    def drawn(log: Means, block: Floats, first: int) -> Floats:
        seconds, hot = log.history
        before = (len(seconds), 0)
        wires = [
            Store(
                _conductance(lead.material, lead.area, lead.length),
                capacity * lead.area * lead.length,
                rod=True,
                heated=None if index else np.pad(heating * np.maximum(log.power, 0.0), before),
            )
            for index, lead in enumerate(leads[first : first + _LEADS_AT_ONCE], first)
            for capacity in by_volume
        ]
        whole = np.append(seconds, log.seconds), np.pad(log.cold, before, mode="edge"), np.append(hot, block)
        return storing(wires if first else [*loose, sample, *wires], *whole, steps)[len(seconds) :]

    batches = [
        np.vstack([drawn(log, block, first) for log, block in zip(logs, blocks, strict=True)])
        for first in range(0, len(leads) or 1, _LEADS_AT_ONCE)
    ]
    hidden, in_tube, wires = np.hsplit(np.hstack(batches), [len(loose), len(loose) + 1])
    # An alloy stores heat somewhere between steel's way and copper's.
    as_steel, as_copper = wires[:, 0::2].sum(axis=1), wires[:, 1::2].sum(axis=1)
    expected = {BLOCK: in_tube[:, 0], LEADS: (as_steel + as_copper) / 2}
    terms = [Term(BLOCK, in_tube, Spread([0.3]))]
    if leads:
        terms.append(Term(LEADS, np.column_stack([0.15 * expected[LEADS], 0.4 * (as_steel - as_copper)])))
    per_kilogram = float(at(np.array(kelvin), specific["ss304"]))
    terms += [
        Term(HIDDEN, each * per_kilogram, _LOOSE_MASS, akin=True)
        for each in np.hsplit(hidden, len(_LOOSE_TIMES))
    ]
    return expected, terms


def unchecked_sizes(model: Sequence[Term]) -> Floats:
    """By unknown, the least doubt that a record with no closure must have: nothing else shows a slow part."""
    slow = [term for term in model if term.akin][-_SLOW_TIMES:]
    sizes = [_UNCHECKED_MASS * any(term is each for each in slow) for term in model]
    return np.repeat(sizes, [term.watts.shape[1] for term in model])


def misshapen_term(hidden: Floats, by_point: Floats) -> Term:
    """No real part is quite one of the bank's, so what they draw at each point is a little in doubt."""
    return Term(HIDDEN, hidden[:, None] * by_point, _MISSHAPEN)


def start_terms(logs: Sequence[Means], storing: Sequence[Floats], least_power: float) -> Iterator[Term]:
    """What stores still owe from before each log began, if the block was then ``storing`` so many watts."""
    for index, own in enumerate(storing):
        watts = float(np.abs(own[:_FIRST_ROWS]).mean()) + least_power
        for times in _START_TIMES:
            fading = [(n == index) * np.exp(-log.bin_time[1:, None] / times) for n, log in enumerate(logs)]
            yield Term(HIDDEN, watts * np.vstack(fading), _OWED)


def _hats(values: Floats, knots: Floats) -> Floats:
    """A column for each knot, which is 1 there and falls to 0 at its neighbours."""
    return np.column_stack([np.interp(values, knots, one) for one in np.eye(len(knots))])


def _conductance(material: Material, area: float, length: float) -> Floats:
    return carried_on(material, "thermal_conductivity") * area / length
