"""A silicon diode, by Lake Shore's standard curve for the DT-670 at 10 uA."""

from bisect import bisect_right

from .properties import interpolate

USUAL_AMPS = 10e-6
_CURVE = {
    1.4: 1.64429, 2: 1.63472, 3: 1.61200, 4: 1.58465, 5: 1.55145, 6: 1.51541, 7: 1.47868, 8: 1.44374,
    10: 1.38373, 12: 1.33499, 14: 1.29439, 16: 1.25967, 18: 1.22830, 20: 1.19775, 22: 1.16280, 23: 1.14082,
    24: 1.12592, 25: 1.11945, 26: 1.11566, 28: 1.11042, 30: 1.10624, 35: 1.09722, 40: 1.08902, 50: 1.07310,
    60: 1.05686, 80: 1.02298, 100: 0.98697, 150: 0.88911, 200: 0.78372, 300: 0.55964, 500: 0.09068,
}  # fmt: skip
_KELVIN, _VOLTS = list(_CURVE), list(_CURVE.values())


def volts(kelvin: float) -> float:
    return interpolate(min(kelvin, _KELVIN[-1]), _KELVIN, _VOLTS)


def sensitivity(kelvin: float) -> float:
    """By how many volts it falls for each kelvin."""
    i = bisect_right(_KELVIN, kelvin, 1, len(_KELVIN) - 1)
    return (_VOLTS[i - 1] - _VOLTS[i]) / (_KELVIN[i] - _KELVIN[i - 1])
