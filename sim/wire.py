"""The link to one simulated instrument, and what can go wrong on it."""

from typing import NamedTuple

from .clock import Timeline
from .faults import Schedule
from .protocols.base import Twin

# Seconds; past the timeout of whatever is there.
_LATE_BY = {"thermometer": 1.0, "cold_thermometer": 1.0, "analyzer": 4.0, "sweeper": 4.0}
_OTHERS_LATE_BY = 1.5


class Reply(NamedTuple):
    """Bytes that arrive at time ``due``."""

    due: float
    data: bytes


class Wire:
    def __init__(self, role: str, instrument: Twin, timeline: Timeline, faults: Schedule) -> None:
        self.role, self.instrument, self.quiet_time = role, instrument, instrument.quiet_time
        self._timeline, self._now, self._faults = timeline, timeline.now, faults

    def deliver(self, message: str) -> Reply | None:
        """Pass a message to the instrument. Raises ``ConnectionError`` while the link is down."""
        self._timeline.catch_up()
        if self._faults.scheduled and self._strikes("dropped"):
            raise ConnectionResetError(0, "connection dropped")
        if (text := self.instrument.respond(message)) is None:
            return None
        due = self._now() + self.instrument.latency
        if self._faults.scheduled:
            if self._strikes("silent"):
                return None
            if self._strikes("late"):
                due += _LATE_BY.get(self.role, _OTHERS_LATE_BY)
            if self._strikes("garbled"):
                text = f"{text[:2]}\0\xff{text[3:]}"
            if self._strikes("truncated"):
                return Reply(due, text[: len(text) // 2].encode("latin-1"))
        return Reply(due, (text + self.instrument.terminator).encode("latin-1"))

    def poll(self) -> int:
        """The instrument's status byte."""
        self._timeline.catch_up()
        return self.instrument.status_byte()

    def takes_framing(self, baud_rate: int, data_bits: int, parity: str) -> bool:
        return self.instrument.takes_framing(baud_rate, data_bits, parity)

    def _strikes(self, kind: str) -> bool:
        return self._faults.active(kind, self.role, self._now()) is not None
