"""What SCPI instruments share."""

from typing import Any, ClassVar

from pymeasure.adapters import Adapter
from pymeasure.instruments import SCPIMixin
from pymeasure.instruments.validators import strict_discrete_set

from .builtin import BuiltInDriver, control
from .errors import InstrumentError
from .link import Link


def zero_or_one(reply: str) -> int:
    if reply not in ("0", "1"):
        raise ValueError("neither 0 nor 1")
    return int(reply)


def switch(header: str, docs: str) -> Any:
    """A property that is True or False."""
    states = {True: 1, False: 0}
    return control(
        f"{header}?",
        f"{header} %d",
        docs,
        cast=zero_or_one,
        validator=strict_discrete_set,
        values=states,
        map_values=True,
    )


def _error(reply: str) -> str | None:
    code, _text = reply.split(",", maxsplit=1)
    return reply if int(code) else None


def check_set_up(link: Link) -> None:
    if error := link.query(":SYSTEM:ERROR?", _error):
        raise InstrumentError(f"{link.name} refused its set-up: {error}")


class ScpiDriver(SCPIMixin, BuiltInDriver):  # pyright: ignore[reportIncompatibleMethodOverride]
    connection: ClassVar[dict[str, Any]] = {**BuiltInDriver.connection, "asrl": {"baud_rate": 9600}}

    def __init__(self, adapter: Adapter | int | str, name: str | None = None, **kwargs: Any) -> None:
        # The mixin's own constructor would hide these arguments from help() and from editors.
        super().__init__(adapter, name, **kwargs)
