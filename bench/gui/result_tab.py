"""The tab that shows the fit at the end of a run."""

from pathlib import Path

from pymeasure.display.widgets.tab_widget import TabWidget
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ..report.wording import format_factor, how_it_ended, labelled
from ..runs.records import PLOT, REPORT
from ..runs.result import RunResult
from ..text import printable


def plain_label(style: str = "") -> QLabel:
    """Left to itself, a label takes anything that looks like HTML for HTML."""
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setStyleSheet(style)
    return label


class _Picture(QWidget):
    """As large as fits. It shows the PNG, since Qt floods the terminal over Matplotlib's SVG."""

    def __init__(self) -> None:
        super().__init__()
        self.pixmap = QPixmap()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.pixmap.isNull():
            return
        density = self.devicePixelRatioF()
        modes = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        scaled = self.pixmap.scaled(self.size() * density, *modes)
        scaled.setDevicePixelRatio(density)
        with QPainter(self) as painter:
            painter.drawPixmap(round((self.width() - scaled.width() / density) / 2), 0, scaled)


class ResultTab(TabWidget, QWidget):
    def __init__(self) -> None:
        super().__init__("Result")
        self.headline, self.details = plain_label("font-size: 15pt; font-weight: bold"), plain_label()
        self.headline.setText("No run has ended yet")
        self.picture = _Picture()
        self._folder = Path()
        self._report_button, self._folder_button = QPushButton("Open report"), QPushButton("Open folder")
        self._report_button.clicked.connect(lambda: _open(self._folder / REPORT))
        self._folder_button.clicked.connect(lambda: _open(self._folder))
        top = QHBoxLayout()
        top.addWidget(self.headline, 1)
        for button in (self._report_button, self._folder_button):
            button.setEnabled(False)
            top.addWidget(button)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.details)
        layout.addWidget(self.picture, 1)

    def present(self, result: RunResult) -> None:
        fit, self._folder = result.fit, result.run.resolve()
        answer = (
            f"{result.kind.capitalize()} factor {format_factor(fit.factor, fit.factor_u, '±')}" if fit else ""
        )
        self.headline.setText(labelled(result.labels, answer or "No factor"))
        lines = [f"From {fit.points} points, against {fit.reference}"] if fit else []
        lines += [f"Warning: {warning}" for warning in result.warnings]
        if result.error:
            lines += how_it_ended(result)
        self.details.setText("\n".join(map(printable, [*lines, f"Run folder: {result.run}"])))
        self._folder_button.setEnabled(True)
        self._report_button.setEnabled((self._folder / REPORT).exists())
        self.picture.pixmap = QPixmap(str(self._folder / PLOT))  # empty if the run has no plot
        self.picture.update()


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
