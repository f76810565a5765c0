"""SCPI's grammar: short and long forms, optional nodes, compound messages and the error queue."""

import re
from collections import deque
from collections.abc import Callable, Mapping

from .base import Twin
from .place import Place

Handler = Callable[[str], str | None]
_QUEUE_LENGTH = 10


class ScpiError(Exception):
    """Its arguments are the error's number and text."""


def matches(notation: str, text: str) -> bool:
    """Whether ``text`` is a spelling of a manual's notation, such as ``:OUTPut[1][:STATe]``."""
    pattern = re.sub(r"([A-Z])([a-z]+)", r"\1(?:\2)?", notation.replace("*", r"\*").replace("?", r"\?"))
    return re.fullmatch(pattern.replace("[", "(?:").replace("]", ")?"), text, re.IGNORECASE) is not None


def choice(argument: str, *notations: str) -> str:
    """The short form of the keyword that was given."""
    for notation in notations:
        if matches(notation, argument):
            return re.sub(r"[a-z]|\[.*\]", "", notation)
    raise ScpiError(-141, "Invalid character data") if argument else ScpiError(-109, "Missing parameter")


def boolean(argument: str) -> bool:
    return choice(argument, "ON", "OFF", "1", "0") in ("ON", "1")


def bounded(argument: str, low: float, high: float) -> float:
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?", argument, re.IGNORECASE):
        return {"MIN": low, "MAX": high}[choice(argument, "MINimum", "MAXimum")]
    if not low <= float(argument) <= high:
        raise ScpiError(-222, "Parameter data out of range")
    return float(argument)


class ScpiInstrument(Twin):
    """``commands`` maps each header, in the manual's notation, to a function of its argument."""

    def __init__(self, place: Place, commands: Mapping[str, Handler]) -> None:
        super().__init__(place)
        self._errors: deque[ScpiError] = deque()
        self._commands: dict[str, Handler] = {
            "*CLS": lambda _: self._errors.clear(),
            "*OPC?": lambda _: "1",
            ":SYSTem:ERRor[:NEXT]?": self._next_error,
            **commands,
        }
        self._spellings: dict[str, Handler] = {}

    def respond(self, message: str) -> str | None:
        replies, path = [], ""
        try:
            for unit in filter(None, map(str.strip, message.split(";"))):
                header, _, argument = unit.partition(" ")
                if not header.startswith("*"):
                    header = header if header.startswith(":") else f"{path}:{header}"
                    path = header.rpartition(":")[0]
                replies.append(self._handler(header)(argument.strip()))
        except ScpiError as error:  # the rest of the message is dropped
            if len(self._errors) < _QUEUE_LENGTH:
                self._errors.append(error)
        return ";".join(filter(None, replies)) or None

    def _handler(self, header: str) -> Handler:
        if header not in self._spellings:
            found = [handler for notation, handler in self._commands.items() if matches(notation, header)]
            if not found:
                raise ScpiError(-113, "Undefined header")
            self._spellings[header] = found[0]
        return self._spellings[header]

    def _next_error(self, _: str) -> str:
        number, text = self._errors.popleft().args if self._errors else (0, "No error")
        return f'{number},"{text}"'
