"""The worked example of docs/plug-ins.md, installed as a package would be."""

from pathlib import Path
from unittest import mock

import benches
import plug_ins
import pytest
from benches import fault

from coldguide.bench import check, replay, run
from coldguide.bench.config.loading import load_config
from coldguide.bench.station import station
from coldguide.bench.station.simulation.lab import build_lab, scheduled_faults
from coldguide.bench.station.station import Station
from coldguide.sim.clock import VirtualClock
from coldguide.sim.visa import visa_library

THERMOMETER = {"thermometer": plug_ins.TABLE | {"options": {"hot": "A", "cold": "B"}}}
HEATER = {"heater": {"model": "mylab-heater", "power_accuracy": "1 %"}}
MORE = """
from coldguide.instruments import HeaterReading, Keithley2400, Manners
from coldguide.instruments.heaters.source_meter import SourceMeterHeater

class MyHeater(SourceMeterHeater, Driver):
    manners = Keithley2400.manners

    def __init__(self, adapter, *, resistance, **link):
        Driver.__init__(self, adapter, **link)
        SourceMeterHeater.__init__(self, Keithley2400(adapter, **link), resistance)

class Unmetered(Driver):
    # Its current is what it was last set to, which only it knows.
    manners = Manners("lab source", "*IDN?", "MODEL 2400")

    def __init__(self, adapter, *, resistance, **link):
        super().__init__(adapter, **link)
        self.ohms, self.amps = resistance, 0.0

    def prepare(self, max_power):
        for command in (":SOURCE:FUNCTION CURR", ":SENSE:VOLTAGE:PROTECTION 5", "OUTPUT 1"):
            self.write(command)

    def set_power(self, watts):
        self.amps = (watts / self.ohms) ** 0.5
        self.write(f":SOURCE:CURRENT {self.amps}")

    def read_power(self):
        return HeaterReading(self.amps * self.ohms, self.amps)

    def send_off(self):
        self.write("OUTPUT 0")

    switch_off = send_off

class Averaging(MyThermometer):
    def read_temperatures(self):
        first, second = super().read_temperatures(), super().read_temperatures()
        return Temperatures(second.time, (first.hot + second.hot) / 2, (first.cold + second.cold) / 2)

class Idle(Driver):
    manners = MyThermometer.manners
"""
QUICK = {"thermal": {"powers": ["1 mW"], "precision": "1 %", "settle_window": "10 s"}}


@pytest.fixture(autouse=True)
def _installed(tmp_path, monkeypatch):
    heaters = {"mylab-heater": "mylab:MyHeater", "unmetered": "mylab:Unmetered", "idle": "mylab:Idle"}
    groups = {"heaters": heaters | {"lost": "nowhere:X"}, "thermometers": {"averaging": "mylab:Averaging"}}
    monkeypatch.syspath_prepend(tmp_path)
    plug_ins.install(MORE, groups)
    yield
    plug_ins.uninstall()


def on_the_usual_bench(**sim):
    """Stands the simulated 336 and 2400, on a virtual clock, in for the instruments."""
    usual, _ = load_config(benches.thermal(sim=sim, path="usual.toml"))
    clock = VirtualClock()
    wires = build_lab(usual, clock.now, scheduled_faults(usual)).wires
    library = visa_library({at: wires[name] for name, at in usual.instruments.addresses.items()}, clock)
    return mock.patch.object(station, "RealStation", lambda config: Station(config, library, clock, nap=60))


def test_plug_ins_check_run_and_replay():
    config = benches.thermal(QUICK, instruments=THERMOMETER | HEATER)
    with on_the_usual_bench():
        assert [found.reading[:7] for found in check(config).instruments] == ["0 mW", "hot 4.0"]
    with on_the_usual_bench(factor=1.2, faults=[fault("garbled", "thermometer", 50, 0.01)]):
        result = run(config, out="run", operator=benches.Quiet())
    assert (result.status, result.fit.factor) == ("complete", pytest.approx(1.2, rel=0.01))
    operator = benches.Quiet()
    assert replay("run", out="again", operator=operator).fit.factor == result.fit.factor
    assert not operator.alarms


def test_plug_ins_that_ask_twice_or_keep_their_setting_to_themselves_replay():
    models = {"thermometer": {"model": "averaging"}, "heater": {"model": "unmetered"}}
    config = benches.thermal(QUICK, {"instruments": THERMOMETER | HEATER}, instruments=models)
    with on_the_usual_bench():
        result = run(config, out="run", operator=benches.Quiet())
    original = Path("run/readings.csv").read_bytes()
    Path("run/readings.csv").unlink()
    assert replay("run", out="again").fit.factor == result.fit.factor
    assert Path("again/readings.csv").read_bytes() == original


def test_a_plug_in_s_zero_kelvin_ends_the_run():
    with on_the_usual_bench(faults=[fault("sensor-zero", "hot", 40)]):
        result = run(benches.thermal(QUICK, instruments=THERMOMETER), operator=benches.Quiet())
    assert (result.status, result.outputs_off) == ("failed", True)
    assert "lab thermometer at GPIB0::12::INSTR reads 0.0 and" in result.error


@pytest.mark.parametrize(
    ("instruments", "message"),
    [
        ({"thermometer": {"model": "mylab-thermometre"}}, "did you mean 'mylab-thermometer'"),
        (benches.merged(THERMOMETER, {"thermometer": {"options": {"hit": "A"}}}), "did you mean 'hot'"),
        (benches.merged(THERMOMETER, {"thermometer": {"options": {"visa_library": "x"}}}), "unknown option"),
        ({"heater": HEATER["heater"] | {"model": "idle"}}, "is no heater: it lacks prepare, read_power"),
        ({"heater": HEATER["heater"] | {"model": "lost"}}, "nowhere:X cannot be loaded"),
    ],
)
def test_what_is_wrong_with_a_plug_in_is_named(cli, instruments, message):
    table = {role: {"hot": None, "cold": None} | keys for role, keys in instruments.items()}
    outcome = cli("check", benches.thermal(instruments=table), "--sim")
    assert outcome.status == 2
    assert message in outcome.err
