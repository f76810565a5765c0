"""The cold plate: its cool-down, slow movements, ripple and regulation, and its warming after a fault."""

import math
import random

from ..faults import Fault, Schedule
from .properties import KELVIN, integrated, interpolate, specific_heat
from .settings import CryostatSettings

_WARM_UP_RATE = 0.5  # K/s, as when the vacuum is lost
_ROOM = 295.0
_TAIL, _TAIL_TIME = 1.0, 600.0  # the last kelvin of a cool-down, and the seconds in which they fade
_USUAL_COOL_DOWN = 83 * 60.0  # seconds; it sets the pace after a compressor starts again
_IDLE_LOAD = 0.5  # W on each kilogram of the plate's copper, with the compressor off
_ENTHALPY = integrated(specific_heat("copper"))
_HEATER_OHMS = 25.0
_LIFT = 1.0  # K for each watt on the plate
_LOOP_TIME = 20.0  # seconds; far too slow to follow the ripple
_LOAD_TIME = 1.0  # seconds in which the plate follows its load
_KNOTS = 32  # of the wander, in its correlation time


def _pulse(angle: float) -> float:
    return math.sin(angle) + 0.4 * math.sin(2 * angle + 0.6) + 0.15 * math.sin(3 * angle + 1.2)


_PULSES = [_pulse(math.tau * i / 720) for i in range(720)]
_PULSE_AMPLITUDE = (max(_PULSES) - min(_PULSES)) / 2


class Wander:
    """Noise of unit rms that forgets itself in ``seconds``. It is the same whenever it is looked at."""

    def __init__(self, seconds: float, draw: random.Random) -> None:
        self._rate, self._draw = _KNOTS / seconds, draw
        self._knots = [draw.gauss(0, 1)]

    def at(self, time: float) -> float:
        position, knots = max(time, 0.0) * self._rate, self._knots
        index = int(position)
        while len(knots) < index + 2:
            kept = math.exp(-1 / _KNOTS)
            knots.append(kept * knots[-1] + self._draw.gauss(0, math.sqrt(1 - kept**2)))
        return knots[index] + (knots[index + 1] - knots[index]) * (position - index)


class ColdHead:
    """``phase`` is the ripple's at time zero."""

    def __init__(self, settings: CryostatSettings, phase: float, faults: Schedule) -> None:
        self._settings, self._phase, self._faults = settings, phase, faults
        draw = random.Random(f"cold head {settings.seed}")
        self._cycle_phase = draw.uniform(0, math.tau)
        self._wander = Wander(settings.base_wander_time, draw)
        pulsed = settings.ripple_shape == "pulse-tube"
        self._wave = _pulse if pulsed else math.sin
        self._ripple = settings.base_ripple / (_PULSE_AMPLITUDE if pulsed else 1.0)
        self._load_rise = 0.0
        self._loop: tuple[float, float, float, float] | None = None

    def carry(self, seconds: float, watts: float, per_kelvin: float) -> None:
        """Take a load that falls by ``per_kelvin`` as the plate warms. Knowing that keeps the step stable."""
        resistance = self._settings.head_resistance
        share = 1 / (_LOAD_TIME / seconds + 1 + resistance * per_kelvin)
        self._load_rise += (resistance * watts - self._load_rise) * share

    def regulate(self, setpoint: float, most_amps: float, time: float) -> None:
        """From ``time`` on, a loop with up to ``most_amps`` draws the plate towards ``setpoint``."""
        most_lift = _LIFT * most_amps**2 * _HEATER_OHMS
        self._loop = (setpoint, most_lift, time, self.mean_kelvin(time) - self._unheated(time))

    def mean_kelvin(self, time: float) -> float:
        """Without the ripple, which averages out long before it reaches the block."""
        kelvin = self._unheated(time)
        if self._loop:
            setpoint, most_lift, since, first_lift = self._loop
            lift = min(max(setpoint - kelvin, 0.0), most_lift)
            kelvin += lift + (first_lift - lift) * math.exp(-max(time - since, 0.0) / _LOOP_TIME)
        return kelvin

    def kelvin(self, time: float) -> float:
        angle = math.tau * self._settings.ripple_frequency * time + self._phase
        return self.mean_kelvin(time) + self._ripple * self._wave(angle)

    def _cooled(self, time: float) -> float:
        """A cooler's second stage falls at a nearly steady rate, and then creeps."""
        head = self._settings
        if not head.cool_down:
            return head.base_temperature
        if time < head.cool_down:
            return _ROOM - (_ROOM - head.base_temperature - _TAIL) * max(time, 0.0) / head.cool_down
        return head.base_temperature + _TAIL * math.exp((head.cool_down - time) / _TAIL_TIME)

    def _after_stop(self, stop: Fault, time: float) -> float:
        """A steady load warms the plate quickly while it is cold, and hardly at all once it is warm."""
        idle = min(time - stop.at, stop.duration)
        enthalpy = interpolate(self._cooled(stop.at), KELVIN, _ENTHALPY) + _IDLE_LOAD * idle
        rate = _ROOM / (self._settings.cool_down or _USUAL_COOL_DOWN)
        return interpolate(enthalpy, _ENTHALPY, KELVIN) - rate * (time - stop.at - idle)

    def _unheated(self, time: float) -> float:
        head, kelvin = self._settings, self._cooled(time)
        for fault in self._faults.scheduled:
            if fault.kind == "compressor-stop" and time >= fault.at:
                kelvin = max(kelvin, self._after_stop(fault, time))
        kelvin = kelvin + head.base_drift * time + self._load_rise
        if head.base_settling:
            kelvin += head.base_settling * math.exp(-max(time, 0.0) / head.base_settling_time)
        if head.base_wander:
            kelvin += head.base_wander * self._wander.at(time)
        if head.base_cycle:
            kelvin += head.base_cycle * math.sin(math.tau * time / head.base_cycle_period + self._cycle_phase)
        if self._faults.scheduled and (fault := self._faults.active("warm-up", "cryostat", time)):
            kelvin += _WARM_UP_RATE * min(time - fault.at, fault.duration)
        return min(max(kelvin, 0.1), _ROOM)
