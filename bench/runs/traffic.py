"""A segment's traffic: what was said, with a mark wherever a reading was logged."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...analysis import InputError


@dataclass(frozen=True)
class Exchange:
    """One message that reached the instrument in ``role``, with its ``reply`` if it was a query."""

    time: float
    role: str
    command: str
    reply: str | None


@dataclass(frozen=True)
class Mark:
    """What a thermal row, or the rows of one sweep, hold that no instrument said.

    ``number`` is the step's or the sweep's. ``heater`` is the volts and amps, for a driver that cannot tell
    from the traffic how it was set.
    """

    time: float
    number: int
    sample_in: int = 0
    heater: tuple[float, float] | None = None


# Both by hand, as the journal writes an exchange.
def row_mark(time: float, step: int, heater: tuple[float, float] | None) -> str:
    volts_and_amps = f', "heater": [{heater[0]}, {heater[1]}]' if heater else ""
    return f'{{"event": "row", "t": {time}, "step": {step}{volts_and_amps}}}\n'


def sweep_mark(time: float, number: int, sample_in: int) -> str:
    return f'{{"event": "sweep", "t": {time}, "sweep": {number}, "sample_in": {sample_in}}}\n'


class Traffic:
    """Read as it is needed, up to the point at which the run began to switch off.

    ``whole`` says, at the end, whether the record went that far.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.whole = path, False

    def __iter__(self) -> Iterator[Exchange | Mark]:
        return (entry for entry in self._entries() if not isinstance(entry, str))

    def header(self) -> str:
        """That of the readings. Format 1 has none."""
        return next((entry for entry in self._entries() if isinstance(entry, str)), "")

    def _entries(self) -> Iterator[Exchange | Mark | str]:
        for number, line in whole_lines(self.path):
            try:
                entry = json.loads(line)
                match entry.get("event"):
                    case None if "error" not in entry:
                        reply = None if entry.get("reply") is None else str(entry["reply"])
                        yield Exchange(float(entry["t"]), str(entry["to"]), str(entry["sent"]), reply)
                    case "row" if "heater" in entry:
                        volts, amps = map(float, entry["heater"])
                        yield Mark(float(entry["t"]), int(entry["step"]), heater=(volts, amps))
                    case "row":
                        yield Mark(float(entry["t"]), int(entry["step"]))
                    case "sweep":
                        yield Mark(float(entry["t"]), int(entry["sweep"]), int(entry["sample_in"]))
                    case "header":
                        yield str(entry["text"])
                    case "switching off":
                        self.whole = True
                        return
            except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
                raise InputError(f"{self.path}, line {number}: not a record of an exchange") from None


def whole_lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """Those of a log, numbered, less a last one that was torn. A log that is not there has none."""
    if path.exists():
        with path.open("rb") as file:
            yield from ((number, line) for number, line in enumerate(file, 1) if line.endswith(b"\n"))


def marks_of(readings: Path, kind: str) -> Iterator[Mark]:
    """Format 1 has no marks in its traffic, so they are taken from its readings."""
    sweep = None
    for number, line in whole_lines(readings):
        if is_header(line):
            continue
        try:
            time, step, third, _, *heater = map(float, line.split(b","))
            if kind == "thermal":
                volts, amps, _ = heater
                yield Mark(time, int(step), heater=(volts, amps))
            elif step != sweep:
                yield Mark(time, int(sweep := step), int(third))
        except (ValueError, OverflowError):
            raise InputError(f"{readings} is damaged: line {number} is not a row of readings") from None


def is_header(line: bytes) -> bool:
    return line.startswith((b"#", b"Time (s),"))


def with_marks(
    traffic: Iterable[Exchange | Mark], marks: Iterable[Mark], sensors: Collection[str], *, exact: bool
) -> Iterator[Exchange | Mark]:
    """Each mark goes after the last reply that ``sensors`` gave by its time.

    If their drivers' times are ``exact``, it takes that reply's, so that a row whose time was changed shows.
    """
    exchanges = (entry for entry in traffic if isinstance(entry, Exchange))
    ahead = next(exchanges, None)
    since: list[Exchange] = []  # a command just after a row may have the row's own time
    for mark in marks:
        heard = None
        while ahead:
            answered = ahead.reply is not None and ahead.role in sensors
            if answered and round(ahead.time, 4) > mark.time:
                break
            since.append(ahead)
            if answered:
                heard = round(ahead.time, 4)
                yield from since
                since.clear()
            ahead = next(exchanges, None)
        if not ahead and (heard is None or (exact and heard != mark.time)):
            return  # the traffic ends before the readings do
        if heard is None:
            raise InputError(f"the readings have a row at {mark.time} s, for which the traffic has no reply")
        yield replace(mark, time=heard) if exact else mark
    yield from exchanges
