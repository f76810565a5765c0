"""A recipe with its PyMeasure parameters. These have the names of the config's keys, and are in SI."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from pymeasure.experiment import FloatParameter, IntegerParameter, Procedure
from pymeasure.experiment.parameters import VectorParameter

from ...analysis import InputError, Section
from ..runs.records import SWEEP_COLUMNS, THERMAL_COLUMNS, Step, ThermalStep
from ..station.bench import Bench
from ..station.interlock.interlock import Interlock
from ..station.logbook import Logbook
from .cool_down import NEAR_SETPOINT, CoolDown
from .cooling_watch import CoolingWatch
from .progress import Progress
from .regulator.curves import Curves
from .regulator.forecast import USUAL_COOLER, USUAL_MASS, Forecast, likely_base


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

    section: Section

    def attach(self, bench: Bench, logbook: Logbook, interlock: Interlock | None) -> None:
        self.bench, self.logbook, self._interlock = bench, logbook, interlock

    @property
    def steps(self) -> Sequence[Step]:
        """Those that are finished. One that is only asked for its duration has none."""
        return self.logbook.steps if hasattr(self, "logbook") else ()

    @property
    def returns(self) -> Sequence[ThermalStep]:
        return self.logbook.returns if hasattr(self, "logbook") else ()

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

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.section.material, self.section.area, self.section.length)

    @property
    def coldest_point(self) -> float:
        """A little below it, in K; or zero if that is not known."""
        return 0.0

    @property
    def warmest_plate(self) -> float:
        return self.max_temperature

    def seconds_to_measure(self, forecast: Forecast, hot: float) -> float | None:
        """All that is left of the run, from a block at ``hot`` on a cold plate. A script's is not known."""
        return None

    def expectation(self, hot: float, cold: float, setpoint: float | None) -> tuple[float | None, str | None]:
        """The seconds of a run that begins with these readings, and what that assumes."""
        is_warm = cold > (setpoint + NEAR_SETPOINT if setpoint else self.warmest_plate)
        forecast = Forecast(self.curves, setpoint or (likely_base(self.coldest_point) if is_warm else cold))
        waiting, hot = forecast.plate_cooling(hot, cold, USUAL_COOLER) if is_warm else (0.0, hot)
        if (seconds := self.seconds_to_measure(forecast, hot)) is None:
            return None, None
        cooler = f", and the plate cools by {USUAL_COOLER * 60:g} K a minute" * is_warm
        return waiting + seconds, f"the block is {USUAL_MASS * 1e3:g} g of copper{cooler}"

    def wait_for_the_cold(self, setpoint: float | None, hold_base: Callable[[], None]) -> None:
        """Until the heater may be used, with the base held at its ``setpoint`` if it has one."""
        self.progress = Progress(self.logbook)
        coldest = setpoint + NEAR_SETPOINT if setpoint else self.coldest_point
        self.cooling = CoolingWatch(self.interlock, self.curves, coldest, self.warmest_plate, setpoint)
        self.cool_down = CoolDown(
            self.interlock, self.cooling, self.logbook, self.progress, self.seconds_to_measure
        )
        self.cool_down.until_it_may_heat(setpoint, hold_base)


class AnalyzerProcedure(BenchProcedure):
    """The set-up of any sweep. By itself, it heads the readings of a script."""

    start: Any = FloatParameter("Start", units="Hz", maximum=1e13)
    stop: Any = FloatParameter("Stop", units="Hz", maximum=1e13)
    points: Any = IntegerParameter("Points")
    averages: Any = IntegerParameter("Averages")
    sweep_time: Any = FloatParameter("Sweep time", units="s")
    power: Any = FloatParameter("Source power", units="dBm")

    DATA_COLUMNS = SWEEP_COLUMNS
