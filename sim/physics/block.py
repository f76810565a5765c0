"""The heated copper block, on the free end of the sample, with its leads and under its shield."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from scipy.constants import Stefan_Boltzmann

from ...analysis import Parasitics, Section
from . import diode
from .bundle import Bundle
from .properties import KELVIN, conductivity, integrated, interpolate, specific_heat
from .rod import GRADED, Rod
from .settings import LoosePart, Metal
from .store import Store

_LONGEST_STEP = 2.0
_LARGEST_RISE = 0.02  # of the block's temperature, in one step
_SLIGHT = 1e-5  # of the block's temperature: under half the noise of the quietest sensor
_ROOM = 300.0
_FEW_LEADS = 8  # more kinds than this step faster as a bundle


class Block:
    """It starts at rest with no power, or passing through ``start`` kelvin on its way down from room
    temperature. Its sensor, at ``sensed_kelvin``, is ``lag`` seconds slow, and its heater ``heater_lag``."""

    def __init__(
        self,
        section: Section,
        factor: float,
        mass: float,
        base: float,
        parasitics: Parasitics | None = None,
        lag: float = 0.0,
        *,
        start: float | None = None,
        tilt: float = 0.0,
        heater_lag: float = 0.0,
        loose_parts: Sequence[LoosePart] = (),
        lead_metal: Metal = "steel",
    ) -> None:
        self._paths = paths = parasitics or Parasitics()
        first = max(_ROOM, 1.1 * start) if start and start > base else base
        sample = Rod(
            conductivity(section.material, tilt),
            section.area,
            section.length,
            (base, first),
            factor=factor,
            joints=(paths.cold_joint, paths.hot_joint),
            joint_exponent=paths.joint_exponent,
        )
        many = len(paths.leads) > _FEW_LEADS
        self._rods = [sample] + [
            Rod(
                conductivity(lead.material),
                lead.area,
                lead.length,
                (base, first),
                slices=GRADED,
                metal=lead_metal,
            )
            for lead in (paths.leads[:1] if many else paths.leads)
        ]
        self._to_plate = [
            *self._rods,
            *([Bundle(paths.leads[1:], (base, first), lead_metal)] if many else []),
        ]
        self._stores = [Store(part, first) for part in loose_parts]
        self._attached = [*self._to_plate, *self._stores]
        capacity = mass * specific_heat("copper") + sum(rod.end_capacity for rod in self._to_plate)
        self._capacity: list[float] = capacity.tolist()
        self._enthalpies = integrated(capacity)
        self._enthalpy = interpolate(first, KELVIN, self._enthalpies)
        outside = section.guide.a + section.guide.b + 4 * section.wall
        self._tube_area = 2 * outside * section.length
        self._lag, self._heater_lag, self._delivered = lag, heater_lag, 0.0
        self._taken = 0.0  # joules that the next step is to add
        self.kelvin = self.sensed_kelvin = first
        if start and start > base:
            self._cool_to(start, base)
        elif paths.emissivity or paths.stray_heat or paths.diode_current:
            self._come_to_rest(base)

    @property
    def load(self) -> tuple[float, float]:
        """The watts that reach the cold plate, and the most that they fall for each kelvin that it warms."""
        watts = per_kelvin = 0.0
        for rod in self._to_plate:
            watts, per_kelvin = watts + rod.outflow, per_kelvin + rod.base_conductance
        return watts, per_kelvin

    def take_if_slight(self, joules: float) -> bool:
        """Add that heat in the next step, unless it is enough for its timing to show. True if it is taken."""
        taken = self._taken + joules
        if slight := abs(taken) <= _SLIGHT * self.kelvin * self._heat_capacity():
            self._taken = taken
        return slight

    def step(
        self,
        seconds: float,
        power: float,
        base: float,
        amps: float = 0.0,
        *,
        longest: float = _LONGEST_STEP,
        largest: float = _LARGEST_RISE,
    ) -> float:
        """Advance by up to ``seconds``, and return by how many."""
        before, capacity = self.kelvin, self._heat_capacity()
        gains, net, stiffness = self._sources(amps)
        net += power
        seconds = min(seconds, longest)
        undelivered = self._delivered - power if self._heater_lag else 0.0
        surplus = net - sum([each.inflow for each in self._attached])
        if imbalance := max(abs(surplus), abs(surplus + undelivered)):
            seconds = min(seconds, largest * before * capacity / imbalance)
        if undelivered:
            fading = -math.expm1(-seconds / self._heater_lag)
            net += undelivered * fading * self._heater_lag / seconds
            self._delivered -= undelivered * fading
        net, self._taken = net + self._taken / seconds, 0.0
        for rod, gain in zip(self._to_plate, gains, strict=True):
            flow, per_kelvin = rod.demand(seconds, base, before, gain)
            net, stiffness = net - flow, stiffness + per_kelvin
        for store in self._stores:
            flow, per_kelvin = store.demand(seconds, before)
            net, stiffness = net - flow, stiffness + per_kelvin
        rise = net / (capacity / seconds + stiffness)
        for each in self._attached:
            each.follow(rise)
        self._enthalpy += capacity * rise
        self.kelvin = interpolate(self._enthalpy, self._enthalpies, KELVIN)

        kept = math.exp(-seconds / self._lag) if self._lag else 0.0
        behind = (self.kelvin - before) / seconds * self._lag * (1 - kept)
        self.sensed_kelvin = self.kelvin - behind + (self.sensed_kelvin - before) * kept
        return seconds

    def _heat_capacity(self) -> float:
        return self._capacity[bisect_right(KELVIN, self.kelvin, 0, len(KELVIN) - 1)]

    def _come_to_rest(self, base: float) -> None:
        for _ in range(1000):
            before = self.kelvin
            if self.step(1e6, 0.0, base, longest=1e6) == 1e6 and abs(self.kelvin - before) < 1e-12:
                return

    def _cool_to(self, kelvin: float, base: float) -> None:
        """Or to rest, if stray heat holds the block above that."""
        for _ in range(3000):
            if (left := 1 - kelvin / self.kelvin) < 1e-6:
                return
            self.step(1e4, 0.0, base, longest=1e4, largest=min(left / 2, _LARGEST_RISE / 2))

    def _sources(self, amps: float) -> tuple[list[list[float] | None], float, float]:
        """The watts that each rod's nodes gain, those that the block gains, and their fall per kelvin."""
        paths = self._paths
        gains: list[list[float] | None] = [None] * len(self._to_plate)
        watts, per_kelvin = paths.stray_heat or 0.0, 0.0
        if paths.diode_current:
            watts += paths.diode_current * diode.volts(self.kelvin)
        if paths.emissivity:
            grey, shield = paths.emissivity * Stefan_Boltzmann, paths.shield_temperature**4
            areas, end_area = self._rods[0].spread(self._tube_area)
            nodes = zip(areas, self._rods[0].node_kelvins(), strict=True)
            gains[0] = [grey * area * (shield - kelvin**4) for area, kelvin in nodes]
            watts += grey * (paths.block_area + end_area) * (shield - self.kelvin**4)
            per_kelvin = 4 * grey * (paths.block_area + end_area) * self.kelvin**3
        if joule := amps**2 * paths.lead_resistance:
            if paths.leads:
                gains[1], at_block = self._rods[1].spread(joule)
                watts += at_block
            else:
                watts += joule / 2  # a wire too fine to conduct or store anything of note
        return gains, watts, per_kelvin
