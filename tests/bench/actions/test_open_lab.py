"""The simulated lab as another program meets it."""

import benches
import models
import numpy as np
import pytest
import pyvisa
from pymeasure.instruments.keithley import Keithley2400
from pyvisa.constants import Parity

from coldguide.analysis import InputError
from coldguide.bench import open_lab

EXACT = {"heater_error": "0 %", "hot_offset": "0 K"}
TO_10_K = ":SOUR:FUNC CURR;CURR 2.6257e-3;:OUTP ON"  # 0.6894 mW, which NIST's curve takes from 4 K to 10 K


def opened(lab, name, **settings):
    return lab.resource_manager().open_resource(lab.addresses[name], **settings)


def unanswered(resource, query):
    with pytest.raises(pyvisa.VisaIOError, match="Timeout"):
        resource.query(query)


@pytest.mark.parametrize("read", [None, "\n", "\r\n"])
@pytest.mark.parametrize("write", ["\r\n", "\n", ""])
def test_an_hour_passes_in_one_sleep_whatever_the_terminations(read, write):
    benches.thermal(sim=EXACT)
    with open_lab("bench.toml") as lab:
        monitor = lab.resource_manager().open_resource("GPIB0::12::INSTR")
        monitor.read_termination, monitor.write_termination = read, write
        opened(lab, "heater").write(TO_10_K)
        lab.clock.sleep(3600)
        assert lab.clock.now() == 3600
        assert float(monitor.query("KRDG? A")) == pytest.approx(10, abs=0.005)
        assert lab.state()["power_w"] == pytest.approx(0.6894e-3, rel=1e-4)


@pytest.mark.parametrize("cryostat", ["ideal", "ordinary", "rough"])
@pytest.mark.parametrize("seconds", [40, 1130, 3600])
def test_one_long_sleep_ends_where_many_short_ones_do(cryostat, seconds):
    def after(sleeps):
        with open_lab(benches.thermal(sim={"cryostat": cryostat, "block_mass": None})) as lab:
            opened(lab, "heater").write(":SOUR:FUNC CURR;CURR 0.01;:OUTP ON")
            lab.add_fault("heater-open", after=1000, duration=100)
            for _ in range(sleeps):
                lab.clock.sleep(seconds / sleeps)
                state = lab.state()
            return state["hot_k"], state["cold_k"]

    assert after(1) == pytest.approx(after(2000), rel=2e-3)


def test_it_lists_its_own_instruments_and_has_no_others():
    wired = {"thermometer": {"resource": "ASRL/dev/ttyUSB0"}, "heater": {"resource": "GPIB::24"}}
    with open_lab(benches.thermal(instruments=wired)) as lab:
        manager = lab.resource_manager()
        assert sorted(manager.list_resources()) == ["ASRL/dev/ttyUSB0::INSTR", "GPIB0::24::INSTR"]
        assert manager.list_resources("USB?*") == ()
        assert manager.open_resource("ASRL/dev/ttyUSB0::INSTR").resource_name == "ASRL/dev/ttyUSB0::INSTR"
        for address in ("GPIB0::5::INSTR", "GPIB0::INTFC"):
            with pytest.raises(pyvisa.VisaIOError, match="RSRC_NFOUND"):
                manager.open_resource(address)


def test_a_serial_instrument_needs_its_framing_but_no_pauses():
    with open_lab(benches.thermal(instruments={"thermometer": {"resource": "ASRL3::INSTR"}})) as lab:
        unanswered(opened(lab, "thermometer"), "*IDN?")
        monitor = opened(lab, "thermometer", baud_rate=57600, data_bits=7, parity=Parity.odd)
        assert [monitor.query("*OPC?") for _ in range(3)] == ["1\r\n"] * 3
        monitor.write("*OPC?")
        assert monitor.bytes_in_buffer == 3


def test_a_reply_can_be_read_raw_or_in_pieces_or_cleared():
    with open_lab(benches.thermal()) as lab:
        monitor = opened(lab, "thermometer")
        monitor.write("*IDN?")
        assert monitor.read_stb() == 16  # IEEE 488.2's "message available"
        assert (monitor.read_bytes(5), monitor.read_raw()[:8]) == (b"LSCI,", b"MODEL336")
        monitor.write("*IDN?")
        monitor.clear()
        with monitor.lock_context():
            assert monitor.query("*OPC?") == "1\r\n"


@pytest.mark.parametrize("termination", [None, "\n"])
def test_a_binary_block_shows_the_loss_of_the_sample_once_it_is_inserted(termination):
    with open_lab(benches.loss(instruments=models.ANALYZERS["PNA"], sim={"flange_loss": "3 dB"})) as lab:
        analyzer = opened(lab, "analyzer", read_termination=termination)
        analyzer.write("CALC1:PAR:EXT 'a',S21;SEL 'a';:SENS:FREQ:STAR 30e9;STOP 40e9;:FORM REAL,64;:OUTP ON")

        def level():
            lab.clock.sleep(1)
            parts = analyzer.query_binary_values("CALC1:DATA? SDATA", "d", True, container=np.array)
            assert len(parts) == 2 * 201
            return np.mean(20 * np.log10(np.hypot(parts[::2], parts[1::2])))

        thru = level()
        lab.set_sample(True)
        assert lab.state() == {"output_on": True, "sample_inserted": True}
        assert 3 < thru - level() < 4


def test_faults_strike_on_time_and_then_pass():
    with open_lab(benches.thermal(sim={"faults": [benches.fault("sensor-open", "hot", 100, 50)]})) as lab:
        monitor = opened(lab, "thermometer")
        lab.add_fault("silent", "thermometer", after=200, duration=10)
        lab.add_fault("silent", "thermometer", after=300, duration=10)
        lab.clock.sleep(120)
        assert int(monitor.query("RDGST? A")) == 128
        lab.clock.sleep(80)
        unanswered(monitor, "RDGST? A")
        lab.clock.sleep(1000)
        assert int(monitor.query("RDGST? A")) == 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda lab: lab.add_fault("silence", "heater"), "did you mean 'silent'"),
        (lambda lab: lab.add_fault("silent", "analyzer"), "this lab has no analyzer"),
        (lambda lab: lab.add_fault("warm-up", after=-1), "cannot be negative"),
        (lambda lab: lab.clock.sleep(float("nan")), "cannot sleep for nan"),
        (lambda lab: lab.clock.sleep(float("inf")), "cannot sleep for inf"),
        (lambda lab: lab.clock.sleep("5"), "cannot sleep for '5'"),
        (lambda lab: lab.add_fault("sensor-open", "hot", after="2 s"), "after must be a number"),
        (lambda lab: lab.set_sample("no"), "inserted must be True or False"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with open_lab(benches.thermal()) as lab:
        lab.clock.sleep(10)
        with pytest.raises(InputError, match=message):
            mistake(lab)


def test_two_labs_share_nothing_and_closing_one_closes_what_was_opened_on_it():
    config = benches.thermal(sim=EXACT)
    with open_lab(config) as idle:
        with open_lab(config) as heated:
            supply = Keithley2400(heated.addresses["heater"], visa_library=heated.visa_library)
            supply.write(TO_10_K)
            heated.clock.sleep(600)
            assert (idle.clock.now(), idle.state()["output_on"]) == (0, False)
        with pytest.raises(pyvisa.errors.InvalidSession):
            supply.write("OUTP OFF")
        with pytest.raises(InputError, match="is closed"):
            heated.resource_manager()
        idle.resource_manager().close()
        assert opened(idle, "heater").query("OUTP?") == "0\n"
