"""The conductivity-integral measurement by feedback: take the block to each temperature, and hold it."""

from dataclasses import replace

from ..runs.records import ThermalStep
from ..station.interlock.reading import Reading
from ..text import format_duration
from .descent import DescentProcedure
from .regulator.learning import BlockModel
from .regulator.mounting import Mounting
from .regulator.point import HeldPoint, seconds_to_hold
from .regulator.regulator import Regulator
from .route import Visit

_LONGER_CLOSURES = (12, 18, 24, 30)  # settle windows
_POOR = 10  # times the precision
_PLAIN_OFFSET = 0.05  # kelvin; a larger rise with no power may well be real


class HoldProcedure(DescentProcedure):
    _climbed_to: Visit | None = None

    def recipe(self) -> None:
        if not self.kept_baseline:
            self.descend()
        baseline = self.baseline()
        offset = baseline.rise_k if abs(baseline.rise_k) < _PLAIN_OFFSET else 0.0
        self._start_feedback(baseline.hot_k - offset, offset, self.bench.read())
        self.climb()

    def climb(self) -> None:
        while ahead := self.route().up(self.model.forecast, after=self._climbed_to):
            if ahead[0].way == "up":
                self._climbed_to = ahead[0]
            self.make_visit(ahead[0])

    def make_visit(self, visit: Visit) -> None:
        title = self.title(visit)
        self.begin(visit.number, f"{title}: {visit.target:g} K")
        point = HeldPoint(
            self.model, self.regulator, visit.target, self.model.base, self.precision, self.settle_window
        )
        self.interlock.watch = lambda reading: point.observe(reading, self.interlock.resolution(reading.hot))
        point.wait = self.wait_at(visit)
        step = self._hold(visit, point)
        if visit.way == "back":
            step = self._watch_stores(visit, point, step)
        self.interlock.log_last()
        (self.logbook.add_return if visit.again else self.logbook.add_step)(step)
        verdict = f"about {step.power_w * 1e3:.3g} mW" if step.settled else "NOT steady"
        verdict += f" after {format_duration(point.elapsed)}"
        self.logbook.note(f"{title}: {f'skipped: {step.skipped}' if step.skipped else verdict}")

    def _start_feedback(self, base: float, offset: float, first: Reading) -> None:
        self.model = BlockModel(self.curves, base, offset, first)
        self.regulator = Regulator(self.model, self.max_power, self.max_temperature - offset)
        self.mounting = Mounting(self.model, self.interlock)

    def _hold(self, visit: Visit, point: HeldPoint) -> ThermalStep:
        resolution, settled = self.interlock.resolution(point.target), False
        while not (settled or point.skipped or point.elapsed > self.step_timeout):
            self.bench.set_power(point.power(resolution, self.interlock.ceiling))
            reading = self.bench.read()
            self.mounting.check()
            # A test of the sensor switches the heater off, which may start the hold afresh.
            settled = (
                point.is_long_enough() and self.interlock.hot_sensor_is_live() and point.is_long_enough()
            )
            if self.progress.is_due(reading):
                doing = f"{'holding' if point.arrived else 'heading for'} {point.target:g} K"
                self.progress.tell(
                    f"{self.model.hot:.3f} K, {doing}", point.seconds_left() + self._seconds_after(visit)
                )
        step = self.step_of(point.window, settled=settled)
        return replace(step, power_w=point.heat, target_k=point.target, skipped=point.skipped)

    def _watch_stores(self, visit: Visit, point: HeldPoint, down: ThermalStep) -> ThermalStep:
        """If the heat is not as it was on the way up, stay and watch the stores run down."""
        up, offset = self.done[visit.number], self.model.offset
        if not down.settled:
            return down
        if abs(gap := self.ratio(up, offset) / self.ratio(down, offset) - 1) > _POOR * self.precision:
            self.logbook.note(f"Closure: up and down differ by {gap:+.2%}, so this hold goes on")
            for windows in _LONGER_CLOSURES:
                point.shortest = min(windows * self.settle_window, self.step_timeout / 2)
                down = self._hold(visit, point)
                if not down.settled or abs(point.drift) < self.precision / 4:
                    break
        return down

    def _seconds_after(self, visit: Visit) -> float:
        model = self.model
        ahead = self.route([visit]).up(model.forecast, after=self._climbed_to)
        holds = (
            self.wait_at(each) + seconds_to_hold(model, each.target, self.precision, self.settle_window)
            for each in ahead
        )
        return sum(holds) + model.forecast.seconds_through(
            [each.target for each in (visit, *ahead)], self.max_power
        )
