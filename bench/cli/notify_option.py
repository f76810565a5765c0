"""``--notify``, whose values are secrets that no error may quote."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..station.notifications.courier import Courier

_OPTION = "--notify"
_BARE = "\0"  # stands for no value, and no command line can hold it


def _option(purpose: str) -> typer.models.OptionInfo:
    return typer.Option(_OPTION, metavar="URL...", help=purpose, show_default=False)


Notify = Annotated[
    list[str] | None, _option("Apprise addresses to send word to. Default: those in COLDGUIDE_NOTIFY.")
]
NotifyTest = Annotated[
    list[str] | None, _option("Send a test to these Apprise addresses, or else to those in COLDGUIDE_NOTIFY.")
]


def one_address_each(arguments: Iterable[str]) -> list[str]:
    """The option takes any number of addresses, where Typer would take just one."""
    words: list[str] = []
    for word in arguments:
        if words[-1:] == [_OPTION]:
            if not _is_address(word) and (word.startswith("-") or os.path.exists(word)):  # noqa: PTH110
                words.append(_BARE)
        elif (
            _is_address(word) and words and (words[-2:-1] == [_OPTION] or words[-1].startswith(f"{_OPTION}="))
        ):
            words.append(_OPTION)
        words.append(word)
    return [*words, _BARE] if words[-1:] == [_OPTION] else words


def without_addresses(message: str, arguments: list[str]) -> str:
    """An error's message, which may quote an address that was typed in the wrong place, or mistyped."""
    if any(word.startswith(_OPTION) for word in arguments):
        hidden = "(not shown, in case one is a mistyped address)"
        message = re.sub(r"(?s)(unexpected extra argument\S*) \(.*\)(?= \(see )", rf"\1 {hidden}", message)
    for word in sorted(filter(_is_address, arguments), key=len, reverse=True):
        for form in (word, repr(word)[1:-1], str(Path(word))):
            message = message.replace(form, "<an address>")
    return message


def _is_address(word: str) -> bool:
    return "://" in word and not word.startswith("-")


@contextlib.contextmanager
def courier_for(notify: list[str] | None) -> Iterator["Courier"]:
    from ..station.notifications.addresses import addresses_from, in_environment
    from ..station.notifications.courier import Courier

    given = [word for word in notify or [] if word != _BARE]
    with Courier(addresses_from(given or bool(notify or in_environment()), _OPTION)) as courier:
        try:
            yield courier
        finally:
            with contextlib.suppress(KeyboardInterrupt):  # it ends the wait, and changes no exit status
                courier.close()
