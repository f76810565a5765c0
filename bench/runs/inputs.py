"""Every input and tolerance of a fit, with its value and where that came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...analysis import (
    InputError,
    LengthsFit,
    LossFit,
    Material,
    Section,
    ThermalFit,
    Waveguide,
    get_material,
    get_waveguide,
)
from ...analysis.arrays import Floats
from ...analysis.fits.thermal.point_errors import STORED_HEAT
from .given import Given

Origin = Literal["measured", "declared", "default"]
Fit = ThermalFit | LossFit | LengthsFit

# Each tolerance: its unit, what it is of, and the terms of a budget that come from it.
TOLERANCES = {
    "length": ("m", "the sample's length", ("length",)),
    "wall": ("m", "the wall's thickness", ("wall thickness",)),
    "inner_size": ("m", "each inner side", ("inner sizes",)),
    "sensor_offset": ("K", "each sensor, as a fixed error", ("sensor calibration",)),
    "sensor_scale": ("fraction", "each sensor, as a share of the temperature", ("sensor calibration",)),
    "power": ("fraction", "the heater's power", ("power",)),
    "reference": ("fraction", "the reference curve", ("reference curve",)),
    "corrections": ("fraction", "each correction", ("corrections", "joints not declared")),
    "conductivity": ("fraction", "the material's electrical conductivity", ("conductivity",)),
    "drift": ("dB", "the level, between the thru and the sample", ("drift",)),
}
_OF_LOSS_ALONE = ("conductivity", "drift")
_PARASITICS = {
    "lead_resistance": "ohm",
    "emissivity": "",
    "shield_temperature": "K",
    "block_area": "m^2",
    "hot_joint": "K/W",
    "cold_joint": "K/W",
}
_NOT_CORRECTED = "not corrected for"


@dataclass(frozen=True)
class Input:
    """``value`` is in SI. Readings give their lowest and highest, and what is left out of the fit None."""

    name: str
    value: float | str | tuple[float, float] | None
    unit: str
    origin: Origin
    note: str = ""


def inputs_of(fit: Fit | None, section: Section, given: Sequence[Given]) -> list[Input]:
    """``given`` has an entry for each sample."""
    if isinstance(fit, LengthsFit):
        each = zip(fit.fits, given, strict=True)
        return _merged(fit, [inputs_of(one, one.section, [said]) for one, said in each])
    [said] = given
    inputs = list(_sample(section, said))
    if isinstance(fit, ThermalFit):
        inputs += [*_walls(section, said), *_readings(fit, said), *_parasitics(fit, said)]
    elif fit:
        inputs += _sweep(fit, said)
    elif said.thermal_run:
        inputs += _walls(section, said)
    return inputs


def tolerances_of(fit: Fit | None, given: Sequence[Given]) -> list[Input]:
    """Those that the fit used. Each is the half-width of a 95 % interval."""
    if fit is None:
        return []
    if isinstance(fit, LengthsFit):
        return _merged(fit, [tolerances_of(one, [said]) for one, said in zip(fit.fits, given, strict=True)])
    [said], found = given, []
    if isinstance(fit, ThermalFit):
        unused = () if fit.corrections else ("corrections",)
        names = [name for name in TOLERANCES if name not in (*_OF_LOSS_ALONE, *unused)]
    else:
        names = ["length", "inner_size", *["conductivity"] * (fit.temperature is not None), "drift"]
    for name in names:
        (unit, what, _), origin = TOLERANCES[name], _origin(said, f"tolerances.{name}")
        if name == "power" and origin == "default" and said.thermal_run:
            what += ", from its instruments' specifications"
        if name == "corrections" and any(term.name == "joints not declared" for term in fit.budget):
            what += ", and joints of 150 K/W, since none are declared"
        found.append(Input(name, getattr(fit.tolerances, name), unit, origin, f"of {what}"))
    return found


def is_balanced(fit: ThermalFit) -> bool:
    """Whether it came from the energy balance of raw readings, and not from steady points."""
    return STORED_HEAT in fit.corrections


def is_shipped(material: Material) -> bool:
    """And not a user's k(T) table."""
    try:
        return get_material(material.name) == material
    except InputError:
        return False


def _origin(given: Given, key: str) -> Origin:
    return "declared" if key in given.keys else "default"


def _span(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _merged(fit: LengthsFit, lists: Sequence[Sequence[Input]]) -> list[Input]:
    """What the samples share is listed once."""
    merged = []
    for name in dict.fromkeys(each.name for inputs in lists for each in inputs):
        own = [(n, each) for n, inputs in enumerate(lists, start=1) for each in inputs if each.name == name]
        if len(own) == len(fit.fits) and len({each for _, each in own}) == 1:
            merged.append(own[0][1])
        else:
            merged += [replace(each, note=f"sample {n}; {each.note}".removesuffix("; ")) for n, each in own]
    return merged


def _is_standard(guide: Waveguide) -> bool:
    try:
        return get_waveguide(guide.name) == guide
    except InputError:
        return False


def _sample(section: Section, given: Given) -> Iterator[Input]:
    guide = section.guide
    yield Input("waveguide", guide.name, "", "declared")
    origin, note = ("default", f"nominal, for {guide.name}") if _is_standard(guide) else ("declared", "")
    yield Input("inner_width", guide.a, "m", origin, note)
    yield Input("inner_height", guide.b, "m", origin, note)
    yield Input("length", section.length, "m", "declared")
    yield Input("material", section.material.title, "", _origin(given, "sample.material"))


def _walls(section: Section, given: Given) -> Iterator[Input]:
    note = f"gives a cross-section of {section.area * 1e6:.4g} mm^2"
    yield Input("wall", section.wall, "m", _origin(given, "sample.wall"), note)


def _readings(fit: ThermalFit, given: Given) -> Iterator[Input]:
    def curve(name: str | None) -> str:
        return f"by the curve {name}" if name else ""

    yield Input("hot_end", _span(fit.hot), "K", "measured", curve(given.hot_curve))
    if given.cold is None:
        yield Input("cold_end", _span(fit.cold), "K", "measured", curve(given.cold_curve))
    else:
        yield Input("cold_end", given.cold, "K", "declared", "in place of readings")
    yield Input(
        "conducted_heat", _span(fit.conducted), "W", "measured", "the heater's power, with any corrections"
    )
    if given.resistance is not None:
        yield Input("heater_resistance", given.resistance, "ohm", "declared")
    if fit.offset_u is not None:
        note = f"of the hot sensor; fitted, with an uncertainty of {fit.offset_u * 1e3:.2g} mK"
        yield Input("offset", fit.offset, "K", "measured", note)


def _parasitics(fit: ThermalFit, given: Given) -> Iterator[Input]:
    paths = fit.parasitics
    if fit.stray_heat_u is not None:
        note = f"fitted, with an uncertainty of {fit.stray_heat_u * 1e6:.2g} uW"
        yield Input("stray_heat", fit.stray_heat, "W", "measured", note)
    elif paths.stray_heat is not None:
        yield Input("stray_heat", paths.stray_heat, "W", "declared")
    else:
        yield Input("stray_heat", None, "W", "default", _NOT_CORRECTED)
    for lead in paths.leads:
        sizes = f"{lead.diameter * 1e3:g} mm thick and {lead.length * 1e3:g} mm long"
        yield Input("leads", f"{lead.count} of {lead.material.title}, {sizes}", "", "declared")
    if not paths.leads:
        yield Input("leads", None, "", _origin(given, "parasitics.leads"), _NOT_CORRECTED)
    for name, unit in _PARASITICS.items():
        if value := getattr(paths, name):
            yield Input(name, value, unit, "declared", "at 4 K" * name.endswith("joint"))
        elif name not in ("shield_temperature", "block_area"):  # these come only with an emissivity
            yield Input(name, None, unit, _origin(given, f"parasitics.{name}"), _NOT_CORRECTED)
    if paths.hot_joint or paths.cold_joint:
        origin = _origin(given, "parasitics.joint_exponent")
        yield Input("joint_exponent", paths.joint_exponent, "", origin, "of the temperature")
    origin = _origin(given, "parasitics.diode_current")
    if paths.diode_current and origin == "default":
        yield Input("diode_current", paths.diode_current, "A", "measured", "as the controller reported it")
    else:
        note = "" if paths.diode_current else _NOT_CORRECTED
        yield Input("diode_current", paths.diode_current or None, "A", origin, note)


def _sweep(fit: LossFit, given: Given) -> Iterator[Input]:
    if fit.temperature is None:
        yield Input("conductivity", fit.conductivity, "S/m", "declared", "taken as exact")
    else:
        yield Input("temperature", fit.temperature, "K", _origin(given, "loss.temperature"))
        note = "from the material's table, at that temperature"
        yield Input("conductivity", fit.conductivity, "S/m", "default", note)
    yield Input("frequency", _span(fit.frequency), "Hz", "measured")
    note = {True: "the thru less the sample", False: "with no thru", None: ""}[given.thru]
    note = "a loss per length, times the length" if given.per_metre else note
    yield Input("loss", _span(fit.measured_db[~fit.glitch]), "dB", "measured", note)
