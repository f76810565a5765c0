"""The error for bad input, and the checks that raise it."""

import difflib
import math
from collections.abc import Iterable

# Of any size, temperature, power or conductivity, in SI. Far beyond these, the arithmetic overflows.
LEAST, GREATEST = 1e-18, 1e15


class InputError(ValueError):
    """A value, name or file that cannot be used. The message names the cause."""


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{name} must be above zero, not {value:g}")
    if not LEAST <= value <= GREATEST:
        raise InputError(f"{name} cannot be as {'small' if value < 1 else 'large'} as {value:g}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    close = [name for name in names if difflib.get_close_matches(word, [name])]
    # Of those that are as near, the first is the usual one.
    nearest = max(close, key=lambda name: difflib.SequenceMatcher(None, name, word).ratio(), default=None)
    return f"did you mean {nearest!r}?" if nearest else f"choose from {', '.join(names)}"


def require_not_negative(name: str, value: float) -> None:
    if not (math.isfinite(value) and value >= 0):
        raise InputError(f"{name} must be zero or more, not {value:g}")
    if value > GREATEST:
        raise InputError(f"{name} cannot be as large as {value:g}")
