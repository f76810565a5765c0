"""Warnings about the command line itself: an option that was given twice, or that has no effect.

They go into the ``warnings`` of the command's JSON, and to stderr as it ends.
"""

import collections
import contextlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from typer.core import TyperCommand, TyperOption

from .notify_option import without_addresses


@dataclass
class _CommandLine:
    arguments: list[str]
    given: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


_current: ContextVar[_CommandLine] = ContextVar("command line")


@contextlib.contextmanager
def watching(arguments: list[str]) -> Iterator[list[str]]:
    """It gives the list that gathers the warnings."""
    token = _current.set(line := _CommandLine(arguments))
    try:
        yield line.warnings
    finally:
        _current.reset(token)


class WatchedCommand(TyperCommand):
    """Notes which options were typed, and warns of one that takes a single value and was given more."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        for option, times in collections.Counter(order).items():
            if isinstance(option, TyperOption) and not ctx.resilient_parsing:
                _line().given.update(option.opts)
                if times > 1 and not (option.multiple or option.is_flag):
                    _warn_of_repeat(option.opts[0], times, values[option.name or ""])
        return rest


def last_of_each(option: str, pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For an option such as ``--column hot=2``, which may be repeated, but takes one value for each name."""
    pairs = list(pairs)
    last = dict(pairs)
    for name, times in collections.Counter(name for name, _ in pairs).items():
        if times > 1:
            _warn_of_repeat(f"{option} {name}", times, last[name])
    return last


def was_given(option: str) -> bool:
    """Typed, and not just left at its default."""
    return option in _line().given


def warn_if_given(options: Iterable[str], reason: str) -> None:
    for option in filter(was_given, options):
        warn_of_unused(option, reason)


def warn_of_unused(option: str, reason: str) -> None:
    warn(f"{option} was not used, since {reason}")


def warn(text: str) -> None:
    line = _line()
    if (text := without_addresses(text, line.arguments)) not in line.warnings:
        line.warnings.append(text)


def with_option_warnings(summary: object) -> object:
    """A command's JSON, with these first among its ``warnings``, or among those of each result in it."""
    if not (isinstance(summary, dict) and (ours := _line().warnings)):
        return summary
    if "warnings" in summary:
        return summary | {"warnings": [*ours, *summary["warnings"]]}
    return {key: with_option_warnings(value) for key, value in summary.items()}


def _warn_of_repeat(option: str, times: int, value: str) -> None:
    warn(f"{option} was given {'twice' if times == 2 else f'{times} times'}; the last, {value}, is used")


def _line() -> _CommandLine:
    return _current.get(_CommandLine([]))
