"""The notes of a design: the curves and models that it rests on."""

from collections.abc import Iterator

from .noise import CONVENTIONS
from .roughness import MODELS
from .specification import Specification, calculates_loss

_ANOMALOUS = "anomalous skin effect for diffuse scattering"


def design_notes(link: Specification) -> Iterator[str]:
    material, plating = link.material, link.plating
    calculated = calculates_loss(link)
    yield f"k(T) of {material.title}: {material.source('thermal_conductivity')}"
    if plating:
        yield f"k(T) of the plating: {plating.conductor.source('thermal_conductivity')}"
    if link.loss_db is not None:
        yield f"loss: {link.loss_db:g} dB as given, spread evenly"
    elif calculated and link.conductivity is not None:
        yield f"conductivity of the wall: {link.conductivity:.4g} S/m as given, at every temperature"
    elif calculated:
        anomalous = f"; {_ANOMALOUS}" if material.rho_l else ""
        yield f"resistivity of {material.title}: {material.source('resistivity')}{anomalous}"
    if plating and calculated:
        anomalous = f"; {_ANOMALOUS}" if plating.metal.rho_l else ""
        yield f"resistivity of the plating: {plating.metal.source('resistivity')}{anomalous}"
    if link.roughness and calculated:
        yield f"roughness: {link.roughness.rms * 1e6:g} um rms, {MODELS[link.roughness.model]} model"
    if link.frequency.size:
        yield f"noise temperatures: {CONVENTIONS[link.noise]}"
