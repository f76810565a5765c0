"""From a config to the simulated instruments, wired to their physics."""

from collections.abc import Iterable

from ....analysis import InputError
from ....analysis.readers.sensor_curve import read_sensor_curve
from ....sim.clock import Now
from ....sim.faults import Fault, Schedule
from ....sim.lab import Lab, LossLab, ThermalLab
from ....sim.protocols.analyzers.hp8757 import HP8757
from ....sim.protocols.analyzers.network import PNA, ZVA
from ....sim.protocols.analyzers.sweepers import Sweeper
from ....sim.protocols.base import SimulatedInstrument
from ....sim.protocols.heaters.keithley2400 import Keithley2400
from ....sim.protocols.heaters.supplies import E3631A, E36312A
from ....sim.protocols.heaters.voltmeters import Voltmeter
from ....sim.protocols.lakeshore.instrument import LakeShore
from ....sim.protocols.lakeshore.outputs import Wiring
from ....sim.protocols.surroundings import Surroundings
from ...config.hardware import Instruments
from ...config.hardware.analyzers import HP8757Table
from ...config.hardware.heaters import Keithley2400Table, LakeShoreHeaterTable, MeteredTable, SupplyTable
from ...config.hardware.plugins import PluginTable
from ...config.hardware.thermometers import LakeShoreTable, ThermometerTable
from ...config.schema import Config
from .physics import build_cryostat, build_path, cryostat_settings, path_settings

_SUPPLIES = {"keysight-e36312a": E36312A, "keysight-e3631a": E3631A}
_NETWORK_ANALYZERS = {"keysight-pna": PNA, "rohde-schwarz-zva": ZVA}


def build_lab(config: Config, now: Now, faults: Iterable[Fault] = ()) -> Lab:
    """Plug-ins are left out."""
    return (_loss_lab if config.instruments.analyzer else _thermal_lab)(config, now, Schedule(faults))


def check_simulable(instruments: Instruments) -> None:
    for name, table in instruments.parts.items():
        if isinstance(table, PluginTable):
            raise InputError(
                f"the {name}, {table.model}, is a plug-in, which the simulated lab does not have"
            )


def scheduled_faults(config: Config, start: float = 0.0) -> list[Fault]:
    """Those that begin from ``start`` on: whoever resumes a run has put the earlier ones right."""
    return [table.fault for table in config.sim.faults if table.at >= start]


def _loss_lab(config: Config, now: Now, faults: Schedule) -> LossLab:
    table = config.instruments.analyzer
    assert table
    path = build_path(config, table.multiplier if isinstance(table, HP8757Table) else 1, now)
    devices: dict[str, SimulatedInstrument] = {}
    if isinstance(table, HP8757Table):
        devices["analyzer"] = analyzer = HP8757(path, table.detector[0], now, faults)
        devices["sweeper"] = Sweeper(table.sweeper, path, analyzer, table.sweeper_address, now, faults)
    elif model := _NETWORK_ANALYZERS.get(table.model):
        devices["analyzer"] = model(path, path_settings(config).seed, now, faults)
    return LossLab(path, now, faults, devices)


def _thermal_lab(config: Config, now: Now, faults: Schedule) -> ThermalLab:
    instruments = config.instruments
    heater = instruments.heater
    stated = heater.resistance_tolerance if isinstance(heater, MeteredTable) else None
    if stated is not None and config.sim.heater_error is None:  # the heater is as well known as is claimed
        config = config.model_copy(update={"sim": config.sim.model_copy(update={"heater_error": stated})})
    settings = cryostat_settings(config)
    around = Surroundings(
        build_cryostat(config, now, faults), settings.seed, settings.meter_error, now, faults
    )
    devices: dict[str, SimulatedInstrument] = {
        name: _lake_shore(name, table, instruments, around)
        for name, table in instruments.parts.items()
        if isinstance(table, LakeShoreTable)
    }
    if isinstance(heater, Keithley2400Table):
        devices["heater"] = Keithley2400(around, heater.terminals)
    if isinstance(heater, SupplyTable):
        devices["heater"] = _SUPPLIES[heater.model](around, heater.output)
        if heater.lead_resistance is not None:
            around.cryostat.series_ohms = heater.lead_resistance * (1 + around.error("leads", 0.05))
    if isinstance(heater, MeteredTable):
        devices |= _voltmeters(heater, around)
    return ThermalLab(around.cryostat, now, faults, devices, instruments.heater_part)


def _voltmeters(heater: MeteredTable, around: Surroundings) -> dict[str, Voltmeter]:
    circuit, meters = around.cryostat.circuit, {}
    if heater.voltmeter:
        meters["voltmeter"] = Voltmeter(
            heater.voltmeter.model, "heater", around, lambda: circuit().heater_volts
        )
    if shunt := heater.shunt:
        ohms = shunt.resistance * (1 + around.error("shunt", shunt.tolerance))
        around.cryostat.series_ohms += ohms
        meters["shunt"] = Voltmeter(shunt.model, "shunt", around, lambda: circuit().amps * ohms)
    return meters


def _lake_shore(
    name: str, table: LakeShoreTable, instruments: Instruments, around: Surroundings
) -> LakeShore:
    wiring, heater, first = Wiring(), instruments.heater, instruments.thermometer
    if isinstance(first, ThermometerTable):
        cold = instruments.cold_thermometer or first
        for part, end, at, curve in [
            ("thermometer", "hot", first.hot_input, first.hot_curve),
            (instruments.cold_part, "cold", cold.cold_input, cold.cold_curve),
        ]:
            if part == name:
                wiring.sensors[at] = end
                if curve:
                    wiring.curves[at] = read_sensor_curve(curve)
    if instruments.base and name == instruments.cold_part:
        wiring.base_output = instruments.base.output
    if isinstance(heater, LakeShoreHeaterTable) and name == instruments.heater_part:
        wiring.heater_output = heater.output
        wiring.current_error = 0.005 if heater.current_tolerance is None else heater.current_tolerance
    return LakeShore(table.traits.number, wiring, around)
