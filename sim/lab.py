"""Simulated benches: instruments that share one physical state, one clock and one schedule of faults."""

from collections.abc import Mapping
from dataclasses import replace

from ..analysis.errors import InputError
from .clock import Now
from .faults import Fault, Schedule
from .physics.cryostat import Cryostat
from .physics.rf_path import RfPath
from .protocols.base import SimulatedInstrument
from .wire import Wire

Devices = Mapping[str, SimulatedInstrument]


class Lab:
    """``wires`` leads to each instrument, by name. A fault may strike those, and the ``other_targets``."""

    other_targets: tuple[str, ...] = ()

    def __init__(self, now: Now, faults: Schedule, devices: Devices) -> None:
        self.now, self.faults = now, faults
        self.wires = {name: Wire(name, device, now, faults) for name, device in devices.items()}

    def state(self) -> dict[str, float | bool]:
        """The truth, which no instrument reports exactly. ``output_on`` is the heater or the RF."""
        raise NotImplementedError

    def add_fault(self, kind: str, target: str, after: float, duration: float) -> None:
        """It starts ``after`` so many seconds from now."""
        fault = Fault(kind, target, after, duration)
        if fault.target not in (parts := dict.fromkeys([*self.wires, *self.other_targets])):
            raise InputError(f"this lab has no {fault.target}; it has {', '.join(parts)}")
        self.faults.add(replace(fault, at=self.now() + after))

    def set_sample(self, inserted: bool) -> None:
        """What the operator does when asked. A thermal sample is always in place."""

    def attend_unasked(self) -> None:
        """Until ``set_sample`` is first called, swap thru and sample whenever RF goes off."""


class ThermalLab(Lab):
    """``supply`` names the device that drives the heater."""

    other_targets = ("heater", "hot", "cold", "cryostat")

    def __init__(self, cryostat: Cryostat, now: Now, faults: Schedule, devices: Devices, supply: str) -> None:
        super().__init__(now, faults, devices)
        self._cryostat, self._supply = cryostat, supply

    def state(self) -> dict[str, float | bool]:
        circuit = self._cryostat.circuit()
        return {
            "output_on": self.wires[self._supply].instrument.output_on,
            "power_w": circuit.amps * circuit.heater_volts,
            "hot_k": self._cryostat.block_kelvin,
            "cold_k": self._cryostat.base_kelvin,
        }


class LossLab(Lab):
    def __init__(self, path: RfPath, now: Now, faults: Schedule, devices: Devices) -> None:
        super().__init__(now, faults, devices)
        self._path = path

    def state(self) -> dict[str, float | bool]:
        return {"output_on": self._path.source.on, "sample_inserted": self._path.sample_inserted}

    def set_sample(self, inserted: bool) -> None:
        self._path.set_sample(inserted)

    def attend_unasked(self) -> None:
        self._path.swap_at_rf_off = True
