"""Lets several commands share a run of options, which Typer itself cannot."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass among the parameters, and hand the command the dataclass."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if dataclasses.is_dataclass(each.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def gathering(**values: Any) -> None:
        given = {name: groups[name](*map(values.pop, fields)) for name, fields in members.items()}
        command(**values, **given)

    flat = [
        option.replace(kind=option.KEYWORD_ONLY)
        for name, each in own.items()
        for option in members.get(name, {name: each}).values()
    ]
    vars(gathering)["__signature__"] = inspect.Signature(flat)
    gathering.__annotations__ = {option.name: option.annotation for option in flat}
    return gathering
