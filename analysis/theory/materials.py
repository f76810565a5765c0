"""Materials, as listed in ``materials.toml``."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, suggestion
from ..type_checks import type_checked
from .curves import Curve
from .forms import formula

QUANTITIES = ("thermal_conductivity", "specific_heat", "resistivity")
_RRR_LIMITS = (1.5, 1e5)


@type_checked
@dataclass(frozen=True)
class Material:
    """A material's properties against temperature in kelvin. Every method takes numbers or arrays.

    A pure metal also has ``rrr``, its residual resistivity ratio, and ``rho_l``, its resistivity times its
    electrons' mean free path in ohm m^2. Under ``superconducts_below`` kelvin, curves are the normal state's.
    """

    name: str
    title: str
    _curves: Mapping[str, Curve] = field(repr=False, compare=False)
    rrr: float | None = field(default=None, kw_only=True)
    rho_l: float | None = field(default=None, kw_only=True, repr=False)
    superconducts_below: float | None = field(default=None, kw_only=True, repr=False)

    @property
    def quantities(self) -> tuple[str, ...]:
        """Those of ``thermal_conductivity``, ``specific_heat`` and ``resistivity`` that are known."""
        return tuple(self._curves)

    def thermal_conductivity(self, kelvin: ArrayLike) -> Floats:
        """k in W/(m K)."""
        return self._curve("thermal_conductivity")(kelvin)

    def specific_heat(self, kelvin: ArrayLike) -> Floats:
        """c in J/(kg K)."""
        return self._curve("specific_heat")(kelvin)

    def electrical_conductivity(self, kelvin: ArrayLike) -> Floats:
        """DC conductivity in S/m."""
        return 1 / self._curve("resistivity")(kelvin)

    def conductivity_integral(self, cold: ArrayLike, hot: ArrayLike) -> Floats:
        """Theta in W/m, the integral of k dT from ``cold`` to ``hot`` (IT-CDT 2015-14, eq. 3)."""
        return self._curve("thermal_conductivity").integral(cold, hot)

    def hot_temperature(self, cold: ArrayLike, integral: ArrayLike) -> Floats:
        """The inverse: the temperature at which Theta from ``cold`` reaches ``integral`` W/m."""
        return self._curve("thermal_conductivity").integral_end(cold, integral)

    def source(self, quantity: str) -> str:
        """Where ``thermal_conductivity``, ``specific_heat`` or ``resistivity`` comes from."""
        return self._curve(quantity).source

    def valid_range(self, quantity: str) -> tuple[float, float]:
        """The temperatures in kelvin between which that quantity is known."""
        curve = self._curve(quantity)
        return curve.low, curve.high

    def _curve(self, quantity: str) -> Curve:
        if quantity not in self._curves:
            raise InputError(f"there is no {quantity.replace('_', ' ')} data for {self.title}")
        return self._curves[quantity]


@type_checked
def get_material(name: str, *, rrr: float | None = None) -> Material:
    """The material of that name, such as ``ss304``, in any letter case.

    A pure metal takes its residual resistivity ratio as ``rrr``, or in its name: ``copper-rrr50``.
    """
    key = _plain(name)
    if graded := re.fullmatch(r"(.+?)[:,]?rrr=?(\d+(?:\.\d+)?)", key):
        if rrr is not None and rrr != float(graded[2]):
            raise InputError(f"{name!r} already has an RRR, and it is not {rrr:g}")
        key, rrr = graded[1], float(graded[2])
    for known, entry in _entries().items():
        if key in map(_plain, [known, *entry.get("aliases", [])]):
            return _material(known, _checked_rrr(entry, rrr))
    raise InputError(f"unknown material {name!r}; {suggestion(key, _entries())}")


def is_below_data(material: Material, kelvin: float) -> bool:
    """NIST's k(T) fits are stated from 1 K, but their data start at 4 K. A base nominally there passes."""
    return kelvin < 3.5 and material.source("thermal_conductivity") == "NIST fit"


def list_materials() -> tuple[Material, ...]:
    """Every material that is shipped, each pure metal at its default RRR."""
    return tuple(map(get_material, _entries()))


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _checked_rrr(entry: dict[str, Any], rrr: float | None) -> float | None:
    if rrr is None:
        return entry.get("rrr")
    if "rrr" not in entry:
        raise InputError(f"{entry['title']} is an alloy, and takes no RRR")
    if not _RRR_LIMITS[0] <= rrr <= _RRR_LIMITS[1]:
        raise InputError(f"the RRR must be from {_RRR_LIMITS[0]:g} to {_RRR_LIMITS[1]:g}, not {rrr:g}")
    return rrr


@cache
def _entries() -> dict[str, dict[str, Any]]:
    text = files("coldguide.analysis.theory").joinpath("materials.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)


@lru_cache(maxsize=128)
def _material(name: str, rrr: float | None) -> Material:
    entry = _entries()[name]
    title = entry["title"] if rrr is None else f"{entry['title']}, RRR {rrr:g}"
    curves = {}
    for quantity in QUANTITIES:
        if data := _curve_data(entry, quantity, rrr):
            label = f"{quantity.replace('_', ' ')} of {title}"
            low, high = data["range"]
            corners = tuple(data.get("kelvin", ()))
            curves[quantity] = Curve(label, data["source"], low, high, formula(data, rrr), corners)
    full_name = name if rrr == entry.get("rrr") else f"{name}-rrr{rrr:g}"
    constants = {key: entry.get(key) for key in ("rho_l", "superconducts_below")}
    return Material(full_name, title, curves, rrr=rrr, **constants)


def _curve_data(entry: dict[str, Any], quantity: str, rrr: float | None) -> dict[str, Any] | None:
    """The first of the entry's curves for that quantity that holds at that RRR."""
    listed = entry.get(quantity, [])
    for data in listed if isinstance(listed, list) else [listed]:
        if "same_as" in data:
            return _curve_data(_entries()[data["same_as"]], quantity, rrr)
        lowest, highest = data.get("rrr", (0, math.inf))
        if rrr is None or lowest <= rrr <= highest:
            return data
    return None
