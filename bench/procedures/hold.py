"""The conductivity-integral measurement by feedback: take the block to each temperature, and hold it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pymeasure.experiment import BooleanParameter, ListParameter

from ..config.plan import check_base
from ..runs.passes import taken_down
from ..runs.records import ThermalStep
from ..station.interlock.reading import Reading
from ..text import format_duration
from .base import NumbersParameter
from .regulator.catch import Catch
from .regulator.forecast import Forecast
from .regulator.learning import BlockModel
from .regulator.mounting import Mounting
from .regulator.point import HeldPoint, seconds_to_hold
from .regulator.regulator import Regulator
from .route import Route, Visit
from .steps import SteppedProcedure

_BASELINE_WINDOWS = 3  # the baseline's error is in every point, so it is worth more time than one of them
_CLOSURE_WAIT = 2.5  # settle windows, for quick stores to catch up
_LONGER_CLOSURES = (12, 18, 24, 30)  # settle windows
_POOR = 10  # times the precision
_PLAIN_OFFSET = 0.05  # kelvin; a larger rise with no power may well be real
_MOSTLY_HEATER = 0.8  # of the warmer points' ratio to theory
_WATCHED = 150.0  # seconds before and after a hold, in which a falling block is read at the usual pace
_LAST_BASELINE = 20.0  # times the precision; the fit follows a block that is still cooling


class HoldProcedure(SteppedProcedure):
    temperatures: Any = NumbersParameter("Temperatures in K", units="K")
    closure: Any = BooleanParameter("Come back to an earlier point", default=True)
    passes: Any = ListParameter("Passes", choices=["up", "down", "both"], default="up")

    _climbed_to: Visit | None = None

    def recipe(self) -> None:
        if not self.kept_baseline:
            self.descend()
        baseline = self.baseline()
        offset = baseline.rise_k if abs(baseline.rise_k) < _PLAIN_OFFSET else 0.0
        self._start_feedback(baseline.hot_k - offset, offset, self.bench.read())
        self.climb()

    def descend(self) -> None:
        """Check the cooling block at each point that it has yet to pass. Any other waits for the climb."""
        cooling = self.cool_down
        if self._route().down(cooling.last.hot, base=0.0):
            self.wait(lambda: cooling.plate_is_cold, "the plate to be cold")
        ratios: list[float] = []
        for visit in self._route().down(cooling.last.hot, cooling.plate):
            if visit not in self._route().down(cooling.last.hot, cooling.plate):
                continue
            if not self.fall_to(visit):
                return
            if not (step := self.catch(visit, ratios[-1] if ratios else 1.0)):
                continue
            ratios.append(step.power_w / self._theory(step.cold_k, step.hot_k))
            if ratios[-1] < _MOSTLY_HEATER * max(ratios):
                self.logbook.note(
                    f"{self._title(visit)}: stored or stray heat does {1 - ratios[-1] / max(ratios):.0%} of "
                    "the heater's work, so the rest is left for the way up"
                )
                return
            self.finish(step)
            self.logbook.note(f"{self._title(visit)}: about {step.power_w * 1e3:.3g} mW")

    def fall_to(self, visit: Visit) -> bool:
        """False if the block comes to rest above it."""
        cooling, rest = self.cool_down, self.new_rest()
        self.logbook.step, began = visit.number, cooling.last.time
        while cooling.last.hot > visit.target or not cooling.has_seen_a_fall:
            slowly = min(cooling.seconds_to_reach(visit.target), cooling.last.time - began) > _WATCHED
            if rest.is_long_enough(self.cool(f"cooling to {visit.target:g} K", slowly=slowly)):
                return False
        return True

    def catch(self, visit: Visit, factor: float) -> ThermalStep | None:
        """None if the fall cannot be checked. ``factor`` is the likely ratio of the heat to theory."""
        cooling, interlock = self.cool_down, self.interlock
        check_base(self.section, cooling.plate)
        interlock.base = interlock.base or cooling.plate
        self.begin(visit.number, f"{self._title(visit)}: {visit.target:g} K")
        catch = Catch(
            visit.target,
            cooling.last_fall,
            factor * self._theory(cooling.plate, visit.target),
            factor * self._theory(cooling.plate, self.max_temperature),
            tube_time=self.curves.at(visit.target).tube_time,
            resolution=interlock.resolution(visit.target),
            precision=self.precision,
            window=max(self.settle_window, self.shortest_window),
        )
        reading, held = cooling.last, False
        while not (held or catch.has_failed):
            self.bench.set_power(min(catch.power(), self.max_power, interlock.ceiling))
            catch.observe(reading := self.bench.read(), interlock.disturbed_at)
            held = catch.is_held and interlock.hot_sensor_is_live()
            if self.report_is_due(reading):
                later = self.seconds_to_measure(cooling.outlook()[2], visit.target, made=[visit])
                self.report(f"{reading.hot:.3f} K, holding {visit.target:g} K", catch.seconds_left() + later)
        self.bench.set_power(0.0)
        cooling.carry_on_from(reading)
        if not held:
            self.logbook.note(f"{self._title(visit)}: not steady, so it is left for the way up")
            return None
        return replace(self.step_of(catch.window, settled=True), power_w=catch.heat, target_k=visit.target)

    def climb(self) -> None:
        while ahead := self._route().up(self.model.forecast, after=self._climbed_to):
            if ahead[0].way == "up":
                self._climbed_to = ahead[0]
            self.make_visit(ahead[0])

    def make_visit(self, visit: Visit) -> None:
        title = self._title(visit)
        self.begin(visit.number, f"{title}: {visit.target:g} K")
        point = HeldPoint(
            self.model, self.regulator, visit.target, self.model.base, self.precision, self.settle_window
        )
        self.interlock.watch = lambda reading: point.observe(reading, self.interlock.resolution(reading.hot))
        point.wait = self._wait_at(visit)
        step = self._hold(visit, point)
        if visit.way == "back":
            step = self._watch_stores(visit, point, step)
        self.interlock.log_last()
        (self.logbook.add_return if visit.again else self.logbook.add_step)(step)
        verdict = f"about {step.power_w * 1e3:.3g} mW" if step.settled else "NOT steady"
        verdict += f" after {format_duration(point.elapsed)}"
        self.logbook.note(f"{title}: {f'skipped: {step.skipped}' if step.skipped else verdict}")

    @property
    def warmest_plate(self) -> float:
        return self.max_temperature if self.passes == "up" else max(self.temperatures)

    @property
    def baseline_window(self) -> float:
        return _BASELINE_WINDOWS * self.settle_window

    @property
    def baseline_precision(self) -> float:
        ends_the_run = taken_down(self.steps) and not self._route().up(self.cool_down.outlook()[2])
        return self.precision * (_LAST_BASELINE if ends_the_run else 1.0)

    def smallest_heat(self, base: float) -> float:
        lowest = min((target for target in self.temperatures if target > 1.1 * base), default=1.1 * base)
        return self.curves.at(lowest).heat - self.curves.at(base).heat

    def seconds_to_measure(self, forecast: Forecast, hot: float, made: Sequence[Visit] = ()) -> float:
        down = [] if self.kept_baseline else self._route(made).down(hot, forecast.base)
        up = self._route([*made, *down]).up(forecast)
        holds = sum(
            self._wait_at(each) + forecast.seconds_to_hold(each.target, self.settle_window)
            for each in down + up
        )
        climb = forecast.seconds_through([forecast.base, *(visit.target for visit in up)], self.max_power)
        return holds + self.seconds_to_baseline(forecast, hot) + climb

    def _start_feedback(self, base: float, offset: float, first: Reading) -> None:
        self.model = BlockModel(self.curves, base, offset, first)
        self.regulator = Regulator(self.model, self.max_power, self.max_temperature - offset)
        self.mounting = Mounting(self.model, self.interlock)

    def _route(self, assuming: Sequence[Visit] = ()) -> Route:
        return Route(self.temperatures, self.passes, self.closure, self.steps, self.returns, assuming)

    def _title(self, visit: Visit) -> str:
        way = "" if self.passes == "up" else f", on the way {visit.way}"
        return "Closure" if visit.way == "back" else f"Step {visit.number} of {len(self.temperatures)}{way}"

    def _wait_at(self, visit: Visit) -> float:
        return _CLOSURE_WAIT * self.settle_window * visit.shows_stores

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
            if self.report_is_due(reading):
                doing = f"{'holding' if point.arrived else 'heading for'} {point.target:g} K"
                self.report(
                    f"{self.model.hot:.3f} K, {doing}", point.seconds_left() + self._seconds_after(visit)
                )
        step = self.step_of(point.window, settled=settled)
        return replace(step, power_w=point.heat, target_k=point.target, skipped=point.skipped)

    def _watch_stores(self, visit: Visit, point: HeldPoint, down: ThermalStep) -> ThermalStep:
        """If the heat is not as it was on the way up, stay and watch the stores run down."""
        up = self.done[visit.number]
        if down.settled and abs(gap := self._ratio(up) / self._ratio(down) - 1) > _POOR * self.precision:
            self.logbook.note(f"Closure: up and down differ by {gap:+.2%}, so this hold goes on")
            for windows in _LONGER_CLOSURES:
                point.shortest = min(windows * self.settle_window, self.step_timeout / 2)
                down = self._hold(visit, point)
                if not down.settled or abs(point.drift) < self.precision / 4:
                    break
        return down

    def _ratio(self, step: ThermalStep) -> float:
        """Of the heater's power to theory, roughly."""
        return step.power_w / self._theory(step.cold_k, step.hot_k - self.model.offset)

    def _theory(self, cold: float, hot: float) -> float:
        return self.curves.at(hot).heat - self.curves.at(cold).heat

    def _seconds_after(self, visit: Visit) -> float:
        model = self.model
        ahead = self._route([visit]).up(model.forecast, after=self._climbed_to)
        holds = (
            self._wait_at(each) + seconds_to_hold(model, each.target, self.precision, self.settle_window)
            for each in ahead
        )
        return sum(holds) + model.forecast.seconds_through(
            [each.target for each in (visit, *ahead)], self.max_power
        )
