import os

import benches
import pytest
from listeners import SECRET, listening, refusing

from coldguide.bench import open_window


def test_each_run_sends_word_and_the_log_tells_of_a_dead_service():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    why = "the gui extra, or a system library that Qt needs, is not installed"
    widgets = pytest.importorskip("PySide6.QtWidgets", reason=why, exc_type=ImportError)
    from PySide6.QtCore import QTimer

    application = widgets.QApplication.instance() or widgets.QApplication([])
    log = []

    def drive():
        (window,) = (w for w in application.topLevelWidgets() if w.isVisible() and hasattr(w, "queue_button"))
        log[:] = [window.log_widget.view.toPlainText()]
        if len(window.results) < 2:
            window.queue_button.click()
        elif log[0].count("was not sent to address 2 (JSON)") == 2 or deadline.remainingTime() < 0:
            timer.stop()
            window.close()

    timer, deadline = QTimer(), QTimer(singleShot=True)
    timer.timeout.connect(drive)
    timer.start(50)
    deadline.start(120_000)
    with listening() as listener, refusing() as dead:
        results = open_window(benches.thermal(), simulate=True, notify=[listener.address, dead])
    assert log[0].count("was not sent to address 2 (JSON)") == 2
    assert SECRET not in log[0]
    for result, message in zip(results, listener.messages, strict=True):
        assert ("complete" in message["title"], result.run.name in message["message"]) == (True, True)
