"""The units that a heading may name.

Not Pint, since headings come in any letter case: on this bench ``MW`` is a milliwatt and ``mhz`` a megahertz.
"""

import re
import unicodedata
from dataclasses import dataclass

_INVERSE = r"\^?[{(]?-1(?!\d)[})]?"


@dataclass(frozen=True)
class Unit:
    """A value in this unit, times ``scale``, plus ``offset``, is in SI."""

    symbol: str
    kind: str
    scale: float = 1.0
    offset: float = 0.0


def find_unit(text: str) -> Unit | None:
    """The unit that the whole text spells, so ``dB/m`` is not dBm, nor ``m/s`` a millisecond."""
    text = _plain(text).lstrip(" /")
    quotient = _QUOTIENTS.get(_key(re.sub(rf"{_INVERSE}|per", "", text)))
    if re.search(rf"/|{_INVERSE}|^\W*db[\s_.-]+m", text):
        return quotient
    return _SIMPLE.get(_key(text), quotient)


def symbols(kinds: tuple[str, ...]) -> list[str]:
    return [unit.symbol for kind in kinds for unit in _SPELLINGS if unit.kind == kind]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").replace("\u2212", "-")


def _key(text: str) -> str:
    # Only punctuation is dropped: a µ that was lost as "?" must not turn microwatts into watts.
    return re.sub(r"[\s_/*·⋅∙•.()\[\]-]", "", text)


def _by_spelling(*, quotients: bool) -> dict[str, Unit]:
    return {
        _key(_plain(word)): unit
        for unit, more in _SPELLINGS.items()
        if ("/" in unit.symbol) == quotients
        for word in [unit.symbol, *more.split()]
    }


def _per_length(symbol: str, metres: float, names: str = "") -> dict[Unit, str]:
    return {Unit(f"dB/{symbol}", "loss per length", 1 / metres): " ".join(f"dB/{n}" for n in names.split())}


def _prefixed(symbol: str, names: str, kind: str) -> dict[Unit, str]:
    prefixes = [("", "", 1.0), ("m", "milli", 1e-3), ("u", "micro", 1e-6), ("n", "nano", 1e-9)]
    return {
        Unit(short + symbol, kind, scale): " ".join(f"{long}{name} {long}{name}s" for name in names.split())
        for short, long, scale in prefixes
    }


_SPELLINGS = {
    Unit("GHz", "frequency", 1e9): "",
    Unit("MHz", "frequency", 1e6): "",
    Unit("kHz", "frequency", 1e3): "",
    Unit("Hz", "frequency"): "hertz",
    Unit("THz", "frequency", 1e12): "",
    Unit("dB", "decibels"): "logmag dbmag decibel decibels",
    Unit("dBm", "level"): "",
    **_per_length("m", 1.0, "meter metre"),
    **_per_length("cm", 0.01, "centimeter centimetre"),
    **_per_length("mm", 0.001, "millimeter millimetre"),
    **_per_length("in", 0.0254, "inch"),
    **_per_length("ft", 0.3048, "foot feet"),
    **_per_length("100m", 100.0),
    **_per_length("100ft", 30.48, "100feet"),
    Unit("linear", "magnitude"): "lin mag linmag u",
    Unit("power-ratio", "power ratio"): "",
    Unit("real", "real"): "re",
    Unit("imaginary", "imaginary"): "im imag",
    Unit("degrees", "angle"): "deg ° rad",
    Unit("K", "temperature"): "kelvin kelvins °K degK",
    Unit("mK", "temperature", 1e-3): "millikelvin",
    Unit("degC", "temperature", 1.0, 273.15): "C °C oC celsius degreesC degreesCelsius",
    Unit("degF", "temperature", 5 / 9, 459.67 * 5 / 9): "F °F fahrenheit",
    **_prefixed("W", "watt", "power"),
    **_prefixed("V", "volt", "voltage"),
    **_prefixed("A", "amp ampere", "current"),
    Unit("ohm", "resistance"): "ohms Ω",
    Unit("kohm", "resistance", 1e3): "kohms kΩ",
    Unit("s", "time"): "sec secs second seconds",
    Unit("ms", "time", 1e-3): "msec millisecond milliseconds",
    Unit("min", "time", 60.0): "mins minute minutes",
    Unit("h", "time", 3600.0): "hr hrs hour hours",
    Unit("days", "time", 86400.0): "day",
    Unit("W/m/K", "conductivity"): "W/K/m W/m/°C mW/mm/K mW/K/mm watt/m/K watts/m/K",
    Unit("W/cm/K", "conductivity", 100.0): "W/K/cm watt/cm/K watts/cm/K",
    Unit("mW/cm/K", "conductivity", 0.1): "mW/K/cm",
    Unit("mW/m/K", "conductivity", 1e-3): "mW/K/m",
    Unit("uW/cm/K", "conductivity", 1e-4): "uW/K/cm",
}
_SIMPLE, _QUOTIENTS = _by_spelling(quotients=False), _by_spelling(quotients=True)
