"""A recipe with its PyMeasure parameters. These have the names of the config's keys, and are in SI."""

import re
from collections.abc import Iterable
from typing import Any

from pymeasure.experiment import FloatParameter, IntegerParameter, Procedure
from pymeasure.experiment.parameters import VectorParameter

from ...analysis import InputError, Section
from ..runs.records import SWEEP_COLUMNS, THERMAL_COLUMNS
from ..station.bench import Bench
from ..station.interlock.interlock import Interlock
from ..station.logbook import Logbook


class NumbersParameter(VectorParameter):
    """A list of any length, where PyMeasure's has a fixed one."""

    def convert(self, value: str | Iterable[float]) -> list[float]:
        items = re.findall(r"[^\s,\[\]]+", value) if isinstance(value, str) else value
        try:
            return [float(item) for item in items]
        except (TypeError, ValueError):
            wanted = f"a list of plain numbers, in {self.units}"
            raise InputError(f"{self.name} must be {wanted}, not {value!r:.60}") from None

    def __str__(self) -> str:
        return " ".join(map(repr, self._value or []))


class BenchProcedure(Procedure):
    """Its recipe uses the same ``bench`` as a script does, and writes its steps in the ``logbook``.

    The head of a run's readings names its class, which PyMeasure imports to load them. So none may move.
    """

    def run_on(self, bench: Bench, logbook: Logbook, interlock: Interlock | None, section: Section) -> None:
        self.bench, self.logbook, self._interlock, self.section = bench, logbook, interlock, section
        self.recipe()

    def recipe(self) -> None:
        raise NotImplementedError

    def execute(self) -> None:
        raise InputError("this procedure has no config; coldguide.bench.make_procedure gives one that runs")


class HeaterProcedure(BenchProcedure):
    """The limits of any thermal run. By itself, it heads the readings of a script."""

    max_temperature: Any = FloatParameter("Maximum temperature", units="K")
    max_power: Any = FloatParameter("Maximum power", units="W")
    max_base_rise: Any = FloatParameter("Maximum rise of the base", units="K")
    sample_interval: Any = FloatParameter("Sample interval", units="s")

    DATA_COLUMNS = THERMAL_COLUMNS

    @property
    def interlock(self) -> Interlock:
        """For what it knows of the sensors. The power is set through the bench."""
        assert self._interlock
        return self._interlock


class AnalyzerProcedure(BenchProcedure):
    """The set-up of any sweep. By itself, it heads the readings of a script."""

    start: Any = FloatParameter("Start", units="Hz", maximum=1e13)
    stop: Any = FloatParameter("Stop", units="Hz", maximum=1e13)
    points: Any = IntegerParameter("Points")
    averages: Any = IntegerParameter("Averages")
    sweep_time: Any = FloatParameter("Sweep time", units="s")
    power: Any = FloatParameter("Source power", units="dBm")

    DATA_COLUMNS = SWEEP_COLUMNS
