"""The Lake Shore models. All that is known of each stands in its class."""

from dataclasses import replace

from .instrument import LakeShore
from .traits import Changes, InputTypes, Model, OutputTraits

_SCANNED = ("D1", "D2", "D3", "D4", "D5")
_IN_CURRENT, _USER_CURRENT, _CURRENT_SOURCE = 1, 0, 0
# Any current in milliamps may be set. These are allowed on every output, at either resistance setting.
_ADJUSTABLE = tuple(milliamps / 1e3 for milliamps in range(100, 708))
_CURRENTS_340 = (0.25, 0.5, 1.0, 2.0)


def _adjustable(*first_fields: int) -> OutputTraits:
    def as_source(amps: float, heater_range: int, ohms: float) -> Changes:
        fields = [*first_fields, 1 if ohms < 50 else 2, _USER_CURRENT, amps, _IN_CURRENT]
        return [("HTRSET", dict(enumerate(fields)))]

    return OutputTraits(_ADJUSTABLE, as_source)


def _fixed(amps: float, setting: str) -> OutputTraits:
    """The fourth field of ``setting`` chooses between current and power."""
    return OutputTraits((amps,), lambda *_: [(setting, {3: _IN_CURRENT})])


def _source_340(amps: float, heater_range: int, ohms: float) -> Changes:
    limits = {1: 0, 2: 0, 3: _CURRENTS_340.index(amps) + 1, 4: heater_range}
    return [("CLIMIT", limits), ("CDISP", {2: _IN_CURRENT})]


class LakeShore218(LakeShore):
    """The Lake Shore 218 temperature monitor, with ``input_1`` to ``input_8``."""

    model = Model(
        218,
        tuple("12345678"),
        9600,
        older=True,
        finest_kelvin=1e-3,
        input_types=InputTypes(1, range(2, 6), {0: 10e-6, 1: 10e-6}, groups={"A": "1234", "B": "5678"}),
    )


class LakeShore224(LakeShore):
    """The Lake Shore 224 temperature monitor, with ``input_A``, ``input_B``, ``input_C1`` to ``input_C5``
    and ``input_D1`` to ``input_D5``."""

    model = Model(224, ("A", "B", "C1", "C2", "C3", "C4", "C5", *_SCANNED), 57600)


class LakeShore331(LakeShore):
    """The Lake Shore 331 temperature controller, with ``input_A``, ``input_B`` and ``output_1``."""

    model = Model(
        331,
        ("A", "B"),
        9600,
        {1: _fixed(1.0, "CSET")},
        older=True,
        loop_flags={2: 0},
        input_types=InputTypes(2, range(2, 8), {0: 10e-6, 1: 10e-6, 8: 1e-3, 9: 1e-3}),
    )


class LakeShore332(LakeShore):
    """The Lake Shore 332 temperature controller, with ``input_A``, ``input_B`` and ``output_1``."""

    # Sensor types 8 and 9, which are diodes at 1 mA on a 331, are resistors here.
    model = replace(
        LakeShore331.model, number=332, input_types=InputTypes(2, range(2, 13), {0: 10e-6, 1: 10e-6})
    )


class LakeShore335(LakeShore):
    """The Lake Shore 335 temperature controller, with ``input_A``, ``input_B``, ``output_1`` and
    ``output_2``. Its emulation of older models must be off."""

    model = Model(335, ("A", "B"), 57600, dict.fromkeys((1, 2), _adjustable(_CURRENT_SOURCE)))


class LakeShore336(LakeShore):
    """The Lake Shore 336 temperature controller, with ``input_A`` to ``input_D``, ``output_1`` and
    ``output_2``. A scanner card adds ``input_D1`` to ``input_D5``."""

    model = Model(336, ("A", "B", "C", "D", *_SCANNED), 57600, dict.fromkeys((1, 2), _adjustable()))


class LakeShore340(LakeShore):
    """The Lake Shore 340 temperature controller, with ``input_A``, ``input_B`` and ``output_1``. An option
    card adds ``input_C`` and ``input_D``."""

    model = Model(
        340,
        ("A", "B", "C", "D"),
        9600,
        {1: OutputTraits(_CURRENTS_340, _source_340)},
        ranges=5,
        older=True,
        loop_flags={2: 1, 3: 0},
        finest_kelvin=1e-3,
        digits=6,
        heater_faults={5: "is open", 6: "is shorted, or is below 10 ohm"},
        harmless_status=2,  # "old reading": not renewed since it was last asked for
        input_types=InputTypes(5, range(3, 13), {1: 10e-6, 2: 10e-6}),
    )


class LakeShore350(LakeShore):
    """The Lake Shore 350 temperature controller, with ``input_A`` to ``input_D``, ``output_1`` and
    ``output_2``. A scanner card adds ``input_D1`` to ``input_D5``."""

    model = Model(
        350, ("A", "B", "C", "D", *_SCANNED), 57600, {1: _adjustable(), 2: _fixed(0.1, "HTRSET")}, ranges=5
    )


# By their names in a config. Each class in this file is one.
LAKE_SHORES: dict[str, type[LakeShore]] = {
    f"lakeshore-{each.model.number}": each
    for each in list(globals().values())
    if isinstance(each, type) and each.__module__ == __name__
}
MODELS = {name: driver.model for name, driver in LAKE_SHORES.items()}
