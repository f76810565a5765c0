"""Refusing a plan before it can do harm, and warning of what its instruments cannot do well."""

from collections.abc import Sequence
from pathlib import Path

from ...analysis import InputError, Section
from ...analysis.fits.thermal.points import NEARLY
from ...analysis.readers.sensor_curve import read_sensor_curve, sparse_warning
from .hardware.thermometers import ThermometerTable
from .schema import ONE_PLAN, Config, ThermalTable

_USUAL_BASE = 4.0


def check_config(config: Config, path: Path, *, script: bool = False) -> None:
    """A config for a ``script`` needs only its limits."""
    if thermal := config.thermal:
        try:
            if not (script or thermal.temperatures or thermal.powers):
                raise InputError(f"thermal: {ONE_PLAN}")
            _check_steps(config.sample.section, thermal)
            _check_setpoint(config, thermal)
            _check_hot_curve(config, thermal)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def instrument_warnings(config: Config) -> list[str]:
    return [*_heater_warnings(config), *_curve_warnings(config)]


def _curve_warnings(config: Config) -> list[str]:
    if not (thermal := config.thermal):
        return []
    tables = (config.instruments.thermometer, config.instruments.cold_thermometer)
    files = [
        file for table in tables for end in ("hot", "cold") if (file := getattr(table, f"{end}_curve", None))
    ]
    warnings = [
        warning
        for curve in map(read_sensor_curve, files)
        for warning in (*curve.notes, sparse_warning(curve, 0.0, thermal.max_temperature))
    ]
    return list(dict.fromkeys(filter(None, warnings)))


def _heater_warnings(config: Config) -> list[str]:
    heater, thermal = config.instruments.heater, config.thermal
    if not (heater and thermal and (powers := thermal.powers or _powers_by_theory(config, thermal))):
        return []
    return list(heater.warnings(min(powers), min(max(powers), thermal.max_power), thermal.max_power))


def check_base(section: Section, base: float) -> None:
    """Hours of heating would be wasted on points that cannot be fitted."""
    if base < NEARLY * (low := section.material.valid_range("thermal_conductivity")[0]):
        raise InputError(f"the base is at {base:.5g} K, and the reference curve starts at {low:g} K")


def check_powers(section: Section, powers: Sequence[float], max_temperature: float, base: float) -> None:
    """Raise if, by theory, a power would take the block past ``max_temperature`` or off the curve."""
    low, high = section.material.valid_range("thermal_conductivity")
    limit = min(max_temperature, high)
    name = "max_temperature" if max_temperature <= high else "the top of the reference curve"
    base = max(base, low)
    if base >= limit:
        raise InputError(f"{name}, {limit:g} K, is not above the base temperature, {base:.4g} K")
    if max(powers) > (most := float(section.heat_load(base, limit))):
        raise InputError(
            f"thermal.powers: by theory {max(powers) * 1e3:g} mW would pass {name}, {limit:g} K; "
            f"from a base of {base:.3g} K this sample takes at most {most * 1e3:.4g} mW"
        )


def _check_steps(section: Section, thermal: ThermalTable) -> None:
    low, high = section.material.valid_range("thermal_conductivity")
    if thermal.powers:  # from the coldest base that there could be; the baseline then measures it
        check_powers(section, thermal.powers, thermal.max_temperature, low)
    for target in thermal.temperatures or ():
        if not low < target < high:
            raise InputError(
                f"thermal.temperatures: {target:g} K is off the reference curve, {low:g} K to {high:g} K"
            )


def _check_setpoint(config: Config, thermal: ThermalTable) -> None:
    if base := config.instruments.base:
        low, _ = config.sample.material.valid_range("thermal_conductivity")
        if not low <= base.setpoint < (high := min(thermal.temperatures or [thermal.max_temperature])):
            raise InputError(
                f"instruments.base.setpoint must be from {low:g} K, where the reference curve starts, "
                f"to below {high:g} K, not {base.setpoint:g} K"
            )


def _check_hot_curve(config: Config, thermal: ThermalTable) -> None:
    """Off its curve a sensor gives no reading, which would end the run on the way to that target."""
    table = config.instruments.thermometer
    if isinstance(table, ThermometerTable) and table.hot_curve and thermal.temperatures:
        curve = read_sensor_curve(table.hot_curve)
        if (target := max(thermal.temperatures)) >= (top := curve.temperatures.max()):
            raise InputError(f"thermal.temperatures has {target:g} K, but {curve.name} ends at {top:g} K")


def _powers_by_theory(config: Config, thermal: ThermalTable) -> list[float]:
    section, held = config.sample.section, config.instruments.base
    low, _ = section.material.valid_range("thermal_conductivity")
    base = max(held.setpoint if held else _USUAL_BASE, low)
    return [float(section.heat_load(base, target)) for target in thermal.temperatures or () if target > base]
