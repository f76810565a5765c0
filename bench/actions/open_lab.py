"""The simulated lab of a config, in this process and on its fast clock."""

from os import PathLike
from pathlib import Path

from ...analysis.type_checks import type_checked
from ...sim import SimulatedLab
from ...sim.clock import VirtualClock
from ..config.loading import load_config
from ..station.simulation.lab import build_lab, scheduled_faults


@type_checked
def open_lab(config: str | PathLike[str]) -> SimulatedLab:
    """The simulated instruments of a config file, at their configured addresses, for any PyVISA program.

    Use it in a ``with`` block. No interlock watches this lab, and nothing is recorded.
    """
    settings, _ = load_config(Path(config))
    clock = VirtualClock()
    lab = build_lab(settings, clock.now, scheduled_faults(settings))
    lab.faults.wait_to_be_met = False
    return SimulatedLab(lab, clock, settings.instruments.addresses)
