"""From a saved fit to its result, perhaps with other values than it was saved with."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from ...analysis import HeaterSteps, InputError, Section, Sweep, ThermalFit, Tolerances, fit_loss, fit_thermal
from ...analysis.arrays import Floats
from ...analysis.fits.thermal.estimate import fit_record
from ...analysis.fits.thermal.record import Record
from ..config.loading import amended
from ..config.parasitics import ParasiticsTable
from ..config.schema import Config, LossTable, SampleTable, ThermalTable
from ..config.tolerances import TolerancesTable
from .given import Given
from .inputs import TOLERANCES
from .result import RunResult, StepResult
from .saved_fit import SavedFit

_NEED_A_RAW_LOG = ("emissivity", "stray_heat", "diode_current")


def evaluate_saved(
    saved: SavedFit,
    sample: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    tolerances: Mapping[str, float] | None = None,
    config: Path | None = None,
) -> RunResult:
    """``sample`` and ``sweep`` replace fields of the section and of the loss fit, and outrank ``config``."""
    sample, sweep, tolerances = sample or {}, sweep or {}, tolerances or {}
    record, name, parasitics = saved.record, saved.record.name, ParasiticsTable()
    section, declared, given = saved.section, saved.tolerances, saved.given
    if config:
        changed = _amended(saved, config)
        section, parasitics, name = changed.sample.section, changed.parasitics, changed.sample.name or name
        dropped = {key: getattr(Tolerances(), key) for key in _declared_tolerances(saved)}
        declared = dataclasses.replace(declared, **dropped | changed.tolerances.given)
        of_sweep = {key for key in given.keys if key.startswith("loss.")}
        given = dataclasses.replace(given, keys=frozenset(of_sweep))
        for table in ("sample", "parasitics", "tolerances"):
            given = given.stating(table, getattr(changed, table).model_fields_set)
    section, declared = dataclasses.replace(section, **sample), dataclasses.replace(declared, **tolerances)
    given = given.stating("sample", sample).stating("loss", sweep).stating("tolerances", tolerances)
    if isinstance(saved.data, Sweep):
        assert record.loss
        settings = {
            "temperature": record.loss.temperature_k,
            "conductivity": record.loss.conductivity_s_per_m,
            "keep_outliers": record.loss.keep_outliers,
        }
        fit, steps = fit_loss(section, saved.data, tolerances=declared, **settings | dict(sweep)), ()
    else:
        fit, heater, rise_u = _fit_thermal(saved.data, section, parasitics, declared, given)
        fit = dataclasses.replace(fit, warnings=(*record.notes, *fit.warnings))
        rows = zip(
            *(each.tolist() for each in (fit.hot, fit.cold, fit.conducted, heater, rise_u)), strict=True
        )
        steps = tuple(StepResult(number, True, None, *row) for number, row in enumerate(rows, start=1))
    return RunResult(
        run=saved.folder,
        kind=record.kind,
        status="complete",
        error=None,
        outputs_off=None,
        simulated=False,
        replayed=False,
        bench_seconds=0.0,
        name=name,
        section=section,
        fit=fit,
        steps=steps,
        warnings=fit.warnings,
        given=given,
        read=tuple(record.read),
    )


def _fit_thermal(
    data: HeaterSteps | Record, section: Section, table: ParasiticsTable, tolerances: Tolerances, given: Given
) -> tuple[ThermalFit, Floats, Floats]:
    """With each point's steady power before any correction, and the uncertainty of its rise."""
    parasitics, ohms = table.paths, given.resistance or 0.0
    if parasitics.lead_resistance and not ohms:
        raise InputError("lead_resistance needs the heater's resistance, and this fit was saved without one")
    if isinstance(data, Record):
        joints = bool({"hot_joint", "cold_joint"} & table.model_fields_set)
        data = dataclasses.replace(data, heater_resistance=ohms)
        estimate = fit_record(section, data, parasitics, tolerances, joints_declared=joints)
        return estimate.fit, estimate.heater, estimate.rise_u
    for key in _NEED_A_RAW_LOG:
        if getattr(parasitics, key):
            raise InputError(
                f"parasitics.{key} needs a raw log: in a table of steady points, "
                "some of that heat may already have been taken off as the sensors' offset"
            )
    fit = fit_thermal(
        section,
        power=data.power,
        cold=data.cold,
        hot=data.hot,
        temperature_u=data.temperature_u,
        parasitics=parasitics,
        heater_resistance=ohms,
        tolerances=tolerances,
    )
    return fit, data.power, data.temperature_u


def _declared_tolerances(saved: SavedFit) -> dict[str, float]:
    return {
        key: getattr(saved.tolerances, key) for key in TOLERANCES if f"tolerances.{key}" in saved.given.keys
    }


def _amended(saved: SavedFit, path: Path) -> Config:
    """What was declared is put as a config, so that the file amends it just as it would a run's."""
    section, keys, tolerances = saved.section, saved.given.keys, _declared_tolerances(saved)
    written = {"waveguide": section.guide.name, "length": f"{section.length!r} m"}
    values = {"waveguide": section.guide, "length": section.length}
    if "sample.wall" in keys:
        written["wall"], values["wall"] = f"{section.wall!r} m", section.wall
    if "sample.material" in keys:
        written["material"], values["material"] = section.material.name, section.material
    limits = {
        key: f"{100 * value!r} %" if (unit := TOLERANCES[key][0]) == "fraction" else f"{value!r} {unit}"
        for key, value in tolerances.items()
    }
    config = Config.model_construct(
        sample=SampleTable.model_construct(None, **values),
        tolerances=TolerancesTable.model_construct(None, **tolerances),
        thermal=ThermalTable.model_construct() if saved.record.thermal else None,
        loss=LossTable() if saved.record.loss else None,
    )
    return amended(config, tomlkit.dumps({"sample": written, "tolerances": limits}), path)
