import re
import socket
from pathlib import Path
from unittest import mock

import benches
import models
import pytest
from benches import fault
from labs import served, watched_labs

from coldguide.bench import check
from coldguide.instruments import driver
from coldguide.sim.wire import Wire

EVERYTHING = models.HEATERS["E3631A, both meters"] | models.THERMOMETERS["224 and 331"] | models.base()
BENCHES = [
    (benches.thermal, {}),
    (benches.thermal, EVERYTHING),
    (benches.thermal, models.BASES["336"]),
    (benches.thermal, models.HEATERS["E36312A"]),
    *[(benches.loss, models.ANALYZERS[name]) for name in ("8757, 8340", "PNA", "ZVA")],
]


@pytest.mark.parametrize(("make", "instruments"), BENCHES)
def test_it_reads_everything_and_sets_no_source(make, instruments):
    with (
        watched_labs() as labs,
        mock.patch.object(Wire, "deliver", autospec=True, side_effect=Wire.deliver) as sent,
    ):
        result = check(make(instruments=instruments), simulate=True)
    assert result.ok
    assert all(found.identity and found.reading for found in result.instruments)
    assert not labs[0].state()["output_on"]
    to_sources = {call.args[1] for call in sent.mock_calls if call.args[0].role not in ("voltmeter", "shunt")}
    assert {text for text in to_sources if "?" not in text} <= {
        "OI",
        "PT19",
        "OPFA",
        "OPFB",
        "OPPL",
        "FD2",
        "OD",
    }


def test_the_table_has_a_row_for_each_part(cli):
    outcome = cli("check", benches.thermal(instruments=EVERYTHING), "--sim", "--json")
    assert (outcome.status, outcome.json["ok"], outcome.json["warnings"]) == (0, True, [])
    names = [found["name"] for found in outcome.json["instruments"]]
    assert names == ["heater", "voltmeter", "shunt", "hot sensor", "cold sensor", "base"]
    assert [path.name for path in Path().iterdir()] == ["bench.toml"]


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"sim": {"faults": [fault("sensor-zero", "cold")]}}, "no sensor curve"),
        ({"sim": {"faults": [fault("sensor-open", "hot")]}}, "sensor's wiring"),
        ({"sim": {"faults": [fault("silent", "thermometer")]}}, "Nothing answers at this address"),
        (
            {"instruments": {"thermometer": {"resource": "ASRL/dev/ttyUSB0::INSTR", "baud_rate": 9600}}},
            "now 9600 baud, 7 bits, parity odd",
        ),
    ],
)
def test_one_failure_gets_its_remedy_and_the_rest_is_still_checked(cli, changes, remedy):
    outcome = cli("check", benches.thermal(changes), "--sim")
    assert (outcome.status, outcome.out.count("FAILED")) == (1, 1)
    assert remedy in outcome.out
    assert "MODEL 2400" in outcome.out


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        # In PyVISA's and pyvisa-py's own words.
        (OSError("Could not open VISA library:\n"), "No VISA library"),
        (
            ValueError("Could not locate a VISA implementation. Install either the IVI binary"),
            "No VISA library",
        ),
        (ValueError("Please install linux-gpib (Linux) or gpib-ctypes (Windows, Linux)"), "no GPIB support"),
    ],
)
def test_missing_software_is_named_and_only_the_configured_addresses_are_tried(error, remedy):
    with mock.patch.object(driver, "VISAAdapter", side_effect=error) as opened:
        result = check(benches.thermal())
    assert [remedy in found.remedy for found in result.instruments] == [True, True]
    assert {call.args[0] for call in opened.mock_calls} == {"GPIB0::12::INSTR", "GPIB0::24::INSTR"}


def test_a_run_names_the_missing_software_in_two_lines(cli):
    with mock.patch.object(driver, "VISAAdapter", side_effect=OSError("Could not open VISA library:\n")):
        outcome = cli("run", benches.thermal())
    cause, remedy = outcome.err.splitlines()
    assert (outcome.status, "GPIB0::24::INSTR" in cause) == (1, True)
    assert remedy.startswith("No VISA library was found")


def test_each_instrument_s_driver_is_named_even_if_it_does_not_answer(cli):
    config = benches.thermal(sim={"faults": [fault("silent", "thermometer")]})
    paths = ["coldguide.instruments.Keithley2400", "coldguide.instruments.LakeShore336"]
    assert [found["driver"] for found in cli("check", config, "--sim", "--json").json["instruments"]] == paths
    assert re.findall(r"Its driver is (\S+)", cli("check", config, "--sim").out) == paths


def test_a_simulated_check_says_so(cli):
    assert "[SIMULATED] All instruments answer" in cli("check", benches.thermal(), "--sim").out


def test_a_wrong_address_and_a_wrong_model_over_sockets():
    with socket.socket() as unused, served(benches.thermal) as (server, config):
        unused.bind(("127.0.0.1", 0))
        nowhere = f"TCPIP::127.0.0.1::{unused.getsockname()[1]}::SOCKET"
        text = config.read_text().replace(server.addresses["heater"], nowhere)
        config.write_text(text.replace("lakeshore-336", "lakeshore-340"))
        heater, thermometer = check(config).instruments
    assert "Nothing answers" in heater.remedy
    assert "MODEL336" in thermometer.problem
    assert "Another instrument" in thermometer.remedy


def test_a_coarse_supply_is_warned_of_before_the_run(cli):
    config = benches.thermal(
        instruments=models.supply("e3631a"), sim={"faults": [fault("sensor-open", "hot")]}
    )
    assert "coarser than the planned" in cli("check", config, "--sim").out
    err = cli("run", config, "--sim").err
    assert err.index("coarser than the planned") < err.index("Recording in")


@pytest.mark.parametrize(
    ("instruments", "message"),
    [
        (models.thermometer(218, hot="A"), "the Lake Shore 218 has no input 'A'"),
        (models.thermometer(218, hot=2), "two different inputs"),
        (models.thermometer(336, hot_curve="bench.toml"), "holds no table"),
        ({"thermometer": {"model": "lakeshore-363"}}, "did you mean 'lakeshore-3"),
        ({"cold_thermometer": {"model": "lakeshore-218", "resource": models.SECOND}}, "belong in its table"),
        (models.thermometer(224) | models.base(), "the Lake Shore 224 has no heater output"),
        (models.base(1, 4), "base.range must be 1 to 3"),
        (models.base(setpoint="95 K"), "base.setpoint must be from"),
        (models.own_output(336, 1) | models.base(1), "both on output 1"),
        (models.own_output(336, None), "instruments.heater.output is missing"),
        (models.own_output(340, 3), "no heater output 3"),
        (models.own_output(335, 1) | models.thermometer(336), "need the same model"),
        (models.supply("e3631a", output=3), "output must be 1 or 2"),
        (models.supply("e3631a", voltmeter={"model": "hp-34401a", "resource": models.FIRST}), "are both at"),
        (models.supply("e3631a", terminals="rear"), "instruments.heater: unknown key 'terminals'"),
    ],
)
def test_a_bad_table_is_named(cli, instruments, message):
    outcome = cli("check", benches.thermal(instruments=instruments), "--sim")
    assert outcome.status == 2
    assert message in outcome.err
