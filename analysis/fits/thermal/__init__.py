"""The thermal correction factor: the measured conductivity integral over the reference curve's."""

from .fit import Baseline, Closure, ThermalFit, fit_thermal

__all__ = ["Baseline", "Closure", "ThermalFit", "fit_thermal"]
