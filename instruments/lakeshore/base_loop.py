"""Holding the cold plate with a controller's own loop."""

from collections.abc import Sequence

from ..errors import InstrumentError
from .controller import Controller
from .sensors import Sensor

_CLOSED_LOOP = 1
_UNITS_FIELD, _KELVIN = 4, 1  # in the reply to INTYPE?


class BaseLoop:
    """``output`` heats the plate that the sensor on ``control_input`` is on. No other output is touched."""

    def __init__(
        self,
        controller: Controller,
        control_input: str,
        *,
        output: int,
        setpoint: float,
        heater_range: int,
        pid: Sequence[float] | None = None,
    ) -> None:
        controller.model.check_output(output)
        self.controller, self.setpoint = controller, setpoint
        self._input, self._output, self._range, self._pid = control_input, output, heater_range, pid
        self._sensor = Sensor(controller, control_input, "cold")

    def read_kelvin(self) -> float:
        """As the loop sees it, through the controller's own curve."""
        return self._sensor.read_kelvin()

    def read_once(self) -> str:
        self._check_input()
        (heater_range,) = self.controller.get("RANGE", self._output)
        return f"output {self._output} is {f'on, in range {heater_range:g}' if heater_range else 'off'}"

    def engage(self) -> None:
        """Until the controller's ``restore``, which takes these steps backwards."""
        controller, output = self.controller, self._output
        self._check_input()
        controller.change("RANGE", output, {0: 0})
        controller.change("RAMP", output, {0: 0})
        controller.keep("SETP", output)  # before the input changes, since it is in that input's units
        controller.set_mode(output, _CLOSED_LOOP, self._input)
        controller.change("MOUT", output, {0: 0})  # it would be added to the loop's output
        if self._pid:
            controller.change("PID", output, dict(enumerate(self._pid)))
        controller.put("SETP", output, [round(self.setpoint, 3)])
        controller.change("RANGE", output, {0: self._range})

    def _check_input(self) -> None:
        """A setpoint is in its input's units. Changing those would switch off any other loop on it."""
        self.read_kelvin()
        controller = self.controller
        if controller.model.older:  # there the units belong to the loop
            return
        if controller.get("INTYPE", self._input)[_UNITS_FIELD : _UNITS_FIELD + 1] != [_KELVIN]:
            raise InstrumentError(
                f"input {self._input} of {controller.link.name} takes its setpoint in other units than "
                "kelvin; set its preferred units to kelvin"
            )
