"""A simulated lab behind pyvisa-sim or loopback sockets. ``coldguide.bench`` builds one from a config."""

from .opened import SimulatedLab
from .protocols.roles import AnalyzerTwin, HeaterTwin, ThermometerTwin
from .server import LabServer

__all__ = ["AnalyzerTwin", "HeaterTwin", "LabServer", "SimulatedLab", "ThermometerTwin"]
