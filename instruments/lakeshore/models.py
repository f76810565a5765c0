"""How the Lake Shore models differ."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..link import Manners

_SCANNED = tuple(f"D{number}" for number in range(1, 6))
# Any current in milliamps may be set. These are allowed on every output, at either resistance setting.
_ADJUSTABLE = tuple(milliamps / 1e3 for milliamps in range(100, 708))
_OPEN_OR_SHORT = {1: "is open", 2: "is shorted, or has reached the compliance voltage"}


@dataclass(frozen=True)
class InputTypes:
    """The reply to ``INTYPE?`` has at least so many ``fields``, and the first is the kind of sensor.

    ``diodes`` gives the current in A of each kind that is a diode; that of the ``adjustable_diode`` is a
    setting of its own. A kind that is not among the ``others`` either says nothing: "disabled", or "special".
    Where inputs share their kind, they are asked for by the name of their ``groups``.
    """

    fields: int
    others: range
    diodes: Mapping[int, float] = field(default_factory=dict)
    adjustable_diode: int | None = None
    groups: Mapping[str, str] = field(default_factory=dict)


_TYPES_218 = InputTypes(1, range(2, 6), {0: 10e-6, 1: 10e-6}, groups={"A": "1234", "B": "5678"})
_TYPES_331 = InputTypes(2, range(2, 8), {0: 10e-6, 1: 10e-6, 8: 1e-3, 9: 1e-3})
_TYPES_340 = InputTypes(5, range(3, 13), {1: 10e-6, 2: 10e-6})
_NEWER_TYPES = InputTypes(5, range(2, 6), adjustable_diode=1)


@dataclass(frozen=True)
class Model:
    """``outputs`` gives the maximum currents in A that each heater output can be set to. Its top range
    gives that current, and each range below it a tenth of the power."""

    number: int
    inputs: tuple[str, ...]
    baud_rate: int
    outputs: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    ranges: int = 3
    # The older dialect: RANGE names no output, CMODE and CSET stand for OUTMODE, and one query a message.
    older: bool = False
    finest_kelvin: float = 1e-4
    digits: int = 5
    heater_faults: Mapping[int, str] = field(default_factory=lambda: _OPEN_OR_SHORT)
    harmless_status: int = 0
    input_types: InputTypes = _NEWER_TYPES

    @property
    def manners(self) -> Manners:
        return Manners(f"Lake Shore {self.number}", "*IDN?", rf"^LSCI, *MODEL{self.number}", silence=0.05)

    def check_input(self, name: str) -> None:
        if name not in self.inputs:
            raise ValueError(
                f"the Lake Shore {self.number} has no input {name!r}; choose from {', '.join(self.inputs)}"
            )

    def check_output(self, output: int) -> None:
        if output not in self.outputs:
            known = " or ".join(map(str, self.outputs))
            choice = f"heater output {output}; choose {known}" if known else "heater output"
            raise ValueError(f"the Lake Shore {self.number} has no {choice}")


MODELS = {
    f"lakeshore-{model.number}": model
    for model in (
        Model(218, tuple("12345678"), 9600, older=True, finest_kelvin=1e-3, input_types=_TYPES_218),
        Model(224, ("A", "B", "C1", "C2", "C3", "C4", "C5", *_SCANNED), 57600),
        Model(331, ("A", "B"), 9600, {1: (1.0,)}, older=True, input_types=_TYPES_331),
        Model(335, ("A", "B"), 57600, {1: _ADJUSTABLE, 2: _ADJUSTABLE}),
        Model(336, ("A", "B", "C", "D", *_SCANNED), 57600, {1: _ADJUSTABLE, 2: _ADJUSTABLE}),
        Model(
            340,
            ("A", "B", "C", "D"),
            9600,
            {1: (0.25, 0.5, 1.0, 2.0)},
            ranges=5,
            older=True,
            finest_kelvin=1e-3,
            digits=6,
            heater_faults={5: "is open", 6: "is shorted, or is below 10 ohm"},
            harmless_status=2,  # "old reading": not renewed since it was last asked for
            input_types=_TYPES_340,
        ),
        Model(350, ("A", "B", "C", "D", *_SCANNED), 57600, {1: _ADJUSTABLE, 2: (0.1,)}, ranges=5),
    )
}
