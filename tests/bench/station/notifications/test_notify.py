"""What is sent, to a listener on loopback, and what never is."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import benches
import pytest
from listeners import SECRET, listening, refusing

from coldguide.analysis import InputError
from coldguide.bench import MeasurementError, Operator, make_procedure, open_bench, resume, run
from coldguide.bench.report.wording import format_factor
from coldguide.bench.station.notifications import courier as couriers
from coldguide.bench.station.notifications.addresses import addresses_from
from coldguide.bench.station.notifications.courier import Courier
from coldguide.bench.station.notifications.message import Message
from coldguide.bench.station.notifications.notifier import OUTPUTS_OFF
from coldguide.bench.station.operator import ALARM

HELLO = Message("info", "hello", "there")


@pytest.fixture
def listener():
    with listening() as listener:
        yield listener


def files_with_the_secret():
    files = [path for path in Path().rglob("*") if path.is_file()]
    assert files
    return [path for path in files if SECRET.encode() in path.read_bytes()]


class Stopper(benches.Quiet):
    stop = None

    def note(self, text):
        if text.startswith("Step 3"):
            self.stop = "stopped by the test"

    def stop_reason(self):
        return self.stop


@pytest.mark.windows
def test_the_end_has_the_factor_the_sample_and_the_folder(cli, listener):
    config = benches.thermal(sample={"name": "No. 7"})
    outcome = cli("run", config, "--sim", "--out", "run", "--json", "--notify", listener.address)
    [message] = listener.messages
    factor = format_factor(outcome.json["factor"], outcome.json["factor_u"])
    assert (outcome.status, message["type"]) == (0, "success")
    assert message["title"] == f"[SIMULATED] coldguide: the run is complete, thermal factor {factor}"
    for text in ("[SIMULATED]", factor, OUTPUTS_OFF, "Sample: No. 7, WR-22, ", str(Path("run").resolve())):
        assert text in message["message"]
    assert "Notifications go to address 1 (JSON)" in outcome.err
    assert SECRET not in outcome.out + outcome.err + json.dumps(message)
    assert files_with_the_secret() == []


def test_a_stop_and_then_its_resumption(cli, listener, monkeypatch):
    result = run(benches.thermal(), simulate=True, out="run", operator=Stopper(), notify=listener.address)
    assert (result.status, listener.titles) == ("aborted", ["[SIMULATED] coldguide: the run was stopped"])
    assert re.search("(?s)stopped by the test.*outputs are .*off", listener.messages[0]["message"])
    monkeypatch.setenv("COLDGUIDE_NOTIFY", listener.address)
    assert cli("resume", "run").status == 0
    with pytest.raises(InputError):
        resume("run", notify=True)
    assert "the run is complete" in listener.titles[1]
    assert listener.titles[2:] == ["[SIMULATED] coldguide: the run did not start"]


def test_a_failure_names_its_cause(listener):
    config = benches.thermal(sim={"faults": [benches.fault("heater-open", at=100)]})
    result = run(config, simulate=True, notify=[listener.address])
    [message] = listener.messages
    assert (message["type"], message["title"]) == ("failure", "[SIMULATED] coldguide: the run failed")
    assert f"Run failed: {result.error}" in message["message"]


def test_a_failure_to_start(cli, listener):
    assert cli("run", "absent.toml", "--notify", listener.address).status == 2
    config = benches.thermal(sim={"faults": [benches.fault("silent", "thermometer")]})
    assert cli("run", config, "--sim", "--notify", listener.address).status == 1
    assert listener.titles == [f"{label}coldguide: the run did not start" for label in ("", "[SIMULATED] ")]
    assert "absent.toml" in listener.messages[0]["message"]
    assert "Nothing was switched on." in listener.messages[1]["message"]


def test_the_alarm_goes_first_and_before_the_run_goes_on(listener):
    class Waiting(benches.Quiet):
        def alarm(self, text):
            listener.wait_for()

    config = benches.thermal(sim={"faults": [benches.fault("silent", "heater", at=100)]})
    assert run(config, simulate=True, operator=Waiting(), notify=listener.address).outputs_off is False
    alarm, end = listener.messages
    assert alarm["title"] == "[SIMULATED] coldguide: DANGER: THE OUTPUT MAY STILL BE ON"
    assert "the run failed" in end["title"]
    assert (ALARM in alarm["message"], ALARM in end["message"]) == (True, True)
    assert not re.search("outputs are (confirmed )?off", alarm["message"] + end["message"])


def test_a_request_is_sent_while_the_run_waits_unless_nobody_is_needed(listener):
    class Summoned(Operator):
        def ask(self, request):
            assert request in listener.wait_for()["message"]

    assert run(benches.loss(), simulate=True, operator=Summoned(), notify=listener.address).fit
    assert listener.titles[0] == "[SIMULATED] coldguide: the run is waiting for you"
    make_procedure(benches.loss(), simulate=True, notify=listener.address).execute()
    assert ["the run is complete, loss factor" in title for title in listener.titles] == [False, True, True]


def test_a_script_s_own_error(listener):
    with (
        pytest.raises(ZeroDivisionError),
        open_bench(benches.thermal(), simulate=True, notify=listener.address),
    ):
        _ = 1 / 0
    [message] = listener.messages
    assert "the script raised ZeroDivisionError" in message["message"]


def test_a_fault_is_told_while_the_script_is_still_busy(listener):
    operator = Stopper()
    with (
        pytest.raises(MeasurementError),
        open_bench(benches.thermal(), simulate=True, operator=operator, notify=listener.address) as bench,
    ):
        operator.stop = "stopped by the test"
        bench._station.clock._clock.sleep(1)  # as the wall clock moves on by itself
        assert f"busy: stopped by the test\n{OUTPUTS_OFF}" in listener.wait_for()["message"]
    assert len(listener.messages) == 2


def test_only_the_measuring_commands_heed_the_environment_unasked(cli, listener, monkeypatch):
    monkeypatch.setenv("COLDGUIDE_NOTIFY", listener.address)
    benches.simulate(benches.loss(), "run")
    with mock.patch("coldguide.bench.actions.examples._DEMO", {"loss": "loss-wr28.toml"}):
        assert (cli("demo").status, cli("replay", "run").status) == (0, 0)
    assert "A run would notify address 1 (JSON)" in cli("check", "bench.toml", "--sim").out
    with listening() as other:
        cli("run", "bench.toml", "--sim", "--yes", "--notify", other.address)
    assert (len(listener.messages), len(other.messages)) == (0, 1)
    cli("run", "bench.toml", "--sim", "--yes")
    assert len(listener.messages) == 1


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("bench.toml --notify A A --json", 2),
        ("--notify A --notify A A bench.toml", 3),
        ("--notify=A A", 2),
        ("--notify A,A", 2),
        ("--notify bench.toml", 1),
        ("bench.toml --notify --json", 1),
        ("--notify", 1),
    ],
)
def test_the_ways_to_give_addresses(cli, listener, monkeypatch, line, count):
    benches.thermal()
    monkeypatch.setenv("COLDGUIDE_NOTIFY", listener.address)
    assert cli("check", "--sim", *line.replace("A", listener.address).split()).status == 0
    assert listener.titles == ["coldguide: a test"] * count


@pytest.mark.parametrize(
    ("line", "error"),
    [
        (
            "run bench.toml --notify GOOD nosuch://S",
            "--notify: address 2 is of no service that Apprise knows",
        ),
        ("run bench.toml --notify S", "address 1 does not begin with the name of a service"),
        ("resume run --notify json://:S@/", "address 1 is not in the form that Apprise needs for JSON"),
        ("run bench.toml --notify=", "address 1 is empty"),
        ("run bench.toml --notify", "--notify names no address, and COLDGUIDE_NOTIFY is not set"),
        ("run bench.toml --notify GOOD S", "extra argument(s) (not shown"),
        ("run bench.toml GOOD", "extra argument(s) (<an address>)"),
        ("run bench.toml --notfy=GOOD", "No such option"),
        ("check GOOD", "<an address>"),
        ("check", "Missing argument 'CONFIG'"),
    ],
)
def test_bad_input_is_refused_before_anything_starts_and_is_not_echoed(cli, listener, line, error):
    benches.thermal()
    outcome = cli(*line.replace("S", SECRET).replace("GOOD", listener.address).split(), "--json")
    assert (outcome.status, error in outcome.json["error"]) == (2, True), outcome.err
    assert SECRET not in outcome.out + outcome.err
    assert (os.listdir(), listener.messages) == (["bench.toml"], [])  # noqa: PTH208


def test_a_bad_address_in_the_environment_or_from_python(cli, monkeypatch):
    monkeypatch.setenv("COLDGUIDE_NOTIFY", f"nosuch://{SECRET}")
    outcome = cli("check", benches.thermal(), "--sim")
    assert (outcome.status, "COLDGUIDE_NOTIFY: address 1" in outcome.err) == (2, True)
    for notify in (True, [f"a://{SECRET}", None], f"a://{SECRET}".encode()):
        with pytest.raises(InputError) as refusal:
            make_procedure("bench.toml", simulate=True, notify=notify)
        assert SECRET not in str(refusal.value)


def test_check_says_how_each_address_fared_and_tries_again_where_that_may_help(cli):
    with listening(503, 200) as busy, listening(404) as wrong, refusing() as dead:
        outcome = cli(
            "check", benches.thermal(), "--sim", "--json", "--notify", dead, busy.address, wrong.address
        )
        text = cli("check", "--notify", busy.address, wrong.address)
    assert (outcome.status, outcome.json["ok"], text.status) == (1, False, 1)
    assert [list(each.values()) for each in outcome.json["notifications"]] == [
        [1, "JSON", False, "the service could not be reached"],
        [2, "JSON", True, None],
        [3, "JSON", False, "the service answered with HTTP status 404"],
    ]
    assert (len(busy.messages), len(wrong.messages)) == (3, 2)
    assert re.fullmatch(r".*address 1 \(JSON\): sent\n.*address 2 \(JSON\): FAILED.*404\n", text.out)
    assert "127.0.0.1" not in outcome.out + outcome.err


def test_a_dead_service_is_told_of_and_fails_no_run_nor_shows_in_any_log(listener, caplog, capfd):
    caplog.set_level(1)
    with refusing() as dead, mock.patch("coldguide.bench.station.bench.Bench.sweep", side_effect=KeyError):
        assert run(benches.loss(), simulate=True, out="odd", notify=dead).status == "failed"
        assert run(benches.thermal(), simulate=True, notify=[dead, listener.address]).status == "complete"
    out, err = capfd.readouterr()
    assert re.search(r"complete.*was not sent to address 1 \(JSON\): the service could not be reached", err)
    assert (len(listener.messages), Path("odd/traceback.txt").exists()) == (1, True)
    assert caplog.text
    assert SECRET not in caplog.text + out + err
    assert files_with_the_secret() == []


def test_mute_services_keep_nothing_from_another_and_the_alarm_waits_for_no_message(listener):
    mutes = os.cpu_count() + 5  # more than a pool of threads would hold
    with listening(None) as mute:
        deliveries = []
        urls = [f"{mute.address}?rto=600"] * mutes + [listener.address]
        with Courier(addresses_from(urls), deliveries.append) as courier:
            courier.post(HELLO)
            courier.post(Message("info", "later", "on"))
            mute.wait_for(mutes)
            courier.post(Message("failure", "alarm", "now", urgent=True))
            listener.wait_for(3)
            mute.wait_for(2 * mutes)
            assert mute.titles[: 2 * mutes] == ["hello"] * mutes + ["alarm"] * mutes
            assert not any(each.problem for each in deliveries)
            mute.closing.set()


def test_a_courier_that_dies_is_told_of_and_replaced():
    deliveries = []
    with (
        listening(None, 200) as listener,
        Courier(addresses_from(listener.address), deliveries.append) as courier,
    ):
        courier.post(HELLO)
        listener.wait_for()
        courier._child.kill()
        assert courier._child.ended.wait(60)
        courier.post(HELLO)
    assert [each.problem for each in deliveries] == ["the process that sends notifications has died", None]


def test_a_courier_that_cannot_start_is_no_bad_address(listener, monkeypatch):
    monkeypatch.setattr(couriers, "_PROGRAM", "coldguide.absent")
    with pytest.raises(MeasurementError, match="the process that sends notifications did not start"):
        run(benches.thermal(), simulate=True, notify=listener.address)


def test_a_user_s_text_stays_text(listener):
    name = "<b>x</b> [a](b) \x1b[2J\nThe outputs"
    forms = [f"{listener.address}?format={form}&:form={form}" for form in ("text", "html", "markdown")]
    run(benches.thermal(sample={"name": name}), simulate=True, notify=forms)
    bodies = {message["form"]: message["message"] for message in listener.messages}
    assert r"Sample: <b>x</b> [a](b) \x1b[2J\nThe outputs" in bodies["text"]
    assert ("&lt;b&gt;x" in bodies["html"], "<b>" in bodies["html"]) == (True, False)
    assert r"\<b\>x\</b\> \[a\]\(b\)" in bodies["markdown"]
    assert not any("<b>" in title for title in listener.titles)


def test_a_chat_that_reads_markdown_anyway_gets_a_block_of_code(listener):
    with Courier(addresses_from(f"mmost://127.0.0.1:{listener.server_port}/token")) as courier:
        courier.post(Message("info", "title", "``` @all [a](b)"))
    assert listener.messages[0]["text"] == "title\r\n```\n''' @\u200ball [a](b)\n```"


def test_neither_a_run_nor_its_guardian_imports_apprise(listener):
    script = """
import sys
import coldguide.bench.station.guardian_process
from coldguide.bench import Operator, run
assert run("bench.toml", simulate=True, operator=Operator(yes=True), notify=True).fit
assert "apprise" not in sys.modules
"""
    benches.loss()
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"COLDGUIDE_NOTIFY": listener.address}, check=True
    )
    assert len(listener.messages) == 1
