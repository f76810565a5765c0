"""Finding the twin of a model by its name in the config."""

import importlib
import pkgutil
from functools import cache
from importlib.metadata import entry_points

from ..analysis.errors import InputError
from . import protocols
from .protocols.base import Twin

_GROUP = "coldguide.twins"


@cache
def built_in_twins() -> dict[str, type[Twin]]:
    """Every class under ``protocols`` that names its ``models``."""
    modules = pkgutil.walk_packages(protocols.__path__, f"{protocols.__name__}.")
    members = [each for module in modules for each in vars(importlib.import_module(module.name)).values()]
    return {model: twin for twin in members if _is_twin(twin) for model in vars(twin).get("models", ())}


def find_twin(model: str, name: str, *, plug_in: bool) -> type[Twin]:
    """``name`` is the instrument's in the config. A ``plug_in`` gets only a twin that a package offers."""
    if not plug_in and model in built_in_twins():
        return built_in_twins()[model]
    if model not in (offered := entry_points(group=_GROUP)).names:
        raise InputError(
            f"the {name}, {model}, has no simulated twin. To add one, subclass "
            f'coldguide.sim.{name.title()}Twin, and name the class "{model}" under '
            f'[project.entry-points."{_GROUP}"] in its package; see docs/plug-ins.md'
        )
    entry = offered[model]
    try:
        twin = entry.load()
    except Exception as error:
        raise InputError(f"the twin {entry.value} cannot be loaded: {error}") from None
    if not _is_twin(twin):
        raise InputError(f"the twin {entry.value} is not a subclass of coldguide.sim.{name.title()}Twin")
    if twin.respond is Twin.respond:
        raise InputError(f"the twin {entry.value} lacks respond")
    return twin


def _is_twin(candidate: object) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, Twin)
