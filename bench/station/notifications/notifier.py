"""What one run, or its guardian, has to say, and which run it is about."""

import socket
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ...text import printable
from ..operator import ALARM, Operator
from .addresses import Addresses
from .courier import Courier
from .message import Kind, Message

OUTPUTS_OFF = "The outputs are confirmed off."
_LONGEST_LINE = 400  # characters; some services refuse a message of over a thousand
_FATES = {"died": "was killed", "hung": "hung"}


@dataclass
class Notifier:
    """Nothing here waits. Each message ends with the lines of ``about``, which name the run."""

    courier: Courier = field(default_factory=Courier)
    simulated: bool = False
    about: list[str] = field(default_factory=list)
    begun: bool = False
    ended: bool = False
    _reported_off: bool | None = None

    def orders(self) -> dict[str, Any]:
        """For the guardian's pipe. They hold the addresses."""
        return {"urls": self.courier.addresses.urls, "simulated": self.simulated, "about": self.about}

    @classmethod
    def from_orders(cls, orders: dict[str, Any]) -> Self:
        return cls(Courier(Addresses(tuple(orders["urls"]))), orders["simulated"], orders["about"])

    def send(self, kind: Kind, headline: str, lines: Iterable[str]) -> None:
        self.courier.post(self._message(kind, headline, lines))

    def begin(self, about: list[str], *, simulated: bool) -> None:
        self.begun, self.about, self.simulated = True, about, simulated
        self._if_killed("The run was killed. It had not switched on any real output.")

    def guarded(self) -> None:
        """From now on it is the guardian that tells of a kill."""
        self.courier.leave(None)

    def request(self, text: str, operator: Operator) -> None:
        if not getattr(operator, "yes", False):  # or nobody is needed
            self.send("info", "the run is waiting for you", [text])

    def switched_off(self, unsafe: Sequence[str]) -> None:
        """With what went wrong with each output. The guardian now leaves, so the courier takes its watch."""
        if unsafe:
            self._alarm(unsafe)
        self._if_killed(
            "The run was killed after it had stopped measuring.", ALARM if unsafe else OUTPUTS_OFF
        )

    def fault_behind_script(self, cause: str, unsafe: Sequence[str] | None) -> None:
        """The script may not come back for hours, and only then does its run end."""
        lines = [f"Ended while its script was busy: {cause}", ALARM if unsafe else OUTPUTS_OFF]
        self.send("failure", "the run has been ended", lines)

    def end(self, kind: Kind, headline: str, lines: Iterable[str]) -> None:
        self.ended = True
        self.send(kind, headline, lines)
        self.courier.leave(None)

    def guardian_stepped_in(self, event: str, unsafe: Sequence[str], warnings: Sequence[str] = ()) -> None:
        """It does so again when a hung run dies, which is news only if the outputs fare differently."""
        if self._reported_off == (off := not unsafe) and not warnings:
            return
        self._reported_off, fate = off, f"the run {_FATES[event]}"
        if unsafe:
            self._alarm([f"{fate.capitalize()}, and its guardian could not confirm that it is off.", *unsafe])
        else:
            account = f"{fate.capitalize()}, and its guardian switched off."
            self.send("failure", fate, [account, OUTPUTS_OFF, *(f"Warning: {text}" for text in warnings)])

    def _if_killed(self, *lines: str) -> None:
        self.courier.leave(self._message("failure", "the run was killed", lines))

    def _alarm(self, lines: Sequence[str]) -> None:
        alarm = self._message("failure", ALARM.partition(".")[0], [ALARM, *lines])
        self.courier.post(alarm._replace(urgent=True))

    def _message(self, kind: Kind, headline: str, lines: Iterable[str]) -> Message:
        label = "[SIMULATED] " if self.simulated else ""
        lines = [*lines, *self.about, f"Computer: {socket.gethostname()}"]
        return Message(kind, f"{label}coldguide: {headline}", label + "\n".join(map(_line, lines)))


def _line(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}..."
