"""How each model describes an input. ``amps`` is a diode's current, or zero for a Cernox."""

CHOOSE_DIODE_CURRENT = (224, 335, 336, 350)
_HIGH_CURRENT = 1e-4  # A; from here up it is the 1 mA setting, and below it 10 uA

# The reply to INTYPE? for a Cernox, a diode at 10 uA and a diode at 1 mA, each read in kelvin.
_NEWER = ("3,1,4,1,1", "1,0,0,0,1", "1,0,0,0,1")
_TYPES = {
    218: ("5", "0", "0"),
    331: ("5,1", "0,0", "8,0"),
    340: ("8,2,1,11,04", "1,1,1,06,11", "0,1,1,10,11"),
    350: tuple(f"{reply},1" for reply in _NEWER),
}


def input_type(model: int, amps: float) -> str:
    return _TYPES.get(model, _NEWER)[(amps > 0) + (amps >= _HIGH_CURRENT)]


def diode_current(amps: float) -> str:
    return "1" if amps >= _HIGH_CURRENT else "0"


def reading_filter(length: int) -> str:
    """On or off, its length, and the jump in % of full scale that would restart it."""
    return f"1,{length:02d},10" if length > 1 else "0,08,10"
