"""HP sweepers as reached through an 8757's passthrough: the 8350B with a 2 to 20 GHz plug-in, the 8340B,
and the 83650 in its analyzer language."""

import re
from dataclasses import replace

from ...physics.rf_path import Source
from ..base import Twin
from ..place import Place

_HERTZ = {"GZ": 1e9, "MZ": 1e6, "KZ": 1e3, "HZ": 1.0}
# Identity, limits of frequency, and the units of power.
_MODELS = {
    "hp-8350b": ("08350B REV 1,5", (2e9, 20.4e9), ("DM", "DB")),
    "hp-8340": ("08340BREV14MAR88", (10e6, 26.5e9), ("DB",)),
    "hp-8360": ("083650REV01JAN94", (10e6, 50e9), ("DB",)),
}
_CODE = re.compile(
    r"[ ;,]*(?:(?P<bare>OP(?:FA|FB|PL|ST)|OI|IP|RF[01]|T1)"
    r"|(?P<name>FA|FB|PL|ST) *(?P<value>[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?) *(?P<unit>[A-Z]{2}))[ ;,]*"
)


class Sweeper(Twin):
    """It hears nothing unless the analyzer's passthrough is open to its address."""

    models = tuple(_MODELS)
    terminator = "\r\n"

    def __init__(self, place: Place) -> None:
        super().__init__(place)
        self._path, self._analyzer = place.path, place.neighbours["analyzer"]
        self._address = place.keys["address"]
        self._identity, hertz, power_units = _MODELS[place.model]
        # Code: what it sets, the units that it takes, and its limits.
        self._settings = {
            "FA": ("start", _HERTZ, *hertz),
            "FB": ("stop", _HERTZ, *hertz),
            "PL": ("power_dbm", dict.fromkeys(power_units, 1.0), -5.0, 20.0),
            "ST": ("sweep_time", {"SC": 1.0, "MS": 1e-3}, 0.01, 100.0),
        }

    def respond(self, message: str) -> str | None:
        if self._analyzer.passthrough != self._address:
            return None
        message, position, reply = message.upper(), 0, None
        while code := _CODE.match(message, position):
            position = code.end()
            if code["bare"]:
                reply = self._carry_out(code["bare"]) or reply
            else:
                self._set(code["name"], float(code["value"]), code["unit"])
        return reply

    def _carry_out(self, code: str) -> str | None:
        source = self._path.source
        if code == "OI":
            return self._identity
        if code.startswith("OP"):
            return f"{getattr(source, self._settings[code[2:]][0]):+.5E}"
        if code == "IP":
            self._path.set_source(Source(on=True))
        elif code == "RF1" or (code == "RF0" and not self._place.suffers("stuck-on")):
            self._path.set_source(replace(source, on=code == "RF1"))
        return None

    def _set(self, code: str, value: float, unit: str) -> None:
        name, units, low, high = self._settings[code]
        if unit not in units:
            return
        value = min(max(value * units[unit], low), high)  # silently, which is why it must be read back
        self._path.set_source(self._path.source.adjusted(name, value))
