"""Theory, design, fits and readers of measurement files. Arrays in, frozen dataclasses out, in SI units."""

from .design.plating import Plating
from .design.results import Design, Factor, LengthRange
from .design.roughness import Roughness, equivalent_roughness
from .design.thermal_break import ThermalBreak
from .errors import InputError
from .fits.heater_steps import HeaterSteps
from .fits.loss.factor import LossFit, fit_loss
from .fits.loss.lengths import LengthsFit, fit_lengths
from .fits.sweeps import Sweep
from .fits.thermal import Baseline, Closure, ThermalFit, fit_thermal
from .readers.conductivity import read_material
from .readers.heater_log import read_heater_log
from .readers.sensor_curve import SensorCurve, read_sensor_curve
from .readers.sweeps.formats import read_sweep
from .readers.tables.layout import Layout
from .theory.materials import Material, get_material, list_materials
from .theory.parasitics import Lead, Parasitics
from .theory.section import Section
from .theory.waveguides import Waveguide, get_waveguide, wall_loss
from .uncertainty.budget import Term
from .uncertainty.tolerances import Tolerances

__all__ = [
    "Baseline",
    "Closure",
    "Design",
    "Factor",
    "HeaterSteps",
    "InputError",
    "Layout",
    "Lead",
    "LengthRange",
    "LengthsFit",
    "LossFit",
    "Material",
    "Parasitics",
    "Plating",
    "Roughness",
    "Section",
    "SensorCurve",
    "Sweep",
    "Term",
    "ThermalBreak",
    "ThermalFit",
    "Tolerances",
    "Waveguide",
    "equivalent_roughness",
    "fit_lengths",
    "fit_loss",
    "fit_thermal",
    "get_material",
    "get_waveguide",
    "list_materials",
    "read_heater_log",
    "read_material",
    "read_sensor_curve",
    "read_sweep",
    "wall_loss",
]
