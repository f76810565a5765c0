"""Each driver by itself, against its simulated twin."""

import contextlib
import math

import benches
import models
import numpy as np
import pytest

from coldguide import instruments
from coldguide.bench import open_lab, serve
from coldguide.instruments import (
    HP8757,
    HP34401A,
    InstrumentError,
    Keithley2000,
    Keithley2400,
    KeysightE3631A,
    KeysightE36312A,
    KeysightPNA,
    LakeShore336,
    ReadingError,
    RohdeSchwarzZVA,
    SweepPlan,
)
from coldguide.instruments.lakeshore.models import LAKE_SHORES

PLAN = SweepPlan(26.5e9, 40e9, points=101, averages=2, sweep_time=0.2, power_dbm=0)
CLEAN = {"glitches": 0}
TRUE_SENSOR = {"hot_offset": "0 mK"}  # the simulated one otherwise reads 20 mK high
SAMPLE_DB = 0.47  # the example is 1.27 times the theory, which averages 0.37 dB over the band


@contextlib.contextmanager
def lab_of(make, changes=None, **sim):
    """The lab, and a way to open a driver on one of its instruments."""
    with open_lab(make(instruments=changes or {}, sim=sim)) as lab:
        link = {"visa_library": lab.visa_library, "clock": lab.clock}
        yield lab, lambda driver, name, **more: driver(lab.addresses[name], **link, **more)


def test_a_served_336_is_read_in_one_line():
    with serve(benches.thermal(sim=TRUE_SENSOR)) as server:
        controller = LakeShore336(server.addresses["thermometer"], visa_library="@py")
        assert controller.input_A.kelvin == pytest.approx(4, abs=0.02)
        controller.close()


@pytest.mark.parametrize("driver", LAKE_SHORES.values(), ids=LAKE_SHORES)
def test_a_lake_shore_reads_its_sensor_and_refuses_a_broken_one(driver):
    with lab_of(benches.thermal, models.thermometer(driver.model.number), **TRUE_SENSOR) as (lab, opened):
        monitor = opened(driver, "thermometer")
        hot = getattr(monitor, f"input_{driver.model.inputs[0]}")
        assert f"MODEL{driver.model.number}" in monitor.id
        assert (hot.kelvin, hot.celsius, hot.status) == pytest.approx((4, -269.15, 0), abs=0.02)
        assert monitor.check_errors() == []
        lab.add_fault("sensor-open", "hot")
        lab.clock.sleep(1)
        for unit in ("kelvin", "celsius"):
            with pytest.raises(ReadingError, match="reads 0 K"):
                getattr(hot, unit)


@pytest.mark.parametrize("driver", [each for each in LAKE_SHORES.values() if each.model.outputs])
def test_a_controller_heats_until_its_block_ends(driver):
    open_loop = "CMODE 1,3" if driver.model.older else "OUTMODE 1,3,1,0"
    with lab_of(benches.thermal, models.own_output(driver.model.number, 1)) as (lab, opened):
        with opened(driver, "thermometer") as controller:
            controller.write(open_loop)
            if driver.model.older:
                controller.write("CSET 1,A,1,1,1")
            controller.output_1.mout = 5
            controller.output_1.heater_range = 1
            assert (controller.output_1.output, controller.check_errors()) == (5, [])
            assert lab.state()["power_w"] > 0
        assert not lab.state()["output_on"]


def test_a_340_taken_for_a_336_is_not_switched_on_by_that_model_s_off():
    with lab_of(benches.thermal, models.own_output(340, 1)) as (lab, opened):
        with pytest.raises(InstrumentError, match="which is no Lake Shore 336"):
            opened(LakeShore336, "thermometer").heater_off(1)
        assert not lab.state()["output_on"]


def test_a_2400_measures_without_switching_on_and_goes_off_after_an_error():
    with lab_of(benches.thermal) as (lab, opened):
        with contextlib.suppress(ZeroDivisionError), opened(Keithley2400, "heater") as source:
            source.source_mode, source.wires = "current", 4
            source.source_current, source.compliance_voltage = 0.01, 5
            with pytest.raises(InstrumentError, match="output off"):
                _ = source.voltage
            assert not lab.state()["output_on"]
            source.enable_source()
            assert source.reading.power == pytest.approx(lab.state()["power_w"], rel=1e-3)
            assert (source.current, source.voltage) == pytest.approx((0.01, 1), rel=0.05)
            assert (source.source_mode, source.check_errors()) == ("current", [])
            raise ZeroDivisionError
        assert not lab.state()["output_on"]


@pytest.mark.parametrize(("model", "driver"), [("e36312a", KeysightE36312A), ("e3631a", KeysightE3631A)])
def test_a_supply_and_two_voltmeters_obey_ohm_s_law(model, driver):
    wired = models.supply(model, output=2, **models.VOLTMETER, **models.SHUNT)
    with lab_of(benches.thermal, wired) as (lab, opened):
        across, shunt = opened(HP34401A, "voltmeter"), opened(Keithley2000, "shunt")
        with pytest.raises(InstrumentError, match="overloaded"):  # it was left on ohms
            _ = across.reading
        across.measure_voltage()
        shunt.measure_voltage()
        with opened(driver, "heater") as supply:
            supply.ch_2.voltage_setpoint = 2
            supply.ch_2.output_enabled = True
            assert supply.ch_2.voltage == pytest.approx(2, abs=0.01)
            assert across.reading * shunt.voltage / 100 == pytest.approx(lab.state()["power_w"], rel=1e-3)
            assert (lab.state()["power_w"], supply.check_errors()) == (pytest.approx(0.01, rel=0.05), [])
        assert not lab.state()["output_on"]


def test_a_supply_leaves_on_what_somebody_else_switched_on():
    with lab_of(benches.thermal, models.supply("e36312a", output=2)) as (lab, opened):
        opened(KeysightE36312A, "heater").ch_2.output_enabled = True
        with opened(KeysightE36312A, "heater") as supply:
            supply.ch_1.output_enabled = True
        assert (supply.ch_1.output_enabled, lab.state()["output_on"]) == (False, True)


def test_one_output_of_an_e3631a_does_not_bring_another_on():
    with lab_of(benches.thermal, models.supply("e3631a", output=2)) as (lab, opened):
        supply = opened(KeysightE3631A, "heater")
        supply.ch_3.voltage_setpoint = -5
        with pytest.raises(InstrumentError, match=r"output 3 .* is set to -5 V"):
            supply.ch_2.output_enabled = True
        assert not lab.state()["output_on"]


@pytest.mark.parametrize("sweeper", ["hp-8350b", "hp-8340", "hp-8360"])
def test_an_8757_sweeps_as_planned_and_then_as_its_sweeper_is_set(sweeper):
    with lab_of(benches.loss, {"analyzer": {"sweeper": sweeper}}, **CLEAN) as (lab, opened):
        wiring = {"sweeper": lab.addresses["sweeper"], "sweeper_model": sweeper, "multiplier": 2}
        with opened(HP8757, "analyzer", **wiring) as analyzer:
            analyzer.prepare(PLAN)
            thru = analyzer.sweep()
            lab.set_sample(True)
            assert np.mean(thru.level - analyzer.sweep().level) == pytest.approx(SAMPLE_DB, abs=0.02)
            analyzer.sweeper.start_frequency = 15e9
            assert analyzer.sweep().frequency == pytest.approx(np.linspace(30e9, 40e9, 101))
            analyzer.points = 201
            assert type(analyzer.sweeper) is getattr(instruments, sweeper.upper().replace("-", ""))
            assert analyzer.sweeper.sweep_time == 0.2
            assert analyzer.sweep().frequency == pytest.approx(np.linspace(30e9, 40e9, 201))
            assert lab.state()["output_on"]
        assert not lab.state()["output_on"]


def test_an_8757_with_no_sweeper_takes_levels_and_leaves_rf_alone():
    with lab_of(benches.loss, **CLEAN) as (lab, opened):
        panel = opened(HP8757, "analyzer", sweeper=lab.addresses["sweeper"], multiplier=2)
        panel.prepare(PLAN)
        panel.sweeper.output_enabled = True
        with opened(HP8757, "analyzer") as analyzer:
            analyzer.points, analyzer.averages = 201, 4
            thru = analyzer.take_levels(0.2)
            lab.set_sample(True)
            assert np.mean(thru - analyzer.take_levels(0.2)) == pytest.approx(SAMPLE_DB, abs=0.02)
            assert (len(analyzer.read_levels()), analyzer.identify()[:4]) == (201, "8757")
            with pytest.raises(InstrumentError, match="was given no sweeper"):
                analyzer.prepare(PLAN)
        assert lab.state()["output_on"]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda analyzer: setattr(analyzer, "averages", 3), "averages is one of 1, 2, 4"),
        (lambda analyzer: setattr(analyzer, "detector", "C"), "detector is one of 'A', 'B'"),
        (lambda analyzer: analyzer.prepare(SweepPlan(3e9, 4e9, 100, 1, 0.2, 0)), "points is one of 101"),
        (lambda analyzer: setattr(analyzer.sweeper, "power", math.nan), "not a finite number"),
        (lambda analyzer: analyzer.take_levels(0), "not above zero"),
    ],
)
def test_what_an_8757_cannot_do_is_named(mistake, message):
    with lab_of(benches.loss) as (lab, opened), pytest.raises(ValueError, match=message):
        mistake(opened(HP8757, "analyzer", sweeper=lab.addresses["sweeper"]))


@pytest.mark.parametrize(("name", "driver"), [("PNA", KeysightPNA), ("ZVA", RohdeSchwarzZVA)])
def test_a_vector_analyzer_s_axis_follows_its_settings(name, driver):
    with lab_of(benches.loss, models.ANALYZERS[name], **CLEAN) as (lab, opened):
        with opened(driver, "analyzer") as analyzer:
            with pytest.raises(InstrumentError, match="prepare it first"):
                analyzer.sweep()
            analyzer.prepare(PLAN)
            thru = analyzer.sweep()
            lab.set_sample(True)
            assert np.mean(thru.level - analyzer.sweep().level) == pytest.approx(SAMPLE_DB, abs=0.02)
            analyzer.start_frequency, analyzer.output_enabled = 30e9, False
            assert analyzer.sweep().frequency == pytest.approx(np.linspace(30e9, 40e9, 101))
            assert (lab.state()["output_on"], analyzer.check_errors()) == (True, [])
        assert not lab.state()["output_on"]
