"""Quantities as people type them."""

import math
import re

import pint

from ...analysis import InputError, Waveguide, get_waveguide
from ...analysis.errors import GREATEST, LEAST
from .limits import shortened

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_LONGEST = 100  # characters, since a pattern may try every way to split a text
# For each unit that values are converted to: what it measures, and an example.
_KINDS = {
    "m": ("a length", "23 mm"),
    "m**2": ("an area", "12 cm^2"),
    "K": ("a temperature", "4 K"),
    "delta_degC": ("a temperature difference", "5 mK"),
    "K/s": ("a rate of warming", "5 mK/h"),
    "K/W": ("a thermal resistance", "2 K/W"),
    "W": ("a power", "10 mW"),
    "A": ("a current", "10 uA"),
    "s": ("a time", "60 s"),
    "Hz": ("a frequency", "40 GHz"),
    "ohm": ("a resistance", "100 ohm"),
    "kg": ("a mass", "20 g"),
    "dB": ("a level", "0.5 dB"),
    "dB/h": ("a rate of drift", "0.01 dB/h"),
    "dBm": ("a level", "0 dBm"),
    "%": ("a percentage", "0.1 %"),
}
# Pint has no conversion between these and anything else that would be safe to make unasked.
_VERBATIM = {"dB": 1.0, "dB/h": 1 / 3600, "dBm": 1.0, "%": 0.01}
# Spellings that Pint does not know, or takes for something else: its mil is an angle, and its C a charge.
_SPELLINGS = {"mil": "thou", "mils": "thou", '"': "inch", "C": "degC", "Ohm": "ohm", "Ohms": "ohm"}
_SPELLINGS |= {name.lower(): name for name in ("Hz", "kHz", "GHz", "THz", "dB", "dBm")}


def parse_quantity(text: object, unit: str) -> float:
    """The value of ``"23 mm"`` in ``unit``, such as ``"m"``.

    A percentage is returned as a fraction, and a drift in dB/s.
    """
    kind, example = _KINDS[unit]
    match = re.fullmatch(rf"({_NUMBER}) ?((?:[^\W\d]|[%°/\"]){{0,20}}(?:\^?2|²)?)", _brief(text))
    if match and not match[2]:
        raise InputError(f'{text!r} has no unit; give {kind} such as "{example}"')
    value = _converted(float(match[1]), _SPELLINGS.get(match[2], match[2]), unit) if match else None
    if value is None or not math.isfinite(value):
        raise InputError(f'{text!r} is not {kind} such as "{example}"')
    if value and not LEAST <= abs(value) <= GREATEST:
        raise InputError(f"{text!r} is far too {'small' if abs(value) < 1 else 'large'} for {kind}")
    return value


def parse_waveguide(text: object) -> Waveguide:
    """A standard name, or inner sizes such as ``2.54x1.27mm``."""
    pattern = rf"({_NUMBER}) ?([^ x\u00d7*]*) ?[x\u00d7*] ?({_NUMBER}) ?(\S*)"
    if not (sizes := re.fullmatch(pattern, _brief(text), re.IGNORECASE)):
        return get_waveguide(str(text))
    a, a_unit, b, unit = sizes.groups()
    return Waveguide.from_sizes(parse_quantity(a + (a_unit or unit), "m"), parse_quantity(b + unit, "m"))


def _brief(text: object) -> str:
    if len(words := " ".join(str(text).split())) > _LONGEST:
        raise InputError(f"{shortened(words, 40)!r} is over the limit of {_LONGEST} characters")
    return words


def _converted(number: float, given: str, unit: str) -> float | None:
    if unit in _VERBATIM:
        return number * _VERBATIM[unit] if given == unit else None
    if re.search("[⁰¹²³⁴-⁹]{2}", given):  # Pint would raise 3600 s to any such power, digit by digit
        return None
    try:
        value = pint.Quantity(number, re.sub(r"\^?2$", "**2", given)).m_as(unit)
    except Exception:  # Pint's parser raises many kinds of error, not all of them its own
        return None
    return float(f"{value:.15g}")  # so that 23 mm is 0.023, not 0.023000000000000003
