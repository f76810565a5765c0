"""A simulated lab in this process, for any PyVISA program."""

import math
from collections.abc import Mapping
from typing import Self

from pyvisa import ResourceManager

from ..analysis.errors import InputError
from ..analysis.type_checks import type_checked
from .clock import VirtualClock
from .lab import Lab
from .visa import visa_library


class SimulatedLab:
    """What ``coldguide.bench.open_lab`` returns. Use it in a ``with`` block.

    ``clock`` has ``now()`` and ``sleep(seconds)``. The lab's time passes only in that sleep, and while a
    reply is awaited. ``addresses`` gives the VISA address of each instrument by its name in the config,
    and ``visa_library`` is what a PyMeasure driver takes under that keyword.
    """

    def __init__(self, lab: Lab, clock: VirtualClock, addresses: Mapping[str, str]) -> None:
        self._lab, self._closed = lab, False
        self.clock = clock
        self.addresses = dict(addresses)
        self.visa_library = visa_library({at: lab.wires[name] for name, at in addresses.items()}, clock)
        # Another program pauses in real time, which this clock cannot see.
        self.visa_library.serial_rules = "patient"

    def resource_manager(self) -> ResourceManager:
        """A PyVISA resource manager that reaches this lab's instruments, and no others."""
        if self._closed:
            raise InputError("this simulated lab is closed; use it inside its with block")
        return ResourceManager(self.visa_library)

    def state(self) -> dict[str, float | bool]:
        """The truth, which no instrument reports exactly. ``output_on`` is the heater or the RF.

        A thermal lab adds ``power_w``, ``hot_k`` and ``cold_k``, and a loss lab ``sample_inserted``.
        """
        return self._lab.state()

    @type_checked
    def set_sample(self, inserted: bool) -> None:
        """Put the sample into the RF path, or take it out. A thermal sample is always in place."""
        self._lab.set_sample(inserted)

    @type_checked
    def add_fault(
        self, kind: str, target: str = "", *, after: float = 0.0, duration: float = math.inf
    ) -> None:
        """Start a fault ``after`` so many seconds from now, to last ``duration`` seconds."""
        self._lab.add_fault(kind, target, after, duration)

    def close(self) -> None:
        """Close everything that was opened on this lab."""
        self._closed = True
        self.visa_library.unplug()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
