"""The only way from a thermal procedure to its instruments: every reading is checked against the limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ....analysis import Section
from ....instruments import Clock, Heater, ReadingError, Thermometer
from ...errors import MeasurementError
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
_POWER_MARGIN = 1.02
_COLD_SURPRISE = 30
_FAINT_COUNTS = 10  # of the display, by theory; a sample may conduct several times that
_WARM_START = 0.005  # of the span from the cold plate to the limit; noise must not cross the limit again
_LASTING = 10.0  # seconds for which a power has been left alone, as feedback never leaves it
_SURE_SHARE = 0.25  # of the time since the power rose: the slope will surely keep up for that long


@dataclass(frozen=True)
class Limits:
    temperature: float
    power: float
    base_rise: float


class Interlock:
    """Reads about once a second or faster, and hands ``log`` one sample in each ``interval``.

    It may give the heater less than was asked for, to test the hot sensor or to keep the block under the
    limit. Each sample has the power that really flowed.
    """

    def __init__(
        self,
        thermometer: Thermometer,
        heater: Heater,
        clock: Clock,
        limits: Limits,
        interval: float,
        log: Callable[[Reading], None],
        section: Section,
    ) -> None:
        self._thermometer, self._heater, self._clock = thermometer, heater, clock
        self._limits, self._log, self._section = limits, log, section
        self._pace = Pace(clock, interval)
        self._unlogged: Reading | None = None
        self._asked = self._watts = self._flowing = self._flicker = 0.0
        self._hot, self._trend, self._cold = FrozenWatch(), Trend(), Stillness()
        self._ceiling: Ceiling | None = None  # from the first power on
        self._asked_at = self._raised_at = -math.inf
        self._cooling_down, self._lag = True, SLOWEST_LAG
        self._last: Reading | None = None
        self._last_good: float | None = None
        self.heater_ohms = 0.0  # as last read with power on
        self.watch: Callable[[Reading], None] = lambda _: None  # sees every poll, logged or not
        self.base: float | None = None  # the cold head's temperature in the baseline
        self.disturbed_at = -math.inf  # when the power was last not the one asked for

    def begin_step(self) -> None:
        """A sensor that was quiet at the last step need not be at this one."""
        self._hot.caution = 1

    @property
    def may_heat(self) -> bool:
        """False until a sample shows the block below the limit. One that starts above it may cool first."""
        return not self._cooling_down

    @property
    def ceiling(self) -> float:
        """The most watts that would be given now. It rises by itself if the block can bear more."""
        return self._ceiling.watts if self._ceiling else math.inf

    def set_power(self, watts: float) -> None:
        if watts and not self._ceiling:
            last, limit = self._last or self._poll(), self._limits.temperature
            if not self.may_heat:
                raise MeasurementError(
                    f"the hot sensor reads {last.hot:g} K; let it cool below max_temperature, {limit:g} K"
                )
            self._ceiling = Ceiling(self._section, limit, last.cold)
        self._asked, self._asked_at = watts, self._last_good or 0.0
        self._apply(self._allowed())

    def sample(self) -> Reading:
        """Wait for the next poll, and take it. Raises ``MeasurementError`` if an interlock trips."""
        if (watts := self._allowed()) != self._watts:
            self._apply(watts)
        sample = self._poll()
        if self._watts and self._hot.looks_frozen(self._is_faint):
            self._test_hot_sensor()
            self._hot.caution *= 4  # it is alive, only quiet
            return self._poll()
        return sample

    def log_last(self) -> None:
        """A row's power must have flowed since the row before, so one is logged before every change."""
        if sample := self._unlogged:
            self._unlogged = None
            self._log(sample)

    def hot_sensor_is_live(self) -> bool:
        """Ask before trusting a steady reading: a frozen sensor is the steadiest of all."""
        return self._is_faint() or not self._hot.is_worth_testing() or self._test_hot_sensor()

    def allow_for_lag(self, seconds: float) -> None:
        """For a hot sensor that may be slower than any sound one."""
        self._lag = max(seconds, SLOWEST_LAG)

    def coast(self) -> Coasting:
        """Switch off for half a minute, to see how slow the hot sensor is."""
        samples, slope = [self._last or self._poll()], self._trend.slope
        self._apply(0.0)
        while samples[-1].time < samples[0].time + COASTING_SECONDS:
            samples.append(self._poll())
        self._apply(self._allowed())
        self.disturbed_at = samples[-1].time
        cold = sum(sample.cold for sample in samples) / len(samples)
        times, rises = [sample.time for sample in samples], [sample.hot - cold for sample in samples]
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
        row_is_due = self._pace.wait()
        sample = self._persist(self._read)
        self._last_good = sample.time
        self._follow_heater(sample)
        self._follow_sensors(sample)
        self._last = sample
        fault = self._fault(sample) or self._coming_fault(sample)
        self._unlogged = sample
        if fault or row_is_due:
            self.log_last()
        if fault:
            raise MeasurementError(fault)
        self.watch(sample)
        return sample

    def _follow_sensors(self, sample: Reading) -> None:
        resolution = self._thermometer.resolution(sample.hot)
        self._hot.add(sample.time, sample.hot, resolution, self._watts)
        self._trend.add(sample.time, sample.hot, resolution)
        self._cold.add(sample.cold, self._thermometer.resolution(sample.cold))
        if self._cooling_down:
            limit = self._limits.temperature
            self._cooling_down = sample.hot > limit - _WARM_START * (limit - sample.cold)
        if self._ceiling and self._hot.has_moved:  # a reading that never moves is no evidence of safety
            self._ceiling.follow(sample.time, sample.hot, self._trend.slope, self._watts, self._lag)

    def _follow_heater(self, sample: Reading) -> None:
        if self._watts < self._asked:
            self.disturbed_at = sample.time
        if self._flowing:
            change = abs(sample.power / self._flowing - 1)
            if change > max(_POWER_JUMP, 8 * self._flicker):  # a coarse read-back is never still
                self.disturbed_at = sample.time
            self._flicker += (min(change, 1.0) - self._flicker) / 50
        self._flowing = sample.power if self._watts else 0.0
        if self._watts and sample.current > 0:
            self.heater_ohms = sample.voltage / sample.current

    def _read(self) -> Reading:
        electrical = self._heater.read_power()
        kelvin = self._thermometer.read_temperatures()
        return Reading(kelvin.time, kelvin.hot, kelvin.cold, electrical.voltage, electrical.current)

    def _persist(self, attempt: Callable[[], T]) -> T:
        while True:
            try:
                return attempt()
            except ReadingError as error:
                if self._last_good is None:
                    self._last_good = error.time
                if error.time - self._last_good > (_BLIND_HEATING if self._watts else _BLIND_IDLE):
                    raise
            self._clock.sleep(_RETRY_PAUSE)

    def _fault(self, sample: Reading) -> str | None:
        limits = self._limits
        for end, kelvin in (("hot", sample.hot), ("cold", sample.cold)):
            if kelvin > limits.temperature and not (end == "hot" and self._cooling_down):
                return f"the {end} sensor reads {kelvin:g} K, above max_temperature, {limits.temperature:g} K"
        if sample.power > _POWER_MARGIN * limits.power:
            return f"the heater draws {sample.power * 1e3:.4g} mW, above max_power"
        if self.base is not None and sample.cold > self.base + limits.base_rise:
            return (
                f"the cold head has warmed from {self.base:.4g} K to {sample.cold:.4g} K, "
                f"more than max_base_rise, {limits.base_rise:g} K"
            )
        if (
            self._watts
            and self._cold.surprise > _COLD_SURPRISE
            and self._cold.was_noisy(self._thermometer.resolution(sample.cold))
        ):
            return f"the cold sensor is frozen at {sample.cold:g} K"
        return None

    def _coming_fault(self, sample: Reading) -> str | None:
        """A power that is left on, and is taking the block past the limit, whatever the sensor's lag."""
        if not (self._ceiling and self._watts) or sample.time - self._asked_at < _LASTING:
            return None
        limit = self._limits.temperature
        ahead = min(SLOWEST_LAG, _SURE_SHARE * (sample.time - self._raised_at))
        if sample.hot + ahead * self._trend.slope > limit or (
            self._watts < self._asked and self._ceiling.rules_out(self._asked)
        ):
            return (
                f"the hot sensor reads {sample.hot:g} K, and {self._asked * 1e3:.4g} mW would take the block "
                f"above max_temperature, {limit:g} K"
            )
        return None

    def _test_hot_sensor(self) -> bool:
        """Only a change of power tells a frozen sensor from a quiet one: switch off until it moves.

        Raises if it never does. False if it jumps up, and so had been stuck for a while.
        """
        stuck, patience = self._hot.reading, self._hot.seconds_to_answer()
        self._apply(0.0)
        sample = self._poll()
        deadline = sample.time + patience
        while sample.hot == stuck:
            if sample.time > deadline:
                raise MeasurementError(f"the hot sensor is frozen at {stuck:g} K: it ignores the heater")
            sample = self._poll()
        self._apply(self._allowed())
        self.disturbed_at = sample.time
        return sample.hot < stuck + 2.5 * self._thermometer.resolution(stuck)
