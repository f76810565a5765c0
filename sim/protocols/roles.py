"""The bases of a plug-in's twin. Each holds the physics of one role, so that the twin only has to talk."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.errors import InputError
from .analyzers.sweeping import SLOW_SWEEP
from .base import Twin
from .place import Place


class RoleTwin(Twin):
    _role: ClassVar[str]

    def __init__(self, place: Place) -> None:
        if place.name != self._role:
            raise InputError(
                f"the twin of {place.model} is made to be the {self._role}, not the {place.name}"
            )
        super().__init__(place)
        self.options: Mapping[str, Any] = place.keys.get("options", {})

    def takes_framing(self, baud_rate: int, data_bits: int, parity: str) -> bool:
        return self.framing is None or super().takes_framing(baud_rate, data_bits, parity)


class ThermometerTwin(RoleTwin):
    """A simulated thermometer. Write ``respond(message)``, which returns the reply or None.

    It has the config's ``options``, a ``serial_number`` for its identity, and ``now()`` in seconds.
    """

    _role = "thermometer"

    def kelvin(self, end: Literal["hot", "cold"]) -> float | None:
        """What that sensor indicates now in K, with its noise and errors, or None if its circuit is open."""
        if end not in ("hot", "cold"):
            raise InputError(f"a sensor is 'hot' or 'cold', not {end!r}")
        return self._place.cryostat.sense(end)


class HeaterTwin(RoleTwin):
    """A simulated heater supply. Write ``respond(message)``, which returns the reply or None.

    It has the config's ``options``, a ``serial_number`` for its identity, and ``now()`` in seconds.
    """

    _role = "heater"
    _on, _limits = False, (0.0, 0.0)

    @property
    def output_on(self) -> bool:
        """Whether the output is on."""
        return self._on

    def switch(self, on: bool) -> None:
        """Switch the output. Under the ``stuck-on`` fault it does not go off."""
        if on or not self._place.suffers("stuck-on"):
            self._on = on
            self._drive()

    def set_limits(self, *, amps: float, volts: float) -> None:
        """While it is on, the output gives ``amps`` or ``volts``, whichever the heater reaches first."""
        if not (amps >= 0 and volts >= 0 and np.isfinite(min(amps, volts))):
            raise InputError(f"the twin of {self._place.model} cannot give {amps} A and {volts} V")
        self._limits = (amps, volts)
        self._drive()

    def measure(self) -> tuple[float, float]:
        """The true volts across the heater, and the true amps through it."""
        circuit = self._place.cryostat.circuit()
        return circuit.heater_volts, circuit.amps

    def _drive(self) -> None:
        self._place.cryostat.drive(*self._limits if self._on else (0.0, 0.0), sensed_at_heater=True)


class AnalyzerTwin(RoleTwin):
    """A simulated analyzer with its source. Write ``respond(message)``, which returns the reply or None.

    It has the config's ``options``, a ``serial_number`` for its identity, and ``now()`` in seconds.
    """

    _role = "analyzer"
    _trace: Floats | None = None
    _ready_at = 0.0

    @property
    def output_on(self) -> bool:
        """Whether the RF is on."""
        return self._place.path.source.on

    def switch(self, on: bool) -> None:
        """Switch the RF. Under the ``stuck-on`` fault it does not go off."""
        if on or not self._place.suffers("stuck-on"):
            self._change_source(on=on)

    def set_source(self, *, start: float, stop: float, power_dbm: float) -> None:
        """Set the sweep's ends, in Hz at the sample, and the source's level."""
        self._change_source(start=start, stop=stop, power_dbm=power_dbm)

    def start_sweep(self, *, points: int, seconds: float, averages: int = 1) -> None:
        """Begin a trace that is the mean of so many sweeps, each of which takes ``seconds``."""
        if points < 1 or averages < 1:
            raise InputError(f"the twin of {self._place.model} cannot take {averages} x {points} points")
        self._trace = np.mean([self._place.path.detect(points)[0] for _ in range(averages)], axis=0)
        slowed = SLOW_SWEEP if self._place.suffers("slow-sweep") else 1.0
        self._ready_at = self.now() + averages * seconds * slowed

    def trace(self) -> Floats | None:
        """The level in dBm behind the sample at each point, or None until the sweeps have ended."""
        return self._trace if self.now() >= self._ready_at else None

    def _change_source(self, **changes: Any) -> None:
        path = self._place.path
        path.set_source(replace(path.source, **changes))
