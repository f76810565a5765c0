"""What readings with no power say of the plate and the block: how fast they cool, and whether they do."""

import math
from collections import deque

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.fits.settling import drift
from ..errors import MeasurementError
from ..station.interlock.interlock import Interlock
from ..station.interlock.reading import Reading
from .baseline import FASTEST_PLATE
from .regulator.curves import Curves
from .regulator.forecast import USUAL_COOLER, USUAL_MASS, Forecast, likely_base

_JUDGED_EVERY = 10.0  # seconds
_RECENT_SECONDS, _RECENT_ROWS = 60.0, 24  # both are needed to see the plate through its ripple
_PATIENCE = 1200.0  # seconds; whoever starts the run may yet have to walk to the compressor
_SLOWEST_PLATE, _SLOWEST_BLOCK = 0.3 / 3600, 0.03 / 3600  # K/s; anything slower is not cooling
_BUMP = 2.0  # kelvin, by which a sound cooler may let its plate rise on the way down
_TELLING_FALL = 0.002  # of the block's temperature, to weigh it by
_LAST_FALL, _FEWEST_ROWS = 0.01, 6  # the first is a share of the temperature
_BRISK_COUNTS = 2.5  # of the display, from one reading to the next
_MOSTLY_COPPER = 25.0  # kelvin; below it, a gram of steel passes for many of copper


class CoolingWatch:
    """It keeps only the last few minutes' readings, so a wait of any length takes no more memory.

    A plate is never cold above ``warmest_plate``, and above ``coldest_point`` only once it has stopped
    creeping down. ``setpoint`` is the base's, if that is held.
    """

    last: Reading

    def __init__(
        self,
        interlock: Interlock,
        curves: Curves,
        coldest_point: float,
        warmest_plate: float,
        setpoint: float | None,
    ) -> None:
        self._interlock, self._curves = interlock, curves
        self._coldest_point, self._warmest_plate, self._setpoint = coldest_point, warmest_plate, setpoint
        self.mass = USUAL_MASS  # of the block, over the sample's factor: a fall shows no more
        self._rows: deque[tuple[float, float, float]] = deque()
        self.forget_the_plate()

    def forget_the_plate(self) -> None:
        """As when it has been heated."""
        self._rows.clear()
        self._judged_at = -math.inf
        self._plate_rate: float | None = None  # K/s downward, if it is known
        self.plate = self._coldest = math.inf

    def carry_on_from(self, reading: Reading) -> None:
        """At the start, or after the block has been heated."""
        self._rows.clear()
        self.last = self._before = reading

    @property
    def has_seen_the_plate(self) -> bool:
        return self._plate_rate is not None

    @property
    def plate_is_cold(self) -> bool:
        return self._plate_rate == 0 and self.plate < self._warmest_plate

    @property
    def plate_is_too_warm(self) -> bool:
        """For the coldest point of the plan, or else for any, by its last reading alone."""
        return self.last.cold > (self._coldest_point or self._warmest_plate)

    def seconds_to_reach(self, kelvin: float) -> float:
        """For the block, at its present rate."""
        fall, ahead = self._before.hot - self.last.hot, self.last.hot - kelvin
        return max(ahead, 0.0) * (self.last.time - self._before.time) / fall if fall > 0 else math.inf

    @property
    def last_fall(self) -> Floats:
        """Rows of time and the block's temperature, for as much of its way as shows its rate well."""
        rows = np.array(self._rows)[:, :2]
        return rows[-max(_RECENT_ROWS, int(np.sum(rows[:, 1] < (1 + _LAST_FALL) * self.last.hot))) :]

    @property
    def has_seen_a_fall(self) -> bool:
        return len(self._rows) >= _FEWEST_ROWS

    @property
    def forecast(self) -> Forecast:
        return self.outlook()[2]

    def outlook(self) -> tuple[float, float, Forecast]:
        """The seconds until the plate is cold, the block's temperature then, and the forecast from there."""
        hot, cold = self.last.hot, self.last.cold
        if self.plate_is_cold or (self._plate_rate is None and cold < self._warmest_plate):
            return 0.0, hot, Forecast(self._curves, self._setpoint or min(self.plate, cold), self.mass)
        forecast = Forecast(
            self._curves, self._setpoint or min(likely_base(self._coldest_point), cold), self.mass
        )
        rate = self._plate_rate if self._plate_rate and self._plate_rate > 0 else USUAL_COOLER
        return *forecast.plate_cooling(hot, cold, rate), forecast

    def add(self, reading: Reading) -> None:
        """Raises ``MeasurementError`` if what has to cool does not."""
        self._before, self.last, rows = self.last, reading, self._rows
        rows.append((reading.time, reading.hot, reading.cold))
        while len(rows) > _RECENT_ROWS and reading.time - rows[1][0] >= _PATIENCE:
            rows.popleft()
        if reading.time >= self._judged_at + _JUDGED_EVERY:
            self._judged_at = reading.time
            self._judge(np.array(rows))

    def _judge(self, rows: Floats) -> None:
        self._check_alive(rows[:, 1])
        recent = rows[-max(_RECENT_ROWS, 1 + int(np.sum(rows[:, 0] > self.last.time - _RECENT_SECONDS))) :]
        times, _, cold = recent.T
        if len(recent) < _RECENT_ROWS or times[-1] - times[0] < _RECENT_SECONDS:
            return
        self.plate, moving = float(cold.mean()), drift(times, cold)
        self._plate_rate = float(np.copysign(moving, cold[0] - cold[-1])) if moving > FASTEST_PLATE else 0.0
        if not self._plate_rate and self.plate > self._coldest_point:  # a large cryostat takes days
            creeping = _fall_rate(rows[:, 0], rows[:, 2])
            self._plate_rate = creeping if creeping > _SLOWEST_PLATE else 0.0
        self._coldest = min(self._coldest, self.plate, float(cold[:_FEWEST_ROWS].mean()))
        if min(cold[-3:]) > self._coldest + max(self._interlock.limits.max_base_rise, _BUMP):
            raise MeasurementError(
                f"the cold plate has warmed from {self._coldest:.4g} K to {cold[-1]:.4g} K with the heater "
                "off; has the compressor stopped?"
            )
        if rows[-1, 0] - rows[0, 0] >= _PATIENCE:
            self._check_cooling(rows)
        self._weigh(rows)

    def _check_alive(self, hot: Floats) -> None:
        """A frozen sensor would pass for a block at rest. But a live one slows down before it stops."""
        changes = np.flatnonzero(np.diff(hot))
        if len(changes) > 1 and len(hot) - changes[-1] > _RECENT_ROWS:
            counts = np.abs(np.diff(hot)[changes[-1] - 1 : changes[-1] + 1]) / self._interlock.resolution(
                hot[-1]
            )
            if counts.min() > _BRISK_COUNTS:
                raise MeasurementError(f"the hot sensor is frozen at {hot[-1]:g} K: it has stopped dead")

    def _check_cooling(self, rows: Floats) -> None:
        times, hot, cold = rows.T
        lasted = f"has not cooled for {_PATIENCE / 60:g} min"
        if _fall_rate(times, cold) > _SLOWEST_PLATE:
            return
        if self.plate >= self._warmest_plate:
            raise MeasurementError(
                f"nothing is cooling: the cold plate is at {self.plate:.4g} K, and {lasted}; "
                "is the compressor running?"
            )
        if not self._interlock.may_heat and _fall_rate(times, hot) < _SLOWEST_BLOCK:
            raise MeasurementError(
                f"the block is at {hot[-1]:.4g} K, not below max_temperature, and {lasted}, though the plate "
                f"is at {self.plate:.4g} K; look for stray heat, a loose joint, or a hot sensor that is stuck"
            )

    def _weigh(self, rows: Floats) -> None:
        at, (times, hot, cold) = self._curves.at, rows[:: max(len(rows) // 60, 1)].T.tolist()
        if hot[-1] > _MOSTLY_COPPER and hot[0] - hot[-1] > _TELLING_FALL * hot[0]:
            watts = np.array(
                [at(block).heat - at(plate).heat for block, plate in zip(hot, cold, strict=True)]
            )
            if (joules := float(np.diff(times) @ (watts[1:] + watts[:-1]) / 2)) > 0:
                self.mass = joules / (at(hot[0]).enthalpy - at(hot[-1]).enthalpy)


def _fall_rate(times: Floats, kelvin: Floats) -> float:
    """In K/s, as far as the noise leaves it sure."""
    return drift(times, kelvin) if np.polyfit(times - times[0], kelvin, 1)[0] < 0 else 0.0
