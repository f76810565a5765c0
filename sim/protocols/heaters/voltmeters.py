"""The HP 34401A and the Keithley 2000, on DC volts. Each is found as its last user left it: on ohms."""

from ..place import Place
from ..scpi import ScpiInstrument, bounded, choice

_IDENTITIES = {
    "hp-34401a": "HEWLETT-PACKARD,34401A,{},11-5-2",
    "keithley-2000": "KEITHLEY INSTRUMENTS INC.,MODEL 2000,{},A20  /A02",
}
_GAIN_ERROR, _OFFSET, _NOISE = 2e-5, 2e-6, 1e-6  # typical; the noise in volts and of the reading
_OVERLOAD = 9.9e37
_LINE_CYCLE = 0.02


class Voltmeter(ScpiInstrument):
    models = tuple(_IDENTITIES)
    framing = ((300, 600, 1200, 2400, 4800, 9600), 8, "none")

    def __init__(self, place: Place) -> None:
        model, across = place.model, "shunt" if place.name == "shunt" else "heater"
        self._random = place.noise(f"{across} noise")
        self._gain = 1 + place.error(f"{across} gain", _GAIN_ERROR)
        self._offset = place.error(f"{across} offset", _OFFSET)
        self._default_cycles = 10.0 if model == "hp-34401a" else 1.0
        self._reset("")
        self._on_volts = False
        super().__init__(
            place,
            {
                "*IDN?": lambda _: _IDENTITIES[model].format(self.serial_number),
                "*RST": self._reset,
                ":CONFigure:VOLTage[:DC]": self._reset,
                "[:SENSe]:FUNCtion": self._choose_function,
                "[:SENSe]:VOLTage[:DC]:NPLCycles": lambda cycles: self._integrate(bounded(cycles, 0.02, 10)),
                "[:SENSe]:VOLTage[:DC]:NPLCycles?": lambda _: f"{self._cycles:+.8E}",
                ":SYSTem:REMote": lambda _: None,
                ":READ?": self._read,
            },
        )

    def _reset(self, _: str) -> None:
        self._on_volts = True
        self._integrate(self._default_cycles)

    def _choose_function(self, name: str) -> None:
        self._on_volts = choice(name.strip("'\""), "VOLTage[:DC]", "RESistance") == "VOLT"

    def _integrate(self, cycles: float) -> None:
        self._cycles = cycles
        self.latency = 0.005 + 2 * cycles * _LINE_CYCLE  # the input, and then its own zero

    def _read(self, _: str) -> str:
        circuit, ohms = self._place.cryostat.circuit(), self._place.keys.get("resistance")
        volts = (circuit.amps * ohms if ohms else circuit.heater_volts) * self._gain + self._offset
        return f"{self._random.gauss(volts, _NOISE * (1 + volts)) if self._on_volts else _OVERLOAD:+.8E}"
