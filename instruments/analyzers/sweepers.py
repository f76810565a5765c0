"""HP sweepers, at an address of their own or behind an 8757's passthrough."""

from collections.abc import Callable
from typing import Any, ClassVar

from pymeasure.instruments.validators import strict_discrete_set

from ..builtin import BuiltInDriver, control, finite, positive
from ..link import LinkSettings

# The timeout is for each chunk, and a chunk of an 8757's trace takes about a second.
CONNECTION = {"read_termination": "\n", "write_termination": "\n", "timeout": 3000, "chunk_size": 4096}
PAUSES = (0.1, 0.5, 2.0)


def _frequency(code: str, docs: str) -> Any:
    return control(f"OP{code}", f"{code}%.6fGZ", docs, validator=positive, set_process=lambda hz: hz / 1e9)


def _power(unit: str) -> Any:
    return control("OPPL", f"PL%.2f{unit}", "Control the output level in dBm.", validator=finite)


class Sweeper(BuiltInDriver):
    """The 8340's codes. A sweeper takes a value beyond its limits as the nearest limit, so read it back."""

    connection: ClassVar[dict[str, Any]] = CONNECTION
    _on_write: Callable[[], None] | None = None  # tells the analyzer in front of it

    start_frequency = _frequency("FA", "Control the start of the sweep in Hz, before any multiplier.")
    stop_frequency = _frequency("FB", "Control the end of the sweep in Hz, before any multiplier.")
    power = _power("DB")
    sweep_time = control(
        "OPST",
        "ST%.0fMS",
        "Control the duration of one sweep in s.",
        validator=positive,
        set_process=lambda seconds: 1e3 * seconds,
    )
    output_enabled = control(
        None,
        "RF%d",
        "Set whether RF is on (bool). The sweeper has no query for it.",
        validator=strict_discrete_set,
        values=(True, False),
    )

    def write(self, command: str, **kwargs: Any) -> None:
        """Send a command. Keywords go to the adapter."""
        if self._on_write:
            self._on_write()
        super().write(command, **kwargs)

    def shutdown(self) -> None:
        """Switch RF off."""
        self.output_enabled = False
        super().shutdown()


class HP8350B(Sweeper):
    """The HP 8350B sweep oscillator, with an 83500-series plug-in."""

    link_settings = LinkSettings("HP 8350B", "OI", "8350", pauses=PAUSES)
    power = _power("DM")


class HP8340(Sweeper):
    """The HP 8340 and 8341 synthesized sweepers."""

    link_settings = LinkSettings("HP 8340", "OI", "834[01]", pauses=PAUSES)


class HP8360(Sweeper):
    """An HP 8360-series synthesized sweeper, set to its analyzer language."""

    # What it calls itself in this language is not documented, so the 8340's name is taken too.
    link_settings = LinkSettings("HP 8360", "OI", r"836\d|834[01]", pauses=PAUSES)


SWEEPERS: dict[str, type[Sweeper]] = {"hp-8350b": HP8350B, "hp-8340": HP8340, "hp-8360": HP8360}
