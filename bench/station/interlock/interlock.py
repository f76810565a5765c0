"""The only way from a thermal recipe to its instruments: every reading is checked against the limits."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ....analysis import Section
from ....instruments import Clock, Heater, ReadingError, Thermometer
from ....instruments.errors import AboveCurveError
from ...config.schema import ThermalTable
from ...errors import MeasurementError, PlanError
from .ceiling import SLOWEST_LAG, Ceiling
from .coasting import COASTING_SECONDS, Coasting, judge_coasting
from .frozen import FrozenWatch
from .pace import Pace
from .reading import Reading
from .stillness import Stillness
from .trend import Trend

T = TypeVar("T")

_POWER_JUMP = 0.05
_BLIND_HEATING, _BLIND_IDLE = 2.5, 30.0  # seconds for which an instrument may fail, with and without power
_RETRY_PAUSE = 0.2
_STALE = 0.2  # seconds; a change of power is logged as of the reading before it, which must be fresh
_POWER_MARGIN = 1.02
_COLD_SURPRISE = 30
_FAINT_COUNTS = 10  # of the display, by theory; a sample may conduct several times that
_WARM_START = 0.005  # of the span from the cold plate to the limit; noise must not cross the limit again
_WARMING = 2.0  # kelvin; a block that is above the limit may only cool
_LASTING = 10.0  # seconds for which a power has been left alone, as feedback never leaves it
_SURE_SHARE = 0.25  # of the time since the power rose: the slope will surely keep up for that long


class Interlock:
    """Reads about once a second or faster, and hands ``log`` one reading in each ``sample_interval``.

    It may give the heater less than was asked for, to test the hot sensor or to keep the block under the
    limit. Each reading has the power that really flowed. It calls ``arm_trip`` once, as soon as both
    sensors are below the limit: a trip that was armed sooner would act at once.
    """

    def __init__(
        self,
        thermometer: Thermometer,
        heater: Heater,
        clock: Clock,
        limits: ThermalTable,
        section: Section,
        log: Callable[[Reading], None],
        arm_trip: Callable[[], None] | None = None,
    ) -> None:
        self._thermometer, self._heater, self._clock = thermometer, heater, clock
        self.limits, self._log, self._section = limits, log, section
        self._arm_trip = arm_trip
        self._pace = Pace(clock, limits.sample_interval)
        self._unlogged: Reading | None = None
        self._asked = self._watts = self._flowing = self._flicker = 0.0
        self._hot, self._trend, self._cold = FrozenWatch(), Trend(), Stillness()
        self._ceiling: Ceiling | None = None  # from the first power on
        self._asked_at = self._raised_at = -math.inf
        self._cooling_down, self._coolest, self._lag = True, math.inf, SLOWEST_LAG
        self._last: Reading | None = None
        self._last_good: float | None = None
        self.heater_ohms = 0.0  # as last read with power on
        self.watch: Callable[[Reading], None] = lambda _: None  # sees every poll, logged or not
        self.base: float | None = None  # the cold head's temperature before any power
        self.disturbed_at = -math.inf  # when the power was last not the one asked for

    def begin_step(self) -> None:
        """A sensor that was quiet at the last step need not be at this one."""
        self._hot.caution = 1

    @property
    def may_heat(self) -> bool:
        """False until a reading shows both ends below the limit. A run may start while they cool."""
        return not self._cooling_down

    @property
    def ceiling(self) -> float:
        """The most watts that would be given now. It rises by itself if the block can bear more."""
        return self._ceiling.watts if self._ceiling else math.inf

    @property
    def next_reading(self) -> float:
        """When it is due, on the bench's clock."""
        return self._pace.next_poll

    def patience(self) -> float:
        """The seconds for which an instrument may now go on failing."""
        return _BLIND_HEATING if self._watts else _BLIND_IDLE

    def resolution(self, kelvin: float) -> float:
        return self._thermometer.resolution(kelvin)

    def diode_current(self) -> float | None:
        return cast(Any, self._thermometer).diode_current()

    def set_power(self, watts: float) -> None:
        last = self._last
        if not last or self._clock.now() - last.time > _STALE:
            last = self._take(is_row=False)
        if watts and not self._ceiling:
            limit = self.limits.max_temperature
            if not self.may_heat:
                warm = max(last.hot, last.cold)
                raise MeasurementError(
                    f"a sensor reads {warm:g} K; let it cool below max_temperature, {limit:g} K"
                )
            if self._arm_trip:
                last = self._take(is_row=False)
            self._ceiling = Ceiling(self._section, limit, last.cold)
            self.base = self.base or last.cold
        self._asked, self._asked_at = watts, self._last_good or 0.0
        self._apply(self._allowed())

    def read(self) -> Reading:
        """Wait for the next poll, and take it. Raises ``MeasurementError`` if an interlock trips."""
        if (watts := self._allowed()) != self._watts:
            self._apply(watts)
        reading = self._poll()
        if self._watts and self._hot.looks_frozen(self._is_faint):
            self._test_hot_sensor()
            self._hot.caution *= 4  # it is alive, only quiet
            return self._poll()
        return reading

    def read_slowly(self) -> Reading:
        """As ``read``, but some ten seconds on, so that a long wait stays small on disk. Never with power."""
        if self._asked:
            return self.read()
        self._pace.wait_long()
        self._last_good = self._last_good and self._clock.now()  # no reading was missed meanwhile
        return self._take(is_row=True)

    def log_last(self) -> None:
        """A row's power must have flowed since the row before, so one is logged before every change."""
        if reading := self._unlogged:
            self._unlogged = None
            self._log(reading)

    def hot_sensor_is_live(self) -> bool:
        """Ask before trusting a steady reading: a frozen sensor is the steadiest of all."""
        return self._is_faint() or not self._hot.is_worth_testing() or self._test_hot_sensor()

    def allow_for_lag(self, seconds: float) -> None:
        """For a hot sensor that may be slower than any sound one."""
        self._lag = max(seconds, SLOWEST_LAG)

    def coast(self) -> Coasting:
        """Switch off for half a minute, to see how slow the hot sensor is."""
        readings, slope = [self._last or self._poll()], self._trend.slope
        self._apply(0.0)
        while readings[-1].time < readings[0].time + COASTING_SECONDS:
            readings.append(self._poll())
        self._apply(self._allowed())
        self.disturbed_at = readings[-1].time
        cold = sum(reading.cold for reading in readings) / len(readings)
        times, rises = [reading.time for reading in readings], [reading.hot - cold for reading in readings]
        return judge_coasting(times, rises, slope, self._trend.scatter)

    def _allowed(self) -> float:
        return min(self._asked, self.ceiling)

    def _is_faint(self) -> bool:
        """Whether this power might never move the reading, however long it stayed on."""
        if not self._ceiling:
            return True
        kelvin = self._hot.reading
        rise = self._watts / self._ceiling.conductance(kelvin)
        return rise < _FAINT_COUNTS * self._thermometer.resolution(kelvin)

    def _apply(self, watts: float) -> None:
        if watts > self._watts:
            self._raised_at = self._last_good or 0.0
        self.log_last()
        self._watts, self._flowing = watts, 0.0
        self._persist(lambda: self._heater.set_power(watts))

    def _poll(self) -> Reading:
        return self._take(is_row=self._pace.wait())

    def _take(self, *, is_row: bool) -> Reading:
        if self._arm_trip and self.may_heat:
            self._persist(self._arm_trip)
            self._arm_trip = None
        reading = self._persist(self._read)
        self._last_good = reading.time
        self._follow_heater(reading)
        self._follow_sensors(reading)
        self._last = reading
        coming = self._coming_fault(reading)
        fault = self._fault(reading) or coming
        self._unlogged = reading
        if fault or is_row:
            self.log_last()
        if fault:
            too_hot = fault == coming or (self._watts and reading.hot > self.limits.max_temperature)
            raise (PlanError if too_hot and self.limits.powers else MeasurementError)(fault)
        self.watch(reading)
        return reading

    def _follow_sensors(self, reading: Reading) -> None:
        resolution = self._thermometer.resolution(reading.hot)
        self._hot.add(reading.time, reading.hot, resolution, self._watts)
        self._trend.add(reading.time, reading.hot, resolution)
        self._cold.add(reading.cold, self._thermometer.resolution(reading.cold))
        if self._cooling_down:
            self._coolest = min(self._coolest, reading.hot)
            limit = self.limits.max_temperature
            margin = max(_WARM_START * (limit - reading.cold), self._trend.scatter)
            self._cooling_down = max(reading.hot, reading.cold) > limit - margin
        if self._ceiling and self._hot.has_moved:  # a reading that never moves is no evidence of safety
            self._ceiling.follow(reading.time, reading.hot, self._trend.slope, self._watts, self._lag)

    def _follow_heater(self, reading: Reading) -> None:
        if self._watts < self._asked:
            self.disturbed_at = reading.time
        if self._flowing:
            change = abs(reading.power / self._flowing - 1)
            if change > max(_POWER_JUMP, 8 * self._flicker):  # a coarse read-back is never still
                self.disturbed_at = reading.time
            self._flicker += (min(change, 1.0) - self._flicker) / 50
        self._flowing = reading.power if self._watts else 0.0
        if self._watts and reading.current > 0:
            self.heater_ohms = reading.voltage / reading.current

    def _read(self) -> Reading:
        electrical = self._heater.read_power()
        kelvin = self._thermometer.read_temperatures()
        return Reading(kelvin.time, kelvin.hot, kelvin.cold, electrical.voltage, electrical.current)

    def _persist(self, attempt: Callable[[], T]) -> T:
        while True:
            try:
                return attempt()
            except ReadingError as error:
                if isinstance(error, AboveCurveError) and not self._last:
                    self._last_good = None
                    raise  # at once: whether to wait for it to cool is the recipe's to say
                if self._last_good is None:
                    self._last_good = error.time
                if error.time - self._last_good > self.patience():
                    raise
            self._clock.sleep(_RETRY_PAUSE)

    def _fault(self, reading: Reading) -> str | None:
        limits, hottest = self.limits, self.limits.max_temperature
        for end, kelvin in (("hot", reading.hot), ("cold", reading.cold)):
            if kelvin > hottest and not self._cooling_down:
                return f"the {end} sensor reads {kelvin:g} K, above max_temperature, {hottest:g} K"
        if self._cooling_down and reading.hot > max(self._coolest, reading.cold, hottest) + _WARMING:
            return (
                f"the block has warmed from {self._coolest:.4g} K to {reading.hot:.4g} K, above "
                "max_temperature, with its heater off; is something else heating it?"
            )
        if reading.power > _POWER_MARGIN * limits.max_power:
            return f"the heater draws {reading.power * 1e3:.4g} mW, above max_power"
        if self.base is not None and reading.cold > self.base + limits.max_base_rise:
            return (
                f"the cold head has warmed from {self.base:.4g} K to {reading.cold:.4g} K, "
                f"more than max_base_rise, {limits.max_base_rise:g} K; has the compressor stopped?"
            )
        if (
            self._watts
            and self._cold.surprise > _COLD_SURPRISE
            and self._cold.was_noisy(self._thermometer.resolution(reading.cold))
        ):
            return f"the cold sensor is frozen at {reading.cold:g} K"
        return None

    def _coming_fault(self, reading: Reading) -> str | None:
        """A power that is left on, and is taking the block past the limit, whatever the sensor's lag."""
        if not (self._ceiling and self._watts) or reading.time - self._asked_at < _LASTING:
            return None
        limit = self.limits.max_temperature
        ahead = min(SLOWEST_LAG, _SURE_SHARE * (reading.time - self._raised_at))
        if reading.hot + ahead * self._trend.slope > limit or (
            self._watts < self._asked and self._ceiling.rules_out(self._asked)
        ):
            return (
                f"the hot sensor reads {reading.hot:g} K, and {self._asked * 1e3:.4g} mW would take "
                f"the block above max_temperature, {limit:g} K"
            )
        return None

    def _test_hot_sensor(self) -> bool:
        """Only a change of power tells a frozen sensor from a quiet one: switch off until it moves.

        Raises if it never does. False if it jumps up, and so had been stuck for a while.
        """
        stuck, patience = self._hot.reading, self._hot.seconds_to_answer()
        self._apply(0.0)
        reading = self._poll()
        deadline = reading.time + patience
        while reading.hot == stuck:
            if reading.time > deadline:
                raise MeasurementError(f"the hot sensor is frozen at {stuck:g} K: it ignores the heater")
            reading = self._poll()
        self._apply(self._allowed())
        self.disturbed_at = reading.time
        return reading.hot < stuck + 2.5 * self._thermometer.resolution(stuck)
