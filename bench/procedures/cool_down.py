"""Waiting, with the heater off, for the cryostat and the block to cool."""

from collections.abc import Callable

from ...instruments.errors import AboveCurveError
from ..errors import MeasurementError
from ..station.interlock.interlock import Interlock
from ..station.interlock.reading import Reading
from ..station.logbook import Logbook
from .cooling_watch import CoolingWatch
from .progress import Progress
from .regulator.forecast import Forecast

NEAR_SETPOINT = 0.5  # kelvin; the base's loop can do nothing until the plate is that cold


class CoolDown:
    """``time_left`` gives the seconds of the whole run, from a block at some temperature on a cold plate."""

    def __init__(
        self,
        interlock: Interlock,
        cooling: CoolingWatch,
        logbook: Logbook,
        progress: Progress,
        time_left: Callable[[Forecast, float], float | None],
    ) -> None:
        self._interlock, self._cooling = interlock, cooling
        self._logbook, self._progress, self._time_left = logbook, progress, time_left
        self._announced = False

    def until_it_may_heat(self, setpoint: float | None, hold_base: Callable[[], None]) -> None:
        """On the way it holds the base at its ``setpoint``, if it has one."""
        cooling, limit = self._cooling, self._interlock.limits.max_temperature
        cooling.carry_on_from(self._first_reading())
        began_warm = cooling.plate_is_too_warm
        if setpoint:
            near = min(setpoint + NEAR_SETPOINT, limit)
            self.until(lambda: cooling.last.cold < near or cooling.plate_is_cold, "the plate to cool")
            hold_base()
            cooling.forget_the_plate()
        elif began_warm:
            self.until(lambda: cooling.plate_is_cold, "the plate to be cold")
        self.until(lambda: self._interlock.may_heat, f"both sensors to be below {limit:g} K")

    def until(self, is_over: Callable[[], bool], what_for: str) -> None:
        if not (is_over() or self._announced):
            self._announced = True
            self._logbook.note("Cool-down, with the heater off")
        while not is_over():
            self.read(f"waiting for {what_for}", slowly=True)

    def read(self, activity: str, *, slowly: bool) -> Reading:
        """Raises ``MeasurementError`` if what has to cool does not."""
        slowly = slowly and self._cooling.has_seen_the_plate
        reading = self._interlock.read_slowly() if slowly else self._interlock.read()
        self._cooling.add(reading)
        if self._progress.is_due(reading):
            waiting, hot, forecast = self._cooling.outlook()
            left = self._time_left(forecast, hot)
            where = f"block {reading.hot:.3f} K, plate {reading.cold:.3f} K"
            self._progress.tell(f"{where}: {activity}", None if left is None else waiting + left)
        return reading

    def _first_reading(self) -> Reading:
        """Until both sensors are within their curves, nothing shows whether anything is cooling."""
        began = None
        while True:
            try:
                return self._interlock.read() if began is None else self._interlock.read_slowly()
            except AboveCurveError as error:
                if began is None:
                    began = error.time
                    self._logbook.note(f"Warning: {error}. Waiting for it to cool, with the heater off")
                if error.time - began > self._interlock.limits.step_timeout:
                    raise MeasurementError(
                        f"{error}, even after step_timeout; is anything cooling?"
                    ) from None
                self._progress.tell("waiting for the sensors to come within their curves", None)
