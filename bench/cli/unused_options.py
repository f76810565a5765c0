"""Options that are accepted, but that the others, or the kind of measurement, leave with no effect."""

import collections
from collections.abc import Sequence
from pathlib import Path

from ...analysis import LossFit, ThermalBreak, ThermalFit
from ..runs.files import real_path
from . import options
from .option_warnings import warn, warn_if_given, warn_of_unused, was_given

_LOSS_ONLY = ("conductivity", "drift")
_BOTH = ("length", "inner_size")


def in_fit(fit: LossFit | ThermalFit | None, tolerances: list[str] | None) -> None:
    if fit is None:
        return
    for name in options.tolerances(tolerances):
        if reason := _why_no_tolerance(name, fit):
            warn_of_unused(f"--tolerance {name}", reason)
    if isinstance(fit, LossFit):
        warn_if_given(["--wall"], "the loss does not depend on the wall's thickness")
        if was_given("--conductivity"):
            warn_if_given(["--temperature", "--material"], "--conductivity gives the wall's conductivity")


def _why_no_tolerance(name: str, fit: LossFit | ThermalFit) -> str | None:
    if isinstance(fit, LossFit):
        if name == "conductivity" and fit.temperature is None:
            return "a conductivity that is given counts as exact"
        return None if name in (*_BOTH, *_LOSS_ONLY) else "it belongs to a thermal fit"
    if name == "corrections" and not {"corrections", "joints not declared"} & {t.name for t in fit.budget}:
        return "this fit has no corrections" if fit.tolerances.corrections else None
    return "it belongs to a loss fit" if name in _LOSS_ONLY else None


def in_design(link: ThermalBreak, measured: Sequence[Path]) -> None:
    """The design's own warnings tell of a roughness and a loss factor that it does not use."""
    if link.why_no_loss:
        warn_if_given(["--frequency", "--noise", "--conductivity"], "no loss or noise can be calculated")
    for folder, times in collections.Counter(map(real_path, measured)).items():
        if times > 1:
            warn(f"--measured names {folder.name} more than once; it counts once")


def without_a_table(material: str | None) -> None:
    """For a command that reads no table, unless its ``--material`` names one."""
    if material is None or options.named_material(material):
        warn_if_given(["--column", "--unit", "--sheet"], "--material names no file")
