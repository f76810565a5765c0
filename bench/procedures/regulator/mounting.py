"""Whether the hot sensor is on the block: the model may suspect that it is not, and the heater decides."""

from ...errors import MeasurementError
from ...station.interlock.ceiling import SLOWEST_LAG
from ...station.interlock.frozen import HEAVIEST_BLOCK
from ...station.interlock.interlock import Interlock
from .estimate import Evidence
from .learning import BlockModel

_SURELY, _SUSPECTED_SECONDS = 0.999, 30.0
_HIGHEST_FACTOR = 30.0
_ANSWER_SECONDS, _UNSEEN_RISE = 120.0, 0.02  # the second is in kelvin
_WARMER = 1.3  # times the temperature of a test that proved nothing, before the next is worth making
# Below this, steel holds heat much as the tube conducts it, and so mimics a light block with a slow sensor.
_STEEL_TELLS = 22.0
_TELLING_RISE = 1.6  # times the temperature
_LAG_MARGIN = 2.0  # times the model's lag, which stops short at that of the slowest sound sensor
_LOOSE_LAG, _LONGEST_LAG = 100.0, 600.0  # seconds allowed for a suspect, before a test and at most


class Mounting:
    """Call ``check`` after each sample, while the model watches every poll. It may switch off for a test."""

    def __init__(self, model: BlockModel, interlock: Interlock) -> None:
        self._model, self._interlock = model, interlock
        self._sound_at = model.last.time
        self._tested_at = self._fresh_from = 0.0  # kelvin
        self._suspected_lag = _LOOSE_LAG
        self._begin_count()

    def check(self) -> None:
        model = self._model
        if model.estimate.factor - 3 * model.estimate.factor_u > _HIGHEST_FACTOR:
            raise MeasurementError(
                f"the block takes over {_HIGHEST_FACTOR:g} times the heat that theory allows; "
                "look for a loose hot sensor or a thermal short"
            )
        self._count_heat()
        lasting_doubt = _LOOSE_LAG if self._tested_at else 0.0
        self._interlock.allow_for_lag(
            max(_LAG_MARGIN * model.lag, self._suspected_lag * model.estimate.loose, lasting_doubt)
        )
        if model.estimate.loose < _SURELY:
            self._sound_at = model.last.time
        elif model.last.time - self._sound_at > _SUSPECTED_SECONDS and model.hot > _WARMER * self._tested_at:
            self._test()

    def _begin_count(self) -> None:
        self._since = self._counted_to = self._model.last.time
        self._first = self._highest = self._model.hot
        self._joules = 0.0

    def _count_heat(self) -> None:
        """Raise if twice as much has gone in as the heaviest block and the best conductor could hide."""
        model, last = self._model, self._model.last
        if last.time - self._counted_to < _ANSWER_SECONDS / 10:  # a gap is a test, with the heater off
            self._joules += last.power * (last.time - self._counted_to)
        self._counted_to, self._highest = last.time, max(self._highest, model.hot)
        if (seconds := last.time - self._since) < _ANSWER_SECONDS:
            return
        top = model.curves.at(max(self._highest, last.cold) + _UNSEEN_RISE + 3 * model.noise)
        stored = HEAVIEST_BLOCK * (top.enthalpy - model.curves.at(self._first).enthalpy)
        conducted = _HIGHEST_FACTOR * (top.heat - model.curves.at(last.cold).heat) * seconds
        if self._joules > 2 * (stored + conducted):
            raise MeasurementError(
                f"the hot sensor stays at {model.hot:.4g} K with {self._joules / seconds * 1e3:.3g} mW; "
                "is it on the block?"
            )
        self._begin_count()

    def _test(self) -> None:
        self._tested_at = kelvin = self._model.hot
        coasting = self._interlock.coast()
        if coasting.least_lag > SLOWEST_LAG:
            raise MeasurementError("the hot sensor goes on rising with the heater off; is it on the block?")
        # A block that is quicker than its loose sensor cools too soon for that. Once warm, though, no block
        # turns at once, and a real one slows as it warms, which a loose sensor does not.
        warm = kelvin > _STEEL_TELLS
        if warm and self._looks_loose_when_warm(kelvin) and coasting.sluggish and self._seems_light():
            raise MeasurementError("the hot sensor follows the heater far too slowly; is it on the block?")
        prompt = warm and not coasting.sluggish
        self._suspected_lag = _LOOSE_LAG if prompt else min(coasting.most_lag, _LONGEST_LAG)

    def _seems_light(self) -> bool:
        """A block that is far slower than any suspect could not hide one, and needs no guess."""
        estimate, theory = self._model.estimate, self._model.theory
        return estimate.mass * theory.specific_heat < _LONGEST_LAG * estimate.factor * theory.conductance

    def _looks_loose_when_warm(self, kelvin: float) -> bool:
        model = self._model
        if not model.fresh:
            model.fresh, self._fresh_from = Evidence(), kelvin
        return kelvin > _TELLING_RISE * self._fresh_from and model.fresh.estimate().loose >= _SURELY
