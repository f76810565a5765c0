"""Telling the operator, every few seconds, what a thermal run is doing and how long it has left."""

from ..station.interlock.reading import Reading
from ..station.logbook import Logbook

_INTERVAL = 10.0  # seconds


class Progress:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook, self._told_at = logbook, -_INTERVAL

    def is_due(self, reading: Reading) -> bool:
        if due := reading.time >= self._told_at + _INTERVAL:
            self._told_at = reading.time
        return due

    def tell(self, activity: str, seconds_left: float | None) -> None:
        spent = max(self._told_at - self._logbook.began, 0.0)
        self._logbook.progress(
            spent / (spent + seconds_left) if seconds_left else 0.0, activity, seconds_left
        )
