"""Identifying and reading each instrument of a config, with nothing switched on or off."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ... import instruments as shipped
from ...analysis.type_checks import type_checked
from ...instruments import InstrumentError
from ...instruments.errors import AboveCurveError
from ...instruments.survey import Survey
from ..config.hardware import canonical
from ..config.hardware.heaters import SupplyTable
from ..config.hardware.plugins import PluginHeaterTable
from ..config.loading import load_config
from ..config.plan import check_config, instrument_warnings
from ..config.schema import Config
from ..procedures.base import HeaterProcedure
from ..procedures.choice import procedure_for
from ..procedures.loss import LossProcedure
from ..station.drivers import Drivers
from ..station.remedies import remedy_for
from ..station.station import station_for
from ..station.survey import if_pc_died, survey_of

_SERIAL = "Check the cable, and that baud_rate, data_bits and parity match the instrument's; now {}."
_ADDRESS = "Nothing answers at this address. Compare it with the instrument's own, and check power and cable."


@dataclass(frozen=True)
class Finding:
    """One instrument, sensor or loop. ``problem`` is None if all is well with it. ``driver`` is the
    import path of the instrument's driver class, such as ``coldguide.instruments.LakeShore336``."""

    name: str
    model: str
    resource: str
    identity: str | None = None
    reading: str | None = None
    problem: str | None = None
    remedy: str | None = None
    driver: str | None = None


@dataclass(frozen=True)
class CheckResult:
    """What ``check`` found. ``warnings`` do not prevent a run.

    ``protections`` are those that are armed in the instruments, or that a run would arm. ``if_pc_died`` says
    what would then stop the heater; it is None with no heater, or if an instrument has a problem.
    ``settings`` are those that bear on the result, in words. ``expected_seconds`` is roughly how long a
    run would take from now, on the terms of ``expected_if``; it is None where that cannot be told.
    """

    instruments: tuple[Finding, ...]
    warnings: tuple[str, ...]
    protections: tuple[str, ...] = ()
    if_pc_died: str | None = None
    settings: tuple[str, ...] = ()
    expected_seconds: float | None = None
    expected_if: str | None = None

    @property
    def ok(self) -> bool:
        """Whether no instrument has a problem."""
        return _all_well(self.instruments)


@type_checked
def check(config: str | PathLike[str], *, simulate: bool = False) -> CheckResult:
    """Open the addresses in a config file, and no others. No output and no loop is changed.

    Raises ``InputError`` for a bad config, and ``MeasurementError`` if a run is using an instrument.
    """
    path = Path(config)
    settings, _ = load_config(path)
    check_config(settings, path, script=True)
    station = station_for(settings, simulate=simulate)
    findings = []
    with station.connected():
        for name in station.drivers.parts:
            findings += _examine(name, settings, station.drivers)
        survey = _survey(settings, station.drivers, findings) if _all_well(findings) else Survey()
        expected = _expected(settings, station.drivers) if _all_well(findings) else (None, None)
    return CheckResult(
        tuple(findings),
        (*instrument_warnings(settings), *survey.warnings),
        survey.protections,
        if_pc_died(survey, settings) if _all_well(findings) else None,
        tuple(f"{name}: {value}" for name, value in survey.settings.items()),
        *expected,
    )


def _expected(config: Config, drivers: Drivers) -> tuple[float | None, str | None]:
    thermal = config.thermal
    procedure = procedure_for(config, script=bool(thermal and not (thermal.temperatures or thermal.powers)))
    if isinstance(procedure, LossProcedure):
        return procedure.expected_seconds(), "the analyzer keeps to sweep_time, and nobody keeps it waiting"
    assert isinstance(procedure, HeaterProcedure)
    now, base = drivers.thermometer.read_temperatures(), config.instruments.base
    return procedure.expectation(now.hot, now.cold, base and base.setpoint)


def _all_well(findings: Iterable[Finding]) -> bool:
    return not any(finding.problem for finding in findings)


def _survey(config: Config, drivers: Drivers, findings: list[Finding]) -> Survey:
    """Adds to the ``findings`` whatever would keep a run from starting."""
    instruments, surveys = config.instruments, []
    hosts = {"heater": instruments.heater_part, "base": instruments.cold_part, "trip": "thermometer"}
    for name, role in drivers.surveyed.items():
        try:
            surveys.append(survey_of(role, config))
        except InstrumentError as error:
            address = instruments.parts[part := hosts.get(name, name)].resource
            found = next(found for found in findings if found.resource == address)
            findings.append(_failed(replace(found, name=name, reading=None), error, drivers.parts[part]))
    return Survey.joined(surveys)


def _examine(part: str, config: Config, drivers: Drivers) -> list[Finding]:
    table, driver = config.instruments.parts[part], drivers.parts[part]
    found = partial(Finding, model=table.model, resource=table.resource, driver=_import_path(type(driver)))
    try:
        identity = driver.identify()
    except InstrumentError as error:
        return [_failed(found(part), error, driver)]
    findings = []
    for name, read in _readers(part, config, drivers).items():
        try:
            findings.append(found(name, identity=identity, reading=read()))
        except InstrumentError as error:
            findings.append(_failed(found(name, identity=identity), error, driver))
    return findings


def _import_path(driver: type) -> str:
    """A shipped driver's is its public name."""
    module = shipped.__name__ if getattr(shipped, driver.__name__, None) is driver else driver.__module__
    return f"{module}.{driver.__qualname__}"


def _readers(part: str, config: Config, drivers: Drivers) -> dict[str, Any]:
    """A way to read each thing that is on one instrument."""
    instruments, driver = config.instruments, drivers.parts[part]
    if part not in drivers.controllers:
        if part == "thermometer":
            return {
                part: lambda: "hot {0.hot:g} K, cold {0.cold:g} K".format(
                    drivers.thermometer.read_temperatures()
                )
            }
        if isinstance(instruments.parts[part], PluginHeaterTable):
            return {part: lambda: f"{drivers.heater.read_power().power * 1e3:g} mW"}
        if isinstance(instruments.parts[part], SupplyTable):
            return {part: drivers.heater.source.read_once}
        return {part: driver.read_once}
    readers: dict[str, Any] = {}
    if part == "thermometer":
        readers["hot sensor"] = drivers.thermometer.hot.read_once
    if part == instruments.cold_part:
        readers["cold sensor"] = drivers.thermometer.cold.read_once
        if drivers.base:
            readers["base"] = drivers.base.read_once
    if part == instruments.heater_part:
        readers["heater"] = drivers.heater.source.read_once
    return readers


def _failed(found: Finding, error: InstrumentError, driver: Any) -> Finding:
    problem = " ".join(str(error).split())
    remedy = remedy_for(error) or _link_remedy(problem, found.resource, driver)
    if isinstance(error, AboveCurveError):
        remedy += (
            " If the cryostat is only still warm, a run will wait for the sensor to come within its curve."
        )
    return replace(found, problem=problem, remedy=remedy)


def _link_remedy(problem: str, address: str, driver: Any) -> str:
    opened = not re.search(r"could not open port|No such file|not present", problem)
    return (
        _SERIAL.format(driver.serial_settings)
        if opened and canonical(address).startswith("ASRL")
        else _ADDRESS
    )
