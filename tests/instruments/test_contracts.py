"""What every model must do in its role, against its simulated counterpart."""

import copy
import functools
import math
import re
from pathlib import Path

import benches
import models
import numpy as np
import pytest
from benches import fault
from labs import traffic
from models import ANALYZERS, BASES, HEATERS, THERMOMETERS, station

import coldguide.bench.procedures
from coldguide.bench import MeasurementError, replay
from coldguide.bench.config.hardware import instruments as registry
from coldguide.bench.config.loading import load_config
from coldguide.bench.runs.traffic import Mark, Traffic
from coldguide.bench.station.playback import SweepReader, ThermalReader
from coldguide.instruments import InstrumentError, ReadingError, SweepPlan
from coldguide.sim.faults import Fault

PLAN = SweepPlan(26.5e9, 40e9, points=101, averages=2, sweep_time=0.2, power_dbm=0)


def each(group):
    return pytest.mark.parametrize("instruments", group.values(), ids=group)


def strike(bench, kind, target="", duration=math.inf):
    bench.lab.faults.add(Fault(kind, target, bench.clock.now(), duration))


def assert_replays(make, instruments, script, link):
    """``script`` yields the rows of each reading as it is made. One reply is garbled."""
    original = []
    with station(make, instruments) as bench:
        Path("readings.csv").touch()
        bench.journal.open(Path("traffic.jsonl"), Path("readings.csv"))
        strike(bench, "garbled", link(bench.lab.wires), 0.01)
        for rows in script(bench.roles):
            bench.journal.add_reading("", '{"event": "row", "t": 0, "step": 0}\n')
            original.append(rows)
    config, _ = load_config(Path("bench.toml"))
    reader, again = (ThermalReader if config.thermal else SweepReader)(config), []
    for entry in Traffic(Path("traffic.jsonl")):
        if isinstance(entry, Mark):
            again.append([row[2:] for row in reader.rows_at(entry)])
        else:
            reader.hear(entry)
    assert again == original


def polls(drivers):
    """Every other one is not logged."""
    heater, thermometer = drivers["heater"], drivers["thermometer"]
    heater.prepare(load_config(Path("bench.toml"))[0].thermal.max_power)
    for watts in (1e-3, 0.05, 0, 1e-6):
        heater.set_power(watts)
        for _ in range(2):
            power, kelvin = heater.read_power(), thermometer.read_temperatures()
        yield [(kelvin.hot, kelvin.cold, power.voltage, power.current, power.power)]


@each(THERMOMETERS)
class TestThermometer:
    def test_reads_each_end_and_refuses_a_broken_sensor(self, instruments):
        with station(benches.thermal, instruments, sim={"hot_offset": "1 K"}) as bench:
            thermometer = bench.roles["thermometer"]
            reading = thermometer.read_temperatures()
            assert (reading.hot, reading.cold) == pytest.approx((5, 4), abs=0.012)
            assert 0 < thermometer.resolution(4) <= 1e-3
            for kind, end in [("sensor-open", "hot"), ("sensor-zero", "cold")]:
                strike(bench, kind, end, 2)
                bench.clock.sleep(1)
                with pytest.raises(ReadingError, match=f"the {end} sensor"):
                    thermometer.read_temperatures()
                bench.clock.sleep(2)

    def test_replays_and_is_sent_no_setting(self, instruments):
        assert_replays(benches.thermal, instruments, polls, lambda _: "thermometer")
        assert all("?" in line["sent"] for line in traffic(".") if "thermometer" in line.get("to", ""))


@each(HEATERS)
class TestHeater:
    def test_gives_what_is_asked_within_its_limit_and_ends_off(self, instruments):
        with station(benches.thermal, instruments) as bench:
            heater, table = bench.roles["heater"], load_config(Path("bench.toml"))[0].instruments.heater
            with pytest.raises(InstrumentError, match="no power limit"):
                heater.set_power(1e-3)
            heater.prepare(0.12)
            assert heater.read_power().power == pytest.approx(0, abs=2e-5)
            assert not bench.lab.state()["output_on"]
            for watts in (1e-3, 1.2e-7, 0.05, 1e-3):
                heater.set_power(watts)
                measured, true = heater.read_power().power, bench.lab.state()["power_w"]
                assert measured == pytest.approx(true, rel=table.power_tolerance(true, 0.12))
                assert true == pytest.approx(watts, rel=0.1, abs=1e-6)
            heater.set_power(10)
            bench.clock.sleep(0.1)  # for a controller to apply it
            assert 0.06 < bench.lab.state()["power_w"] < 0.12 * (1 + table.power_tolerance(0.12, 0.12))
        assert (bench.unsafe, bench.lab.state()["output_on"], bench.lab.state()["power_w"]) == ([], False, 0)

    @pytest.mark.parametrize(
        ("kind", "message"), [("heater-open", "is open"), ("heater-short", "is shorted")]
    )
    def test_names_a_fault_and_owns_up_if_it_cannot_switch_off(self, instruments, kind, message):
        with station(benches.thermal, instruments) as bench:
            heater = bench.roles["heater"]
            heater.prepare(0.12)
            heater.set_power(0.05)
            strike(bench, kind)
            with pytest.raises(InstrumentError, match=message):
                heater.read_power()
            strike(bench, "stuck-on", "heater")
        assert bench.lab.state()["output_on"]
        assert bench.operator.alarms

    def test_replays(self, instruments):
        assert_replays(benches.thermal, instruments, polls, lambda wires: min(wires))


@each(ANALYZERS)
class TestAnalyzer:
    def test_sweeps_afresh_however_slowly_and_ends_off(self, instruments):
        with station(benches.loss, instruments, sim={"glitches": 0}) as bench:
            analyzer = bench.roles["analyzer"]
            analyzer.prepare(PLAN)
            assert not bench.lab.state()["output_on"]
            thru = analyzer.sweep()
            bench.lab.set_sample(True)
            strike(bench, "slow-sweep")
            sample = analyzer.sweep()
        assert thru.frequency == pytest.approx(np.linspace(26.5e9, 40e9, 101))
        # The example is 1.27 times the theory, which averages 0.37 dB over the band.
        assert np.mean(thru.level - sample.level) == pytest.approx(0.47, abs=0.02)
        assert (bench.unsafe, bench.lab.state()["output_on"]) == ([], False)

    def test_owns_up_if_it_cannot_switch_off(self, instruments):
        with station(benches.loss, instruments) as bench:
            bench.roles["analyzer"].prepare(PLAN)
            bench.roles["analyzer"].sweep()
            strike(bench, "stuck-on", max(bench.lab.wires))
        assert bench.operator.alarms

    def test_replays(self, instruments):
        def script(drivers):
            analyzer = drivers["analyzer"]
            analyzer.prepare(PLAN)
            for switched_off in (True, False, True):
                if switched_off:
                    analyzer.switch_off()
                trace = analyzer.sweep()
                yield [(0, round(hertz), db) for hertz, db in zip(trace.frequency, trace.level, strict=True)]

        make = functools.partial(benches.loss, loss={"points": 101, "averages": 2})
        assert_replays(make, instruments, script, lambda _: "analyzer")


@each(BASES)
def test_the_base_is_held_by_its_own_loop_and_everything_is_put_back(instruments):
    with station(benches.thermal, instruments, sim={"base_drift": "-1 K/h"}) as bench:
        outputs = bench.lab.wires[max(bench.drivers.controllers, key=len)].instrument.outputs
        for settings in outputs.settings.values():
            settings.update(SETP=[77.0], MOUT=[5.0], RAMP=[1, 2.0])
        named = instruments["base"]["output"]
        outputs.settings[named]["RANGE"] = [1]
        before = copy.deepcopy(outputs.settings)
        bench.hold_base()
        bench.clock.sleep(600)
        assert bench.lab.state()["cold_k"] == pytest.approx(4.5, abs=0.006)
        assert all(outputs.settings[other] == before[other] for other in before if other != named)
        bench.roles["heater"].prepare(0.25)
        bench.roles["heater"].set_power(1e-3)
    assert (outputs.settings, bench.unsafe) == (before, [])


@pytest.mark.parametrize(
    ("base", "message"),
    [(models.base(1, 1, "4.6 K"), "raise base.range"), (models.base(setpoint="4.1 K"), "raise base.setp")],
)
def test_a_base_that_cannot_be_reached_is_named(base, message):
    with (
        pytest.raises(MeasurementError, match=message),
        station(benches.thermal, base, sim={"base_temperature": "4.2 K"}) as bench,
    ):
        bench.hold_base()


def test_settings_that_cannot_be_put_back_are_spelt_out():
    with station(benches.thermal, models.base()) as bench:
        bench.hold_base()
        strike(bench, "dropped", "thermometer")
    assert "send: RANGE 1,0; MOUT 1,0; OUTMODE 1,1,1,0; SETP 1,0;" in bench.not_restored[0]
    assert bench.operator.alarms == []


def test_so_are_those_of_a_controller_whose_heater_may_still_be_on():
    with station(benches.thermal, BASES["336"]) as bench:
        bench.hold_base()
        bench.roles["heater"].prepare(0.25)
        bench.roles["heater"].set_power(1e-3)
        strike(bench, "dropped", "thermometer")
    assert "Once the output is off, put back" in bench.operator.alarms[0]
    assert "RANGE 1,0; MOUT 1,0; OUTMODE 1,1,1,0; SETP 1,0;" in bench.operator.alarms[0]


def test_a_warm_cryostat_s_loop_is_not_taken_over():
    with station(benches.thermal, models.base(), sim={"base_temperature": "200 K"}) as bench:
        with pytest.raises(MeasurementError, match="let the cryostat cool"):
            bench.hold_base()
        assert bench.drivers.controllers["thermometer"].undo == []


def test_a_340_taken_for_a_336_is_refused_before_any_setting():
    with station(benches.thermal, models.own_output(340, 1)) as real:
        library = real.drivers.parts["thermometer"].adapter.manager.visalib
        wrong = load_config(benches.thermal(instruments=models.own_output(336, 1)))[0].instruments
        heater = type(real.drivers)(wrong, library, real.clock).heater
        with pytest.raises(InstrumentError, match=r"MODEL340.*which is no Lake Shore 336"):
            heater.send_off()
        assert not real.lab.state()["output_on"]
        real.drivers.parts["thermometer"].write("RANGE 1,0")
        real.clock.sleep(0.1)
        assert real.lab.state()["output_on"]


# Between them, every model in one of its roles. The benchmark model_recovery.py runs each in each.
RUNS = {
    "218, E36312A": THERMOMETERS["218"] | HEATERS["E36312A, voltmeter"],
    "224, 331, E3631A": HEATERS["E3631A, both meters"] | THERMOMETERS["224 and 331"],
    "335, 340, curves": HEATERS["340 output, voltmeter"] | models.thermometer(335, hot_curve="cernox.340"),
    "350 alone": HEATERS["350 output 2"] | models.base(1, 4),
    **{name: tables for name, tables in ANALYZERS.items() if "8350" not in name},
}


@each(RUNS)
def test_a_whole_run_finds_the_factor_and_replays(instruments):
    curve = models.write_curve()
    changes = (models.EXACT, {"instruments": instruments, "sim": {"factor": 1.2}})
    if "analyzer" in instruments:
        config = benches.loss(*changes, loss={"averages": 4, "repeats": 2, "points": 201})
    else:
        quick = {"precision": "1 %", "settle_window": "5 s"}
        config = benches.held([12], *changes, thermal=quick, sim={"block_mass": "3 g"})
    result = benches.simulate(config, "run")
    assert (result.status, result.outputs_off) == ("complete", True)
    assert abs(result.fit.factor - 1.2) < 2 * result.fit.factor_u < 0.04
    curve.unlink()
    assert replay("run", out="again").fit.factor == result.fit.factor


def test_a_fault_on_a_voltmeter_ends_the_run_with_the_heater_off():
    changes = {
        "instruments": HEATERS["E3631A, both meters"],
        "sim": {"faults": [fault("silent", "shunt", 100)]},
    }
    result = benches.simulate(benches.thermal(changes), "run")
    assert (result.status, result.outputs_off) == ("failed", True)
    assert "Keithley 2000" in result.error
    assert next(line["t"] for line in traffic() if line.get("sent") == "OUTPut 0" and line["t"] > 100) < 105


def test_the_suites_cover_every_model():
    for role, known, group in [
        ("thermometer", registry.THERMOMETERS, THERMOMETERS),
        ("heater", registry.HEATERS, HEATERS),
        ("analyzer", registry.ANALYZERS, ANALYZERS | {"ZVB": models.ZVB["instruments"]}),
    ]:
        tried = {tables.get(role, {}).get("model") for tables in group.values()}
        assert set(known) - tried <= {"keithley-2400", "hp-8757"}  # those of the examples, where None stands


def test_the_procedures_name_no_model():
    names = re.compile(
        r"lake ?shore|keithley|keysight|rohde|\b(hp|pna|zva)\b|8757|2400|\b3[345][0156]\b|e363", re.I
    )
    sources = list(Path(coldguide.bench.procedures.__file__).parent.rglob("*.py"))
    assert len(sources) > 3
    assert not [(path.name, found[0]) for path in sources if (found := names.search(path.read_text()))]
