"""The cold head, the sample with its block and heater, and the two sensors."""

import math
import random
from typing import NamedTuple

from ...analysis import Parasitics, Section
from ..clock import Now
from ..faults import Schedule
from .block import Block
from .cold_head import ColdHead
from .properties import interpolate
from .sensor import Sensor
from .settings import CryostatSettings

_LEAD_OHMS = 3.0
_HISTORY = 4000  # steps of the block that are kept for the hot sensor's filter
# One poll is several messages close together. Where readings are those of an earlier tick anyway, a step of
# the block for each message would show nothing new.
_CARRIED_ON, _CARRIED_SHARE = 0.1, 1 / 3  # the hot sensor keeps its last slope: seconds, and of that step
_LOAD_KEPT = 0.25  # seconds for which the plate keeps its last load
_HEATER_FAULTS = {"heater-open": 1e10, "heater-short": 1e-4, "heater-high": 1.8}  # factors on its resistance


class Circuit(NamedTuple):
    """``limited`` is true when the voltage limit, not the current limit, sets the operating point."""

    amps: float
    heater_volts: float
    terminal_volts: float
    limited: bool


class Cryostat:
    def __init__(
        self,
        section: Section,
        nominal_ohms: float,
        settings: CryostatSettings,
        now: Now,
        faults: Schedule,
        parasitics: Parasitics | None = None,
    ) -> None:
        self._settings, self._now, self._faults = settings, now, faults
        draw = random.Random(settings.seed)
        self._ohms = nominal_ohms * (1 + settings.heater_error * draw.uniform(-1, 1))
        self.cold_head = ColdHead(settings, draw.uniform(0, math.tau), faults)
        # A lab that is built for a resumed run catches up on its cool-down at the first look.
        self._time = 0.0 if settings.cool_down else now()
        base = self.cold_head.mean_kelvin(self._time)
        self._block = Block(
            section,
            settings.factor,
            settings.block_mass,
            base,
            parasitics,
            settings.sensor_lag,
            start=None if settings.cool_down else settings.block_temperature,
            tilt=settings.tilt,
            heater_lag=settings.heater_lag,
            loose_parts=settings.loose_parts,
            lead_metal=settings.lead_heat_capacity,
        )
        if settings.head_resistance:
            self.cold_head.carry(math.inf, self._block.load[0], 0.0)
        self._ticks = settings.sensor_ticks or settings.sensor_filter > 1
        self._times, self._sensed = [self._time - 1, self._time], [self._block.sensed_kelvin] * 2
        self._carried_for = 0.0
        self._load_kept = _LOAD_KEPT * self._ticks if settings.head_resistance else math.inf
        self._sensors = {
            "hot": Sensor("hot", self._hot_sensor_at, settings, draw),
            "cold": Sensor("cold", self.cold_head.kelvin, settings, draw),
        }
        hot_amps = parasitics.diode_current if parasitics else 0.0
        # Each sensor's current in A if it is a diode, or zero.
        self.diode_amps = {"hot": hot_amps, "cold": hot_amps if settings.sensors == "diode" else 0.0}
        self.filter_length = settings.sensor_filter
        self._limits = (0.0, 0.0, False)
        self.series_ohms = _LEAD_OHMS  # between the supply and the heater
        self._contact_open = False
        self._last_sensed: dict[str, float] = {}

    def drive(self, amps: float, volts: float, *, sensed_at_heater: bool) -> None:
        """Connect a supply that gives ``amps`` or ``volts``, whichever is reached first."""
        limits = (amps, volts, sensed_at_heater)
        if not (self._ticks and self._backdate(limits)):
            self._advance()
        self._limits, self._carried_for = limits, 0.0

    def set_contact(self, is_open: bool) -> None:
        """Open or close a relay's contact in series with the heater."""
        self._advance()
        self._contact_open, self._carried_for = is_open, 0.0

    def regulate_plate(self, setpoint: float, amps: float) -> None:
        self._advance()
        self.cold_head.regulate(setpoint, amps, self._now())

    def circuit(self) -> Circuit:
        return self._circuit_at(self._now(), self._limits)

    @property
    def block_kelvin(self) -> float:
        self._advance()
        return self._block.kelvin

    @property
    def base_kelvin(self) -> float:
        if self._settings.head_resistance:
            self._advance()
        return self.cold_head.kelvin(self._now())

    def sense(self, end: str, rate: float = 10.0) -> float | None:
        """What the ``hot`` or ``cold`` sensor indicates, or None if its circuit is open.
        Its instrument converts ``rate`` times a second."""
        now = self._now()
        if self._faults.scheduled:
            if self._faults.active("sensor-open", end, now):
                return None
            if self._faults.active("sensor-zero", end, now):
                return 0.0
            if self._faults.active("sensor-frozen", end, now) and end in self._last_sensed:
                return self._last_sensed[end]
        if now - self._time > (self._carried_for if end == "hot" else self._load_kept):
            self._advance()
        sensor = self._sensors[end]
        kelvin = sensor.read_tick(math.floor(now * rate), rate) if self._ticks else sensor.read(now)
        self._last_sensed[end] = kelvin
        return kelvin

    def _backdate(self, limits: tuple[float, float, bool]) -> bool:
        """Let a slight change count from the block's last step, and give it the heat that this misses."""
        before, after = (self._power(self._circuit_at(self._time, each)) for each in (self._limits, limits))
        return self._block.take_if_slight((before - after) * (self._now() - self._time))

    def _hot_sensor_at(self, time: float) -> float:
        if not self._ticks:
            return self._block.sensed_kelvin
        return interpolate(max(time, self._times[0]), self._times, self._sensed)

    def _circuit_at(self, time: float, limits: tuple[float, float, bool]) -> Circuit:
        most_amps, most_volts, sensed_at_heater = limits
        if self._contact_open:
            return Circuit(0.0, 0.0, most_volts if most_amps else 0.0, most_amps > 0)
        ohms = self._ohms
        if self._faults.scheduled:
            ohms *= math.prod(
                x for kind, x in _HEATER_FAULTS.items() if self._faults.active(kind, "heater", time)
            )
        amps = min(most_amps, most_volts / (ohms if sensed_at_heater else ohms + self.series_ohms))
        return Circuit(amps, amps * ohms, amps * (ohms + self.series_ohms), amps < most_amps)

    def _power(self, circuit: Circuit) -> float:
        return circuit.amps * circuit.heater_volts / (1 + self._settings.power_scale)

    def _advance(self) -> None:
        now = self._now()
        while now - self._time > 1e-6:
            circuit = self._circuit_at(self._time, self._limits)
            base = self.cold_head.mean_kelvin(self._time)
            seconds = self._block.step(now - self._time, self._power(circuit), base, circuit.amps)
            self._time += seconds
            if self._settings.head_resistance:
                self.cold_head.carry(seconds, *self._block.load)
            if self._ticks and self._time > self._times[-1]:
                self._carried_for = min(_CARRIED_ON, _CARRIED_SHARE * seconds)
                self._times.append(self._time)
                self._sensed.append(self._block.sensed_kelvin)
                if len(self._times) > 2 * _HISTORY:
                    del self._times[:_HISTORY], self._sensed[:_HISTORY]
