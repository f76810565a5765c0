"""Our measurements under PyMeasure's own Worker and window."""

import logging
import os
import tomllib
from pathlib import Path

import benches
import pandas as pd
import pytest
from labs import manifest, seconds_until, watched_labs
from pymeasure.experiment import Procedure, Results, Worker

from coldguide.analysis import InputError
from coldguide.bench import fit_run, make_procedure, replay, resume

LIGHT = {"sim": {"block_mass": "3 g"}}
CONFIGS = {"powers": benches.thermal, "hold": lambda: benches.held([8, 12], LIGHT), "loss": benches.loss}


def started(procedure):
    worker = Worker(Results(procedure, "data.csv"))
    worker.start()
    return worker


def finished(worker):
    seconds_until(lambda: not worker.is_alive())
    return worker.results.procedure.status


@pytest.mark.parametrize("kind", CONFIGS)
def test_a_worker_gives_what_run_gives(kind):
    config = CONFIGS[kind]()
    procedure = make_procedure(config, simulate=True, out="run")
    assert not Path("run").exists()
    worker = started(procedure)
    assert finished(worker) == Procedure.FINISHED
    direct = benches.simulate(config, "direct")
    assert procedure.result.fit.factor == direct.fit.factor == replay("run", out="again").fit.factor
    assert sorted(path.name for path in Path("run").iterdir()) == sorted(p.name for p in direct.run.iterdir())
    assert Path("run/config.toml").read_text() == config.read_text()
    theirs, ours = Results.load("data.csv"), Results.load("run/readings.csv")
    pd.testing.assert_frame_equal(theirs.data, ours.data)
    assert theirs.procedure.parameter_values() == ours.procedure.parameter_values()
    assert isinstance(procedure, type(theirs.procedure))
    shares = [record for topic, record in iter(worker.monitor_queue.get, None) if topic == "progress"]
    assert any(0 < share < 100 for share in shares)


def test_its_parameters_have_the_values_and_units_of_the_config():
    procedure = make_procedure(benches.held([8, 12]), simulate=True)
    parameters = type(procedure)().parameter_objects()
    shown = {name: (parameters[name].value, parameters[name].units) for name in ("max_power", "temperatures")}
    assert shown == {"max_power": (0.25, "W"), "temperatures": ([8, 12], "K")}


def test_changed_parameters_are_followed_and_kept_with_the_run():
    procedure = make_procedure(benches.held([8, 12], LIGHT), simulate=True, out="run")
    procedure.set_parameters({"temperatures": "[7, 9, 10]", "closure": False})
    procedure.precision, procedure.max_base_rise = 0.007, 1
    assert finished(started(procedure)) == Procedure.FINISHED
    assert [step.target_k for step in fit_run("run").steps] == [7, 9, 10]
    kept = tomllib.loads(Path("run/config.toml").read_text())["thermal"]
    assert (kept["precision"], kept["closure"], kept["max_base_rise"]) == ("0.7 %", False, "1.0 K")


@pytest.mark.parametrize("wrong", [["6 K", "8 K"], 6])
def test_a_list_parameter_says_what_it_takes(wrong):
    procedure = make_procedure(benches.held([8, 12]), simulate=True)
    with pytest.raises(InputError, match="a list of plain numbers, in K"):
        procedure.set_parameters({"temperatures": wrong})


def test_a_second_run_that_cannot_start_does_not_show_the_first_one_s_result():
    procedure = make_procedure(benches.loss(), simulate=True, out="run")
    assert finished(started(procedure)) == Procedure.FINISHED
    assert (finished(started(procedure)), procedure.result) == (Procedure.FAILED, None)


def test_the_result_of_a_stopped_run_is_there_as_soon_as_join_returns():
    procedure = make_procedure(benches.thermal(sim={"block_mass": "200 g"}), simulate=True, out="run")
    worker = started(procedure)
    seconds_until(Path("run/readings.csv").exists)
    worker.join(timeout=0)
    assert (procedure.result.status, procedure.result.outputs_off) == ("aborted", True)
    assert finished(worker) == Procedure.ABORTED


def test_a_parameter_beyond_the_limits_fails_before_anything_is_touched(caplog):
    procedure = make_procedure(benches.thermal(), simulate=True, out="run")
    procedure.powers = [0.3]
    assert finished(started(procedure)) == Procedure.FAILED
    assert (procedure.result, Path("run").exists()) == (None, False)
    assert "above max_power" in caplog.text


def test_a_bad_config_or_a_used_folder_is_refused_at_once():
    with pytest.raises(InputError, match="would pass max_temperature"):
        make_procedure(benches.thermal(thermal={"powers": ["200 mW"]}), simulate=True)
    with pytest.raises(InputError, match="never overwritten"):
        make_procedure(benches.thermal(), simulate=True, out=".")


def test_an_interlock_fails_it():
    config = benches.thermal(sim={"faults": [benches.fault("sensor-open", "hot", 100)]})
    with watched_labs() as labs:
        assert finished(started(procedure := make_procedure(config, simulate=True))) == Procedure.FAILED
    assert not labs[0].state()["output_on"]
    assert "is it open" in procedure.result.error


@pytest.mark.parametrize("by", ["worker", "operator"])
def test_stopped_and_then_resumed(by):
    class Stopping(benches.Quiet):
        reason = None

        def note(self, text):
            if text.startswith("Step 2"):
                worker.stop() if by == "worker" else setattr(self, "reason", "enough")

        def stop_reason(self):
            return self.reason

    procedure = make_procedure(benches.thermal(), simulate=True, out="run", operator=Stopping())
    worker = Worker(Results(procedure, "data.csv"))
    worker.start()
    assert (finished(worker), manifest()["status"]) == (Procedure.ABORTED, "aborted")
    assert resume("run").fit.points == 3


def test_one_that_was_loaded_from_a_file_says_how_to_get_one_that_runs(caplog):
    benches.simulate(benches.thermal(), "run")
    assert finished(started(Results.load("run/readings.csv").procedure)) == Procedure.FAILED
    assert "make_procedure" in caplog.text


@pytest.mark.parametrize(
    "readings",
    sorted(Path(__file__).parents[2].glob("fixtures/*/*/readings.csv")),
    ids=lambda path: path.parent.name,
)
def test_pymeasure_still_loads_the_readings_of_every_release(readings):
    loaded = Results.load(str(readings))
    assert loaded.procedure.parameters_are_set()
    assert len(loaded.data)


@pytest.mark.parametrize("kind", CONFIGS)
def test_a_managed_window_queues_two_runs(kind):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    widgets = pytest.importorskip("PySide6.QtWidgets", reason="needs the gui extra", exc_type=ImportError)
    from pymeasure.display.windows import ManagedWindow

    application = widgets.QApplication.instance() or widgets.QApplication([])
    procedure = make_procedure(CONFIGS[kind](), simulate=True)
    names, (x, *_, y) = list(procedure.parameter_objects()), procedure.DATA_COLUMNS
    window = ManagedWindow(type(procedure), inputs=names, displays=names, x_axis=x, y_axis=y)
    window.manager.port = None  # or PyMeasure would publish on every interface
    window.directory, done = ".", []
    window.manager.finished.connect(done.append)
    try:
        window.queue()
        window.queue()
        seconds_until(lambda: application.processEvents() or len(done) == 2)
    finally:
        logging.getLogger().removeHandler(window.log_widget.handler)
        window.close()
    results = [experiment.procedure.result for experiment in done]
    assert [result.status for result in results] == ["complete"] * 2
    assert results[0].run != results[1].run
    assert (results[0].run / "config.toml").read_text() == Path("bench.toml").read_text()
    assert len(done[0].results.data) > 100
