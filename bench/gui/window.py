"""The live window: PyMeasure's inputs, plot, log and list of runs, around a run of our own."""

import contextlib
import gc
import html
import logging
from collections import deque
from typing import Any

from pymeasure.display.windows import ManagedWindow
from pymeasure.experiment import Procedure
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QColor
from PySide6.QtWidgets import QApplication, QMessageBox

from ...analysis import InputError
from ..actions.notifying import notifying
from ..actions.run import run_config
from ..report.wording import labelled
from ..runs.result import RunResult
from ..station.notifications.courier import Courier, Delivery, complaint
from ..station.operator import ALARM, Operator, say
from ..text import printable
from .form import ConfigForm
from .live import MINUTES, LiveResults, procedure_for
from .result_tab import ResultTab, plain_label
from .worker import RunWorker

_AXES = {"thermal": (MINUTES, "Hot (K)"), "loss": ("Frequency (Hz)", "Level (dB)")}
_READY = {
    "thermal": "Press Start to begin.",
    "loss": "Connect the thru, with no sample in it, and press Start.",
}
_STATUSES = {"complete": Procedure.FINISHED, "aborted": Procedure.ABORTED}
_COLOURS = ("#12355b", "#d55e00", "#009e73", "#cc79a7", "#56b4e9")
_BANNER = "color: black; font-weight: bold; padding: 4px; border: 2px solid {}; background: {}"
_log = logging.getLogger(__name__)


class BenchWindow(ManagedWindow):
    """PyMeasure's ``Worker`` is not used, for it has no way to put a request or an alarm to the operator.

    Nor is its queue: a run that began by itself would take the last one's sample for its thru.
    """

    inputs: Any

    def __init__(self, form: ConfigForm, courier: Courier | None = None, *, simulate: bool) -> None:
        self.result_tab = ResultTab()
        x_axis, y_axis = _AXES[form.kind]
        super().__init__(
            procedure_for(form),
            x_axis,
            y_axis,
            log_fmt="%(asctime)s  %(message)s",
            log_datefmt="%Y-%m-%d %H:%M:%S",
            inputs=list(form.entries),
            displays=["name", "waveguide", "length"],
            widget_list=(self.result_tab,),
            inputs_in_scrollarea=True,
            enable_file_input=False,
            log_channel=__name__,
        )
        self.results: list[RunResult] = []
        self.worker: RunWorker | None = None
        self.dialog: QMessageBox | None = None
        self._form, self._simulate = form, simulate
        self._courier = courier or Courier()
        self._courier.report = self._keep_complaint
        self._complaints: deque[str] = deque()
        self._arrange()
        self._timer = QTimer(self, interval=250)
        self._timer.timeout.connect(self._refresh)
        self._timer.start()
        self.plot_widget.plot_frame.timer.stop()  # it would redraw all night, new rows or none

    def queue(self, procedure: Any = None) -> None:
        if self.worker:
            return
        procedure = procedure or self.make_procedure()
        try:
            config, text = self._form.edited(procedure.parameter_values())
        except InputError as error:
            return self._refuse(str(error))
        path, simulate, courier = self._form.path, self._simulate, self._courier

        def run(operator: Operator) -> RunResult:
            with notifying(courier, path, simulated=simulate) as notifier:
                return run_config(config, text, path, notifier, simulate=simulate, operator=operator)

        worker = RunWorker(run)
        worker.messages.asked.connect(self._ask)
        worker.messages.noted.connect(self._note)
        worker.messages.alarmed.connect(self._alarm)
        procedure.status = Procedure.RUNNING
        self._experiment: Any = self.new_experiment(LiveResults(procedure))
        self.manager.load(self._experiment)
        self.queued(self._experiment)
        self.worker = worker
        self._enable(running=True)
        self.tabs.setCurrentWidget(self.plot_widget)
        gc.collect()  # here, because Qt may crash if the run's thread collects a discarded widget
        worker.thread.start()

    def abort(self) -> None:
        if self.worker:
            self.worker.stop("stopped by the operator")
            self.abort_button.setEnabled(False)

    def wind_up(self, reason: str) -> None:
        """Stop the run, if there is one, and return once it has switched off and saved its results."""
        if worker := self.worker:
            worker.stop(reason)
            while worker.thread.is_alive():
                QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
                worker.thread.join(0.05)
            self._refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        worker = self.worker
        self.wind_up("stopped because the window closed")
        if worker and worker.alarmed:  # it stays open this once, so that the alarm is seen
            event.ignore()
        else:
            logging.getLogger().removeHandler(self.log_widget.handler)
            event.accept()

    def new_curve(self, wdg: Any, results: Any, color: Any = None, **kwargs: Any) -> Any:
        colour = QColor(_COLOURS[self.browser.topLevelItemCount() % len(_COLOURS)])
        return super().new_curve(wdg, results, colour, connect="finite", **kwargs)

    def _arrange(self) -> None:
        labels = ["SIMULATED"] if self._simulate else []
        self.setWindowTitle(printable(labelled(labels, f"{self._form.path.name} - coldguide")))
        self.queue_button.setText("Start")
        for key, entry in self._form.entries.items():
            box = getattr(self.inputs, key)
            box.textChanged.connect(self._show_defaults)
            box.setToolTip(f"{key} in [{entry.table}], as the config would have it")
            box.setCursorPosition(0)
        self._show_defaults()
        self.inputs.setMinimumWidth(270)
        self.inputs.parentWidget().layout().setStretch(0, 1)
        # Open would import whatever a file's header names, and the menu would delete a run's readings.
        self.browser_widget.open_button.hide()
        self.browser.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.browser.headerItem().setText(1, "Run folder")
        self.browser.header().resizeSection(1, 230)
        plot: Any = self.plot_widget.plot
        for side in ("left", "bottom"):
            plot.getAxis(side).setTextPen("black")
        self.tabs.tabBar().moveTab(0, 1)
        self.tabs.setTabText(0, "Readings")
        self.tabs.setTabText(2, "Log")
        self.tabs.setCurrentIndex(0)
        self.status, self.danger = (
            plain_label("padding: 6px 0"),
            plain_label(_BANNER.format("#b3261e", "#fde7e5")),
        )
        simulated = plain_label(_BANNER.format("#9a6700", "#fff4d1"))
        simulated.setText("SIMULATED: no instrument is used, and hours pass in seconds.")
        layout: Any = self.main.layout()
        layout.setStretch(0, 1)
        for label in (self.status, self.danger, simulated):
            layout.insertWidget(0, label)
        simulated.setVisible(self._simulate)
        self.danger.hide()
        self.status.setText(_READY[self._form.kind])
        self.resize(1150, 800)
        splitter: Any = self.tabs.parentWidget()
        splitter.setSizes([620, 130])

    def _show_defaults(self) -> None:
        with contextlib.suppress(InputError):  # a value is half typed; Start says what is wrong
            defaults = self._form.defaults(self.make_procedure().parameter_values())
            for key in self._form.entries:
                getattr(self.inputs, key).setPlaceholderText(defaults.get(key, ""))

    def _enable(self, *, running: bool) -> None:
        self.abort_button.setEnabled(running)
        for widget in (self.queue_button, self.browser_widget.clear_button):
            widget.setEnabled(not running)
        for key in self._form.entries:  # an edit would seem to change the run's limits, and would not
            getattr(self.inputs, key).setReadOnly(running)

    def _keep_complaint(self, delivery: Delivery) -> None:
        """In the courier's thread, perhaps after the window has closed."""
        if text := complaint(delivery):
            say(text)
            self._complaints.append(text)

    def _refresh(self) -> None:
        while self._complaints:
            self._note(self._complaints.popleft())
        if not (worker := self.worker):
            return
        ended = not worker.thread.is_alive()  # asked first, so that no last row is missed
        if rows := [worker.rows.popleft() for _ in range(len(worker.rows))]:
            self._experiment.results.extend(rows)
            self.plot_widget.plot_frame.update_curves()
        self._experiment.browser_item.setProgress(100 * worker.fraction)
        self.status.setText(
            "Switching off and saving..." if worker.stop_reason() else printable(worker.activity)
        )
        if ended:
            self.worker = None
            self._conclude(worker)

    def _conclude(self, worker: RunWorker) -> None:
        experiment, result = self._experiment, worker.result
        experiment.procedure.status = _STATUSES.get(result.status if result else "", Procedure.FAILED)
        experiment.browser_item.setStatus(experiment.procedure.status)
        self._enable(running=False)
        if self.dialog:
            self.dialog.close()
        if not result:
            self.manager.remove(experiment)
            self.status.setText(_READY[self._form.kind])
            return self._refuse(worker.refusal)
        self.results.append(result)
        if result.outputs_off:
            self.danger.hide()
        if result.status == "complete":
            experiment.browser_item.setProgress(100)
        experiment.browser_item.setText(1, result.run.name)
        ending = f"Run {result.status}: {result.error}" if result.error else "Run complete"
        self._note(ending)
        self.status.setText(printable(f"{ending}. {_READY[self._form.kind] if result.outputs_off else ''}"))
        self.result_tab.present(result)
        self.tabs.setCurrentWidget(self.result_tab)

    def _note(self, text: str) -> None:
        _log.info("%s", _for_log(text))

    def _alarm(self, text: str) -> None:
        _log.critical("%s", _for_log(f"{ALARM} {text}"))
        self.danger.setText(f"{ALARM}\n{text}")
        self.danger.show()
        QApplication.alert(self)

    def _ask(self, request: str) -> None:
        if not (worker := self.worker) or worker.stop_reason():
            return
        dialog = self._open_dialog(QMessageBox.Icon.Information, request)
        done = dialog.addButton("Done, carry on", QMessageBox.ButtonRole.AcceptRole)
        dialog.setEscapeButton(dialog.addButton("Abort the run", QMessageBox.ButtonRole.RejectRole))
        dialog.finished.connect(lambda: worker.answer() if dialog.clickedButton() is done else self.abort())
        dialog.open()
        QApplication.alert(self)

    def _refuse(self, reason: str) -> None:
        _log.warning("%s", _for_log(reason))
        self._open_dialog(QMessageBox.Icon.Warning, f"The run did not start.\n\n{reason}").open()

    def _open_dialog(self, icon: QMessageBox.Icon, text: str) -> QMessageBox:
        self.dialog = QMessageBox(icon, "coldguide", "\n".join(map(printable, text.split("\n"))), parent=self)
        self.dialog.setTextFormat(Qt.TextFormat.PlainText)
        return self.dialog


def _for_log(text: str) -> str:
    """PyMeasure's log shows HTML."""
    return html.escape(printable(text.replace("\n", " ")))
