"""The points of a hold run, and taking them on the way down. The climb is built on this."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pymeasure.experiment import BooleanParameter, ListParameter

from ..config.plan import check_base
from ..runs.passes import taken_down
from ..runs.records import ThermalStep
from .base import NumbersParameter
from .regulator.catch import RESPONSE, Catch
from .regulator.forecast import Forecast
from .route import Route, Visit
from .steps import SteppedProcedure

_BASELINE_WINDOWS = 3  # the baseline's error is in every point, so it is worth more time than one of them
_CLOSURE_WAIT = 2.5  # settle windows, for quick stores to catch up
_DESCENT_WAIT = 7.5  # the same, where no closure will show the slower ones
_MOSTLY_HEATER = 0.8  # of the warmer points' ratio to theory
_EASING = 30.0  # seconds by which a climb to a point is slower than full power would make it
_ROOM_FOR_A_POINT = 1.1  # times the plate's temperature
_FAR_OFF = 0.05  # of the target
_UNTESTED_LAG = 400.0  # seconds; a falling block need never rise, so allowing for so much costs no time
_WATCHED = 150.0  # seconds before and after a hold, in which a falling block is read at the usual pace
_LAST_BASELINE = 20.0  # times the precision; the fit follows a block that is still cooling


class DescentProcedure(SteppedProcedure):
    temperatures: Any = NumbersParameter("Temperatures in K", units="K")
    closure: Any = BooleanParameter("Come back to an earlier point", default=True)
    passes: Any = ListParameter("Passes", choices=["up", "down", "both"], default="up")

    def descend(self) -> None:
        """Check the cooling block at each point that it has yet to pass. Any other waits for the climb."""
        cooling = self.cooling
        if self.route().down(cooling.last.hot, base=0.0):  # however cold the plate may get
            self.cool_down.until(lambda: cooling.plate_is_cold, "the plate to be cold")
        ratios = [self.ratio(step) for step in taken_down(self.steps) if step.settled]
        for visit in self.route().down(cooling.last.hot, cooling.plate):
            if visit not in self.route().down(cooling.last.hot, cooling.plate):
                continue
            if not self.fall_to(visit):
                return
            catch = self.catch(visit, ratios[-1] if ratios else 1.0)
            if not catch.is_held:
                self.logbook.note(f"{self.title(visit)}: not steady, so it is left for the way up")
                continue
            if not ratios and self.sensor_is_slow(catch):
                self.logbook.note(
                    "The hot sensor is too slow for the way down, so all is left for the way up"
                )
                return
            step = replace(
                self.step_of(catch.window, settled=True), power_w=catch.heat, target_k=visit.target
            )
            ratios.append(self.ratio(step))
            if abs(step.hot_k / visit.target - 1) > _FAR_OFF:
                self.logbook.note(
                    f"{self.title(visit)}: caught at {step.hot_k:.3g} K, so it is left for the way up"
                )
                continue
            if ratios[-1] < _MOSTLY_HEATER * max(ratios):
                self.logbook.note(
                    f"{self.title(visit)}: stored or stray heat does {1 - ratios[-1] / max(ratios):.0%} of "
                    "the heater's work, so the rest is left for the way up"
                )
                return
            self.finish(step)
            self.logbook.note(f"{self.title(visit)}: about {step.power_w * 1e3:.3g} mW")

    def fall_to(self, visit: Visit) -> bool:
        """False if the block comes to rest above it."""
        cooling, rest = self.cooling, self.new_rest()
        self.logbook.step, began = visit.number, cooling.last.time
        while cooling.last.hot > visit.target or not cooling.has_seen_a_fall:
            slowly = min(cooling.seconds_to_reach(visit.target), cooling.last.time - began) > _WATCHED
            if rest.is_long_enough(self.cool_down.read(f"cooling to {visit.target:g} K", slowly=slowly)):
                return False
        return True

    def catch(self, visit: Visit, factor: float) -> Catch:
        """``factor`` is the likely ratio of the heat to theory."""
        cooling, interlock = self.cooling, self.interlock
        check_base(self.section, cooling.plate)
        interlock.base = interlock.base or cooling.plate
        interlock.allow_for_lag(_UNTESTED_LAG)
        self.begin(visit.number, f"{self.title(visit)}: {visit.target:g} K")
        catch = Catch(
            visit.target,
            cooling.last_fall,
            factor * self._theory(cooling.plate, visit.target),
            factor * self._theory(cooling.plate, self.max_temperature),
            wait=self.curves.at(visit.target).tube_time + self.wait_at(visit),
            resolution=interlock.resolution(visit.target),
            precision=self.precision,
            window=max(self.settle_window, self.shortest_window),
        )
        reading, held = cooling.last, False
        while not (held or catch.has_failed or catch.elapsed > self.step_timeout):
            self.bench.set_power(min(catch.power(), self.max_power, interlock.ceiling))
            catch.observe(reading := self.bench.read(), interlock.disturbed_at)
            held = catch.is_held and interlock.hot_sensor_is_live()
            if self.progress.is_due(reading):
                later = self.seconds_to_measure(cooling.forecast, visit.target, made=[visit])
                self.progress.tell(
                    f"{reading.hot:.3f} K, holding {visit.target:g} K", catch.seconds_left() + later
                )
        self.bench.set_power(0.0)
        cooling.carry_on_from(reading)
        catch.is_held = held
        return catch

    def sensor_is_slow(self, catch: Catch) -> bool:
        """With the heater off, a sound one is soon falling as it did before."""
        reading = first = self.cooling.last
        while reading.time < first.time + RESPONSE:
            reading = self.cool_down.read("watching the hot sensor", slowly=False)
        return catch.lags_behind(first.hot - reading.hot)

    @property
    def coldest_point(self) -> float:
        return min(self.temperatures) / _ROOM_FOR_A_POINT

    @property
    def warmest_plate(self) -> float:
        return self.max_temperature if self.passes == "up" else max(self.temperatures)

    @property
    def baseline_window(self) -> float:
        return _BASELINE_WINDOWS * self.settle_window

    @property
    def baseline_precision(self) -> float:
        ends_the_run = taken_down(self.steps) and not self.route().up(self.cooling.forecast)
        return self.precision * (_LAST_BASELINE if ends_the_run else 1.0)

    def smallest_heat(self, base: float) -> float:
        lowest = min((target for target in self.temperatures if target > 1.1 * base), default=1.1 * base)
        return self.curves.at(lowest).heat - self.curves.at(base).heat

    def seconds_to_measure(self, forecast: Forecast, hot: float, made: Sequence[Visit] = ()) -> float:
        down = [] if self.kept_baseline else self.route(made).down(hot, forecast.base)
        up = self.route([*made, *down]).up(forecast)
        holds = sum(
            self.wait_at(each) + forecast.seconds_to_hold(each.target, self.settle_window)
            for each in down + up
        )
        climb = forecast.seconds_through([forecast.base, *(visit.target for visit in up)], self.max_power)
        return holds + self.seconds_to_baseline(forecast, hot) + climb + _EASING * len(up)

    def route(self, assuming: Sequence[Visit] = ()) -> Route:
        return Route(self.temperatures, self.passes, self.closure, self.steps, self.returns, assuming)

    def title(self, visit: Visit) -> str:
        way = "" if self.passes == "up" else f", on the way {visit.way}"
        return "Closure" if visit.way == "back" else f"Step {visit.number} of {len(self.temperatures)}{way}"

    def wait_at(self, visit: Visit) -> float:
        windows = _DESCENT_WAIT if visit.way == "down" else _CLOSURE_WAIT
        return windows * self.settle_window * visit.shows_stores

    def ratio(self, step: ThermalStep, offset: float = 0.0) -> float:
        """Of the heater's power to theory, roughly."""
        return step.power_w / self._theory(step.cold_k, step.hot_k - offset)

    def _theory(self, cold: float, hot: float) -> float:
        return self.curves.at(hot).heat - self.curves.at(cold).heat
