"""A plug-in for each role, with a twin that speaks a language of its own."""

from pathlib import Path

import benches
import plug_ins
import pytest

from coldguide.analysis import InputError
from coldguide.bench import open_lab

MORE = """
import numpy as np

from coldguide.instruments import HeaterReading, InstrumentError, Trace
from coldguide.sim import AnalyzerTwin, HeaterTwin


class Switched(Driver):
    link_settings = LinkSettings("lab source", "WHO?", "^MYLAB")

    def send_off(self):
        self.write("OUT 0")

    def switch_off(self):
        self.send_off()
        if self.ask("OUT?") != "0":
            raise InstrumentError("it is still on")


class Speaking:
    def respond(self, message):
        word, *numbers = message.split()
        if word == "OUT":
            return self.switch(numbers == ["1"])
        if word in ("WHO?", "OUT?"):
            return "MYLAB" if word == "WHO?" else str(int(self.output_on))
        return getattr(self, word.strip("?").lower())(*map(float, numbers))


class Supply(Switched):
    def __init__(self, adapter, *, resistance, **link):
        super().__init__(adapter, **link)
        self.ohms = resistance

    def prepare(self, max_power):
        self.volts = (max_power * self.ohms) ** 0.5

    def set_power(self, watts):
        self.write(f"LIMITS {(watts / self.ohms) ** 0.5} {self.volts}")
        self.write("OUT 1")

    def read_power(self):
        return HeaterReading(*map(float, self.ask("METER?").split()))


class SupplyTwin(Speaking, HeaterTwin):
    def limits(self, amps, volts):
        self.set_limits(amps=amps, volts=volts)

    def meter(self):
        return "%r %r" % self.measure()


class Sweeper(Switched):
    def prepare(self, plan):
        self.plan = plan
        self.write(f"BAND {plan.start} {plan.stop} {plan.power_dbm}")

    def sweep(self):
        plan = self.plan
        self.write("OUT 1")
        self.write(f"GO {plan.points} {plan.averages}")
        while (reply := self.ask("LEVELS?")) == "BUSY":
            self.clock.sleep(0.5)
        levels = np.array(reply.split(), dtype=float)
        return Trace(self.clock.now(), np.linspace(plan.start, plan.stop, plan.points), levels)


class SweeperTwin(Speaking, AnalyzerTwin):
    def band(self, start, stop, power):
        self.set_source(start=start, stop=stop, power_dbm=power)

    def go(self, points, averages):
        self.start_sweep(points=int(points), seconds=0.2, averages=int(averages))

    def levels(self):
        return "BUSY" if self.trace() is None else " ".join(map(str, self.trace()))


class Mute(HeaterTwin):
    pass
"""
BAD_TWINS = {"mute": "mylab:Mute", "no-twin": "mylab:Supply", "other": "mylab:SweeperTwin", "lost": "gone:X"}
ENTRY_POINTS = {
    "heaters": dict.fromkeys(["supply", "alone", *BAD_TWINS], "mylab:Supply"),
    "analyzers": {"sweeper": "mylab:Sweeper"},
    "twins": {"supply": "mylab:SupplyTwin", "sweeper": "mylab:SweeperTwin", **BAD_TWINS},
}
QUICK = {"thermal": {"powers": ["1 mW"], "precision": "1 %", "settle_window": "10 s"}}


def thermal(heater="supply", **sim):
    instruments = {"thermometer": plug_ins.TABLE, "heater": {"model": heater, "power_accuracy": "1 %"}}
    return benches.thermal(QUICK, instruments=instruments, sim=sim)


def loss(**sim):
    analyzer = {"model": "sweeper", "multiplier": None, "detector": None}
    return benches.loss(instruments={"analyzer": analyzer}, sim=sim)


@pytest.fixture(autouse=True)
def _installed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    plug_ins.install(MORE, ENTRY_POINTS)
    yield
    plug_ins.uninstall()


@pytest.mark.parametrize("make", [thermal, loss])
def test_a_run_on_twins_finds_the_factor_and_opens_without_them(make, cli):
    result = benches.simulate(make(factor=1.2), "run")
    assert (result.status, result.fit.factor) == ("complete", pytest.approx(1.2, rel=0.01))
    assert cli("replay", "run", "--out", "again", "--json").json["factor"] == result.fit.factor

    plug_ins.uninstall()
    assert cli("fit", "run", "run", "--json").json["factor"] == result.fit.factor
    assert cli("report", "run", "--out", "page.html").status == 0
    assert "SIMULATED" in Path("page.html").read_text(encoding="utf-8")
    sizes = ["--waveguide", "WR-28", "--hot", "50K", "--cold", "10K", "--length", "50mm"]
    assert cli("design", *sizes, "--measured", "run").status == 0
    refused = cli("replay", "run", "--out", "third")
    assert (refused.status, "which is not installed" in refused.err) == (2, True)


def test_faults_strike_the_twins():
    result = benches.simulate(thermal(faults=[benches.fault("sensor-open", "hot", 100)]))
    assert (result.status, result.outputs_off) == ("failed", True)
    result = benches.simulate(thermal(faults=[benches.fault("stuck-on", "heater", 100)]))
    assert not result.outputs_off


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("alone", "has no simulated twin. To add one, subclass coldguide.sim.HeaterTwin"),
        ("mute", "lacks respond"),
        ("no-twin", "is not a subclass of coldguide.sim.HeaterTwin"),
        ("other", "made to be the analyzer, not the heater"),
        ("lost", "gone:X cannot be loaded"),
    ],
)
def test_what_is_wrong_with_a_twin_is_named(model, message):
    with pytest.raises(InputError, match=message):
        open_lab(thermal(model))
