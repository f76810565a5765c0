"""The warnings of a design."""

from collections.abc import Iterator

from ..theory.materials import Material, is_below_data
from .residual import dc_conductivity, is_below_table, resistivity_gap
from .specification import Specification, calculates_loss


def design_warnings(link: Specification) -> Iterator[str]:
    if link.why_no_loss:
        yield f"no loss or noise is given: {link.why_no_loss}"
        for name, given in {"roughness": link.roughness, "loss factor": link.loss_factor}.items():
            if given:
                yield f"with no loss, the {name} is not used"
    yield from _about_the_band(link)
    if link.wall > link.guide.a:
        yield f"the wall, {link.wall * 1e3:g} mm, is thicker than the guide is wide; check its unit"
    if is_below_data(link.material, link.cold):
        steel = "; measured steel conducts more there" if "steel" in link.material.title else ""
        yield f"NIST's fit of k(T) has little or no data under 4 K{steel}"
    if calculates_loss(link) and link.conductivity is None:
        yield from below_the_table(link.material, link.cold)
    yield from _about_the_plating(link)
    for factor in (link.thermal_factor, link.loss_factor if link.frequency.size else None):
        yield from factor.warnings if factor else ()


def below_the_table(material: Material, kelvin: float) -> Iterator[str]:
    """The warning that is due wherever ``dc_conductivity`` is used down to ``kelvin``."""
    if is_below_table(material, "resistivity", kelvin):
        low, _ = material.valid_range("resistivity")
        yield (
            f"the resistivity of {material.title} is taken as constant below {low:g} K, where its table "
            f"ends: the residual value, {1 / dc_conductivity(material, low):.4g} ohm m"
        )


def _about_the_plating(link: Specification) -> Iterator[str]:
    if not (plating := link.plating):
        return
    metal, cold = plating.metal, link.cold
    if calculates_loss(link):
        yield from below_the_table(metal, cold)
    if plating.is_continued_to(cold):
        low, _ = plating.conductor.valid_range("thermal_conductivity")
        yield (
            f"the plating's k is taken as proportional to T below {low:g} K, where its table ends: "
            "electrons carry the heat, at a constant resistivity"
        )
    if metal.superconducts_below and cold < metal.superconducts_below:
        yield (
            f"the plating superconducts below {metal.superconducts_below:g} K, but is taken as a normal "
            "metal: there a real film conducts less heat, and its loss differs"
        )
    if metal.rho_l and not resistivity_gap(metal, cold, cold):
        path = metal.rho_l * float(dc_conductivity(metal, cold))
        if path > plating.thickness:
            yield (
                f"at RRR {metal.rrr:g} the electrons' free path reaches {path * 1e6:.2g} um, more than the "
                "plating's thickness: a real film conducts less heat and may lose more; give its own RRR"
            )
    if link.loss_factor and link.frequency.size:
        yield "a bare wall's loss factor is too low for a plated one, whose thinner skin feels roughness more"


def _about_the_band(link: Specification) -> Iterator[str]:
    guide, frequency = link.guide, link.frequency
    if not frequency.size:
        return
    (low, high), lowest, highest = guide.band, frequency.min(), frequency.max()
    second_mode = f"other modes propagate from {guide.next_cutoff / 1e9:.4g} GHz"
    if highest > min(high, guide.next_cutoff):
        yield (
            f"{highest / 1e9:g} GHz is above the single-mode band of {guide.name}; {second_mode}, "
            "and the loss is that of TE10 alone"
        )
    if lowest < low:
        yield (
            f"{lowest / 1e9:g} GHz is below the band of {guide.name}; loss climbs steeply towards its "
            f"cut-off, {guide.cutoff / 1e9:.4g} GHz"
        )
