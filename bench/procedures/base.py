"""What the procedures share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pymeasure.experiment import Parameter, Procedure

from ...analysis import Section
from ...instruments import Clock
from ..runs.records import Step, ThermalStep


class Bench(Protocol):
    """What a procedure may use of a station."""

    start: float

    @property
    def clock(self) -> Clock: ...

    @property
    def roles(self) -> Mapping[str, Any]: ...

    def ask_operator(self, request: str, *, sample_inserted: bool) -> None: ...

    def make_safe(self) -> None: ...


@dataclass(frozen=True)
class Sitting:
    """``finished`` holds the steps of the segments before this one, and ``returns`` their returns."""

    bench: Bench
    section: Section
    segment: int = 1
    finished: Sequence[Step] = ()
    returns: Sequence[ThermalStep] = ()


class NumbersParameter(Parameter):
    """A list of any length; PyMeasure's ``VectorParameter`` has a fixed one."""

    def convert(self, value: Any) -> list[float]:
        return [float(item) for item in (value.split() if isinstance(value, str) else value)]

    def __str__(self) -> str:
        return " ".join(map(repr, self._value or []))


class BenchProcedure(Procedure):
    """Beside PyMeasure's ``results`` and ``progress``, it emits each finished ``step``, a ``note`` at each
    turn of events, and its latest ``activity``. PyMeasure builds one with no ``sitting`` to load a file."""

    sitting: Sitting

    def __init__(self, sitting: Sitting | None = None, **parameters: Any) -> None:
        super().__init__(**parameters)
        if sitting is not None:
            self.sitting = sitting

    def shutdown(self) -> None:
        self.sitting.bench.make_safe()

    def report(self, fraction: float, activity: str) -> None:
        self.emit("activity", activity)
        self.emit("progress", 100 * fraction)
