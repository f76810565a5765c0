"""How large a config may be, and the reading of TOML within that. docs/configuration.md gives the limits."""

import re
import tomllib
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from ...analysis import InputError


@dataclass(frozen=True)
class Limits:
    size: int = 250_000  # bytes
    levels: int = 16  # of tables and lists, and so the parts of a dotted key too
    key_length: int = 100
    text_length: int = 1000
    values: int = 300  # in a list; hold mode plans its route in a time that goes as their square
    tables: int = 100  # in a list, such as the kinds of lead
    attached_size: int = 10_000_000  # bytes, of all the files that it names


NEW = Limits()
# A run folder may be older than the limits, and must still open.
STORED = Limits(*(10 * limit for limit in astuple(NEW)))

# Strings and comments are matched only to pass over them. Any string may lack its end, so nothing backtracks.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*"{0,5}|"(?:[^"\\\n]|\\.)*"?'''
    r"""|'''(?:[^']|'(?!''))*'{0,5}|'[^'\n]*'?"""
    r"|#[^\n]*|[][{}.,=\n]",
    re.DOTALL,
)
_MOST_DIGITS = 100


def limits_for(*, stored: bool) -> Limits:
    return STORED if stored else NEW


def require_small(path: Path, limits: Limits) -> None:
    """Before it is read. Whatever has no size is left to its reader."""
    try:
        size = path.stat().st_size
    except (OSError, ValueError):
        return
    _check_size(size, path, limits)


def parse_toml(source: str, name: Path | str, limits: Limits = NEW) -> dict[str, Any]:
    _check_size(len(source.encode(errors="replace")), name, limits)
    _check_punctuation(source, name, limits)
    try:
        data = tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {shortened(str(error))}") from None
    except ValueError:  # Python's own limit on digits
        raise InputError(f"{name}: a number is over the limit of {_MOST_DIGITS} digits") from None
    try:
        _check_value(data, "", 0, limits)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return data


def shortened(text: str, most: int = 200) -> str:
    """For a message that quotes what was written, which may be pages long."""
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-(most // 2) :]}"


def _check_size(size: int, name: Path | str, limits: Limits) -> None:
    if size > limits.size:
        raise InputError(f"{name} is over the limit of {limits.size // 1000} kB for a config")


def _check_punctuation(source: str, name: Path | str, limits: Limits) -> None:
    """Before parsing: tomllib recurses into brackets, and a dotted key costs it the square of its parts."""
    depth, parts = 0, 1
    for token in _TOKEN.finditer(source):
        mark = token[0]
        if mark == ".":
            parts += 1
        elif mark in "[]{},=\n":
            depth, parts = max(depth + (mark in "[{") - (mark in "]}"), 0), 1
        if max(depth, parts) > limits.levels:
            line = source.count("\n", 0, token.start()) + 1
            what = "the nesting is" if depth > limits.levels else "a dotted key is"
            raise InputError(f"{name}, line {line}: {what} over the limit of {limits.levels} levels")


def _check_value(value: object, key: str, level: int, limits: Limits) -> None:
    def require(count: int, most: int, what: str) -> None:
        if count > most:
            raise InputError(f"{shortened(key, 60)} has {count} {what}, over the limit of {most}")

    require(level, limits.levels, "levels of nesting")
    if isinstance(value, dict):
        for name, each in value.items():
            if len(name) > limits.key_length:
                raise InputError(
                    f"the key {shortened(name, 40)!r} is over the limit of {limits.key_length} characters"
                )
            _check_value(each, f"{key}.{name}" if key else name, level + 1, limits)
    elif isinstance(value, list):
        require(sum(isinstance(each, dict) for each in value), limits.tables, "entries")
        require(len(value), limits.values, "values")
        for number, each in enumerate(value, 1):
            _check_value(each, f"{key}[{number}]", level + 1, limits)
    elif isinstance(value, str) and key != "sample.notes":
        require(len(value), limits.text_length, "characters")
    elif isinstance(value, int) and abs(value) >= 10**_MOST_DIGITS:
        raise InputError(f"{shortened(key, 60)} is over the limit of {_MOST_DIGITS} digits")
