"""Things that go wrong on schedule."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ..analysis.errors import InputError, suggestion

_LINKS = ("thermometer", "cold_thermometer", "heater", "voltmeter", "shunt", "analyzer", "sweeper")
_SENSORS = ("hot", "cold")
# Each kind of fault, and what it can strike. Where there is one choice, the target may be left out.
_TARGETS = {
    "silent": _LINKS,
    "late": _LINKS,
    "garbled": _LINKS,
    "truncated": _LINKS,
    "dropped": _LINKS,
    "slow": _LINKS,
    "stolen": _LINKS,
    "sockets-taken": _LINKS,
    "slow-setting": _LINKS,
    "sensor-open": _SENSORS,
    "sensor-zero": _SENSORS,
    "sensor-frozen": _SENSORS,
    "heater-open": ("heater",),
    "heater-short": ("heater",),
    "heater-high": ("heater",),
    "stuck-on": ("heater", "sweeper", "analyzer"),
    "warm-up": ("cryostat",),
    "compressor-stop": ("cryostat",),
    "slow-sweep": ("analyzer",),
}


@dataclass(frozen=True)
class Fault:
    """Starts ``at`` seconds on the lab's clock and lasts ``duration`` seconds."""

    kind: str
    target: str = ""
    at: float = 0.0
    duration: float = math.inf

    def __post_init__(self) -> None:
        if self.kind not in _TARGETS:
            raise InputError(f"unknown fault {self.kind!r}; {suggestion(self.kind, _TARGETS)}")
        targets = _TARGETS[self.kind]
        if not self.target and len(targets) == 1:
            object.__setattr__(self, "target", targets[0])
        if self.target not in targets:
            raise InputError(f"a {self.kind} fault needs a target: {', '.join(targets)}")
        if not (self.at >= 0 and self.duration >= 0):
            raise InputError("a fault's start and duration cannot be negative")


class Schedule:
    """While faults ``wait_to_be_met``, each strikes the first time that it is looked for, however short."""

    def __init__(self, faults: Iterable[Fault] = ()) -> None:
        self.scheduled = list(faults)
        self.wait_to_be_met = True
        self._struck: set[Fault] = set()

    def add(self, fault: Fault) -> None:
        self.scheduled = [*self.scheduled, fault]

    def active(self, kind: str, target: str, now: float) -> Fault | None:
        """The fault in force."""
        for fault in self.scheduled:
            started = fault.kind == kind and fault.target == target and now >= fault.at
            if started and (
                now < fault.at + fault.duration or (self.wait_to_be_met and fault not in self._struck)
            ):
                self._struck.add(fault)
                return fault
        return None
