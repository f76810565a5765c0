"""PyMeasure's own drivers against the twins, used as its tutorials use them."""

import contextlib

import benches
import models
import numpy as np
import pytest
from pymeasure.instruments.hp import HP34401A
from pymeasure.instruments.keithley import Keithley2000, Keithley2400
from pymeasure.instruments.keysight import KeysightE3631A, KeysightE36312A
from pymeasure.instruments.lakeshore import LakeShore3xx, LakeShore224, LakeShore331

from coldguide.bench import open_lab

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:LakeShore331 is deprecated")

EXACT = {"heater_error": "0 %", "hot_offset": "0 K"}  # a heater of 100 ohm, on leads of 3 ohm
METERED = models.supply("e36312a", **models.VOLTMETER, **models.SHUNT)


@contextlib.contextmanager
def lab_with(instruments=None):
    with open_lab(benches.thermal(instruments=instruments or {}, sim=EXACT)) as lab:
        yield lab, lambda driver, name: driver(lab.addresses[name], visa_library=lab.visa_library)


@pytest.fixture
def source():
    with lab_with() as (lab, opened):
        source = opened(Keithley2400, "heater")
        source.lab = lab
        source.reset()
        source.use_front_terminals()
        yield source
        assert source.check_errors() == []


@pytest.fixture
def one_volt():
    """Across the heater, and as much across the shunt."""
    with lab_with(METERED) as (_, opened):
        output = opened(KeysightE36312A, "heater").ch_1
        output.voltage_setpoint, output.output_enabled = 2.03, True
        yield opened


def test_a_2400_sources_current_and_measures_voltage(source):
    source.apply_current(current_range=10e-3, compliance_voltage=10)
    source.measure_voltage(nplc=2)
    source.enable_source()
    source.ramp_to_current(5e-3, steps=3, pause=0)
    assert source.voltage == pytest.approx(0.515, rel=1e-3)
    source.wires = 4
    assert source.resistance == pytest.approx(100, rel=1e-3)
    assert source.lab.state()["power_w"] == pytest.approx(2.5e-3)
    source.shutdown()
    assert not source.lab.state()["output_on"]


def test_a_2400_sources_voltage_up_to_its_compliance(source):
    source.apply_voltage(compliance_current=0.01)
    source.measure_current()
    source.source_voltage = 0.515
    assert source.current == pytest.approx(5e-3, rel=1e-3)
    source.source_voltage = 5
    reading = source.measure_all()
    assert (reading["current"], reading["status"] & 8) == (pytest.approx(0.01, rel=1e-3), 8)


def test_a_2400_averages_through_its_buffer(source):
    source.apply_current(compliance_voltage=10)
    source.measure_voltage()
    source.enable_source()
    for amps in (1e-3, 2e-3):
        source.source_current = amps
        source.config_buffer(50)
        assert not source.is_buffer_full()
        source.start_buffer()
        source.wait_for_buffer(timeout=1)
        volts = source.buffer_data[::5]
        assert (len(volts), source.mean_voltage) == (50, pytest.approx(103 * amps, rel=1e-3))
        assert source.std_voltage == pytest.approx(np.std(volts, ddof=1), rel=0.01)
        assert (source.min_voltage, source.max_voltage) == (min(volts), max(volts))


def test_a_fixed_range_limits_a_2400(source):
    source.apply_current(current_range=0.01, compliance_voltage=10)
    source.source_current = 0.02
    assert [code for code, _ in source.check_errors()] == [-222]
    source.source_current = 0.01
    source.measure_voltage(voltage=0.15, auto_range=False)
    assert (source.voltage_range, source.voltage) == (0.2, pytest.approx(0.21, rel=1e-3))


def test_a_2400_can_switch_itself_off_after_each_reading(source):
    source.apply_current(compliance_voltage=10)
    source.source_current, source.auto_output_off_enabled = 1e-3, True
    assert source.measure_all()["voltage"] == pytest.approx(0.103, rel=1e-3)
    assert not source.source_enabled


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("source_delay", 0.5),
        ("source_delay_auto_enabled", False),
        ("auto_zero_enabled", False),
        ("output_off_state", "disconnected"),
        ("filter_enabled", True),
        ("filter_count", 5),
        ("repeat_filter_enabled", False),
        ("current_range", 0.01),
        ("current_range_auto_enabled", False),
        ("current_nplc", 10),
        ("voltage_nplc", 0.1),
        ("source_voltage_range", 2),
        ("resistance_range", 200),
        ("trigger_count", 3),
        ("arm_count", 2),
        ("trigger_delay", 0.1),
        ("display_enabled", False),
        ("line_frequency", 60),
    ],
)
def test_a_2400_keeps_a_setting_until_it_is_reset(source, name, value):
    first = getattr(source, name)
    setattr(source, name, value)
    assert getattr(source, name) == value != first
    source.reset()
    assert getattr(source, name) == first


def test_a_2400_takes_its_housekeeping_and_refuses_what_is_not_simulated(source):
    source.beep(440, 0.1)
    source.auto_zero_once()
    source.sample_continuously()
    assert (source.status, source.options, source.complete) == ("0", "0", "1")
    source.arm_source = "bus"
    assert (source.status, source.ask("*ESR?").strip(), len(source.check_errors())) == ("4", "32", 1)


def test_a_keithley_2000_reads_volts_through_its_ranges_and_filter(one_volt):
    meter = one_volt(Keithley2000, "shunt")
    meter.reset()
    meter.measure_voltage(max_voltage=0.1)
    assert (meter.mode, meter.voltage) == ("voltage", 9.9e37)
    meter.auto_range()
    meter.voltage_nplc, meter.voltage_digits = 2, 6
    meter.enable_filter(count=3)
    assert (meter.voltage, meter.voltage_range) == (pytest.approx(1, rel=2e-3), 1)
    meter.acquire_reference()
    meter.enable_reference()
    assert meter.voltage == pytest.approx(0, abs=1e-5)
    meter.config_buffer(4)
    meter.start_buffer()
    meter.wait_for_buffer(timeout=1)
    assert (len(meter.buffer_data), meter.check_errors()) == (4, [])


def test_a_34401a_reads_volts_singly_and_in_a_burst(one_volt):
    meter = one_volt(HP34401A, "voltmeter")
    meter.function_, meter.range_, meter.nplc = "DCV", 10, 1
    meter.autozero_enabled, meter.displayed_text, meter.trigger_source = False, "HI", "IMM"
    assert (meter.function_, meter.autorange, meter.displayed_text) == ("DCV", False, "HI")
    assert meter.reading == pytest.approx(1, rel=2e-3)
    meter.sample_count = 5
    meter.init_trigger()
    assert meter.stored_reading == pytest.approx([1] * 5, rel=2e-3)
    assert float(meter.ask("MEAS:VOLT:DC? DEF,DEF")) == pytest.approx(1, rel=2e-3)
    assert (meter.terminals_used, meter.check_errors()) == ("FRONT", [])


def test_a_slow_reading_takes_its_time():
    with lab_with(METERED) as (lab, opened):
        meter = opened(HP34401A, "voltmeter")
        meter.function_, meter.nplc, meter.sample_count = "DCV", 10, 4
        before = lab.clock.now()
        assert len(meter.reading) == 4
        assert lab.clock.now() - before == pytest.approx(4 * 2 * 10 / 50, abs=0.05)


@pytest.mark.parametrize(("model", "driver"), [("e36312a", KeysightE36312A), ("e3631a", KeysightE3631A)])
def test_a_supply_heats_until_it_is_reset(model, driver):
    with lab_with(models.supply(model, output=2)) as (lab, opened):
        supply = opened(driver, "heater")
        supply.ch_2.current_limit, supply.ch_2.voltage_setpoint = 0.1, 2.06
        (supply if driver is KeysightE3631A else supply.ch_2).output_enabled = True
        assert (supply.ch_2.voltage, supply.ch_2.current) == pytest.approx((2.06, 0.02), rel=0.03)
        supply.write("APPL P25V, 1.03, 0.5")
        assert float(supply.ask("MEAS? P25V")) == pytest.approx(1.03, abs=0.005)
        assert lab.state()["power_w"] == pytest.approx(0.01, rel=0.01)
        supply.reset()
        assert (supply.ch_2.voltage_setpoint, lab.state()["power_w"], supply.check_errors()) == (0, 0, [])


@pytest.mark.parametrize(
    ("number", "driver"), [(224, LakeShore224), (331, LakeShore331), (336, LakeShore3xx)]
)
def test_a_lake_shore_reads_in_each_unit(number, driver):
    with lab_with(models.thermometer(number)) as (_, opened):
        monitor = opened(driver, "thermometer")
        monitor.clear()
        monitor.reset()
        assert (monitor.input_A.kelvin, monitor.input_B.celsius) == pytest.approx((4, -269.15), abs=0.02)
        assert monitor.input_A.sensor > 0
        assert (monitor.status, int(monitor.ask("*ESR?"))) == ("0", 0)


def test_a_336_takes_the_block_to_its_setpoint_and_gives_up_with_its_sensor():
    with lab_with(models.own_output(336, 1)) as (lab, opened):
        controller = opened(LakeShore3xx, "thermometer")
        controller.clear()
        controller.output_3.setpoint = 5
        controller.write("PID 1,2,100,0")
        controller.output_1.setpoint, controller.output_1.range = 10, "low"
        lab.clock.sleep(900)
        assert controller.input_A.kelvin == pytest.approx(10, abs=0.01)
        assert lab.state()["power_w"] == pytest.approx(0.6894e-3, rel=0.05)  # by NIST's curve
        assert int(controller.ask("*ESR?")) == 0
        lab.add_fault("sensor-open", "hot")
        lab.clock.sleep(1)
        assert (controller.output_1.range, lab.state()["power_w"]) == ("off", 0)
