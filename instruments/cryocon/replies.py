"""Reading a Cryo-con's replies. Each function refuses a garbled one with ``ValueError``."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from ..driver import number

# Firmwares differ in how they spell the same thing.
_SPELLINGS = {"YES": "ON", "NO": "OFF", "HIGH": "HI", "MANUAL": "MAN"}
_REFUSALS = ("NAK", "NACK")
_AMOUNT = re.compile(r"([-+.0-9eE]*[0-9.]) *[^-+.0-9;]?")  # some replies end in their unit
_READING = re.compile(r"([-+.0-9eE_]*|N/A) *[^-+.0-9;]?? *;? *([^-+.0-9; ]) *;?")
_OPEN = "dashes: its sensor is open or shorted"
OFF_CURVE = "dots: its sensor is off its curve, or is not connected"
_FAULTS = {"-": _OPEN, "_": _OPEN, ".": OFF_CURVE}
_UNITS = {"K": "kelvin", "C": "degrees Celsius", "F": "degrees Fahrenheit"}
_SINGLE_PRECISION = 1e-6


class Amount(NamedTuple):
    """A number, and what its last digit is worth."""

    value: float
    step: float

    def matches(self, wanted: float) -> bool:
        return abs(self.value - wanted) < self.step + _SINGLE_PRECISION * abs(wanted)


class Reading(NamedTuple):
    """A ``value`` in the display's ``units``, or else a ``fault`` in words."""

    value: float
    units: str
    fault: str | None


def word(reply: str) -> str:
    text = reply.strip(" ;").upper()
    if text in _REFUSALS or not re.fullmatch(r"[A-Z0-9.]*[A-Z][A-Z0-9]*", text):
        raise ValueError("not a setting")
    return _SPELLINGS.get(text, text)


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(reply: str) -> str:
        if (text := word(reply)) not in choices:
            raise ValueError(f"not one of {', '.join(choices)}")
        return text

    return parse


on_or_off = one_of("ON", "OFF")
loop_type = one_of("OFF", "MAN", "PID", "TABLE", "RAMPP", "RAMPT", "SCALE")


def input_name(reply: str) -> str:
    if not (found := re.fullmatch(r"(?:CH)?([A-D])", word(reply))):
        raise ValueError("not an input")
    return found[1]


def amount(reply: str) -> Amount:
    if not (found := _AMOUNT.fullmatch(reply.strip(" ;"))):
        raise ValueError("not a number")
    return Amount(number(found[1]), 10.0 ** int(Decimal(found[1]).as_tuple().exponent))


def value(reply: str) -> float:
    return amount(reply).value


def reading(reply: str) -> Reading:
    """From a value and its units, asked for in one message. Some firmwares put nothing between them."""
    if not (found := _READING.fullmatch(reply)):
        raise ValueError("not a reading")
    text, units = found[1], _UNITS.get(found[2], "sensor units")
    if text in ("", "N/A"):
        return Reading(0.0, units, "nothing: the input is disabled")
    if len(text) > 2 and len(set(text)) == 1 and text[0] in _FAULTS:
        return Reading(0.0, units, _FAULTS[text[0]])
    return Reading(number(text), units, None)


def several(*parsers: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda reply: [
        parse(text) for parse, text in zip(parsers, reply.strip(" ;").split(";"), strict=True)
    ]


def unless_refused(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """For a query that not every firmware knows. A refusal gives None."""
    return lambda reply: None if reply.strip(" ;").upper() in _REFUSALS else parse(reply)


def plain(setting: float | str) -> str:
    """As it is sent. Replies have six decimals at most, so more could not be read back."""
    return setting if isinstance(setting, str) else f"{setting:.6f}".rstrip("0").rstrip(".")
