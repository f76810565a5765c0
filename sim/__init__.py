"""A simulated lab behind pyvisa-sim or loopback sockets. ``coldguide.bench`` builds one from a config."""

from .opened import SimulatedLab
from .server import LabServer

__all__ = ["LabServer", "SimulatedLab"]
