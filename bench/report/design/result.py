"""The outcome of a design, and its forms as words and as JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ....analysis import Design, Factor, LengthRange
from ....analysis.arrays import Floats
from ..wording import with_u
from .trade_off import TradeOff

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROFILE_STRIDE = 10
_AS_PRINTED = 5e-5  # a limit that is typed back with its five digits is within budget


@dataclass(frozen=True)
class DesignResult(TradeOff):
    """``thermal_break`` carries the measured factors. ``design`` is None when the budgets choose no length.

    ``unplated`` is the same length without its plating. ``equivalent_roughness`` maps each model to the rms
    height in metres that explains the loss factor, or to None if it cannot.
    """

    equivalent_roughness: Mapping[str, float | None]

    @property
    def notes(self) -> tuple[str, ...]:
        """The curves, models and factors that the results rest on."""
        link = self.thermal_break
        factors = {"thermal": link.thermal_factor, "loss": link.loss_factor if link.frequency.size else None}
        return link.notes + tuple(
            f"{kind} factor {with_u(factor.value, factor.u, 'g')}, {factor.source}"
            for kind, factor in factors.items()
            if factor
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know before trusting this design, in sentences."""
        link, warnings = self.thermal_break, []
        if self.design and self.lengths:
            if self.design.length < self.lengths.shortest * (1 - _AS_PRINTED):
                warnings.append("this length is over the heat budget")
            if self.design.length > self.lengths.longest * (1 + _AS_PRINTED):
                warnings.append("this length is over the loss budget")
        return (*warnings, *link.warnings)

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        link, plating = self.thermal_break, self.thermal_break.plating
        return _design_summary(self.design) | {
            "waveguide": link.guide.name,
            "material": link.material.name,
            "wall_m": link.wall,
            "hot_k": link.hot,
            "cold_k": link.cold,
            "noise_convention": link.noise,
            "why_no_loss": link.why_no_loss,
            "budget": self.lengths and self._budget_summary(self.lengths),
            "plating": plating
            and {"metal": plating.metal.name, "rrr": plating.metal.rrr, "thickness_m": plating.thickness},
            "unplated": self.unplated and _design_summary(self.unplated),
            "roughness": link.roughness and {"rms_m": link.roughness.rms, "model": link.roughness.model},
            "thermal_factor": _factor_summary(link.thermal_factor),
            "loss_factor": _factor_summary(link.loss_factor),
            "equivalent_roughness_m": dict(self.equivalent_roughness),
            "profile": self.design and _profile_summary(self.design),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def figure(self) -> "Figure":
        """Heat, loss and noise against length; the profile, the noise along it, and loss across the band."""
        from .plot import design_figure  # Matplotlib loads slowly

        return design_figure(self)

    def _budget_summary(self, lengths: LengthRange) -> dict[str, Any]:
        bounded = math.isfinite(lengths.longest)
        return {
            "max_heat_w": self.max_heat,
            "max_loss_db": self.max_loss_db,
            "feasible": lengths.feasible,
            "shortest_m": lengths.shortest,
            "shortest_u_m": lengths.shortest_u,
            "longest_m": lengths.longest if bounded else None,
            "longest_u_m": lengths.longest_u if bounded else None,
            "verdict": " ".join(self.verdict),
        }


def _design_summary(design: Design | None) -> dict[str, Any]:
    return {
        "length_m": design and design.length,
        "heat_load_w": design and design.heat_load,
        "heat_load_u_w": design and design.heat_load_u,
        "plating_heat_w": design and design.plating_heat,
        "frequencies": [_frequency_summary(design, i) for i in range(design.frequency.size)]
        if design
        else [],
    }


def _frequency_summary(design: Design, index: int) -> dict[str, Any]:
    def each(arrays: Mapping[str, Floats]) -> dict[str, float]:
        return {name: float(values[index]) for name, values in arrays.items()}

    return {
        "frequency_hz": float(design.frequency[index]),
        "loss_db": float(design.loss_db[index]),
        "loss_u_db": float(design.loss_db_u[index]),
        "noise_k": each(design.output_noise),
        "noise_u_k": float(design.output_noise_u[index]),
        "added_noise_k": each(design.added_noise),
        "added_noise_u_k": each(design.added_noise_u),
    }


def _profile_summary(design: Design) -> dict[str, Any]:
    excess, where = design.profile_excess
    return {
        "excess_k": excess,
        "excess_at_m": where,
        "position_m": design.position[::_PROFILE_STRIDE].tolist(),
        "temperature_k": design.temperature[::_PROFILE_STRIDE].tolist(),
    }


def _factor_summary(factor: Factor | None) -> dict[str, Any] | None:
    return factor and {"factor": factor.value, "factor_u": factor.u, "source": factor.source}
