"""The window's event loop, and the signals that end it."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ..runs.result import RunResult
from ..station.backlog import printing_in_background
from ..station.notifications.courier import Courier
from ..station.signals import StopRequest
from .form import ConfigForm
from .window import BenchWindow


def show(form: ConfigForm, courier: Courier, *, simulate: bool) -> list[RunResult]:
    application = QApplication.instance() or QApplication(["coldguide"])
    window, stop, timer = BenchWindow(form, courier, simulate=simulate), StopRequest(), QTimer()

    def heed_signals() -> None:
        if stop.reason:
            timer.stop()
            window.wind_up(stop.reason)
            application.exit()

    # Python handles a signal only while Python code runs, which the timer sees to.
    timer.timeout.connect(heed_signals)
    timer.start(100)

    def wind_up() -> None:
        window.wind_up(stop.reason or "stopped because the window closed")

    # At a sign-out Qt gives this signal, and the process may be ended as soon as it has been handled.
    application.aboutToQuit.connect(wind_up)
    with printing_in_background(), stop.listening():
        try:
            window.show()
            application.exec()
        finally:
            timer.stop()
            application.aboutToQuit.disconnect(wind_up)
            wind_up()
    return window.results
