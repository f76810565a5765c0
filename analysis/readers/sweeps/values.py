"""The numbers in a line of a Touchstone file or a CITIfile."""

import math

from ...errors import InputError


def numbers(words: list[str], path: object, line: int) -> list[float]:
    try:
        values = list(map(float, words))
        if math.isfinite(sum(values)):
            return values
    except ValueError:
        pass
    return [_number(word, f"{path}, line {line}, column {at}") for at, word in enumerate(words, start=1)]


def _number(word: str, place: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not value < math.inf:  # minus infinity is how some programs write no signal in dB
        raise InputError(f"{place}: {word.strip()[:30]!r} is not a number")
    return value
