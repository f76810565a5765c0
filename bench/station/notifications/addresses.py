"""The Apprise addresses that a user gives. Each is a secret, so no error quotes one."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ....analysis import InputError
from ..apart import NOTIFY_VARIABLE

Notify = str | Sequence[str] | bool | None

# Apprise's own rule, since an address may have spaces and commas inside it.
_BETWEEN = re.compile(r"[\s,;]+(?=[a-z0-9]+://)", re.IGNORECASE)


@dataclass(frozen=True)
class Addresses:
    """``source`` is where the user gave them."""

    urls: tuple[str, ...] = field(default=(), repr=False)
    source: str = ""


def addresses_from(notify: Notify, source: str = "notify") -> Addresses:
    """True stands for those in the environment. A text may hold several."""
    if notify is True:
        if not (notify := in_environment()):
            raise InputError(f"{source} names no address, and {NOTIFY_VARIABLE} is not set")
        source = NOTIFY_VARIABLE
    texts = [notify] if isinstance(notify, str) else notify or []
    return Addresses(tuple(url for text in texts for url in _BETWEEN.split(text.strip())), source)


def in_environment() -> str:
    return os.environ.get(NOTIFY_VARIABLE, "").strip()
