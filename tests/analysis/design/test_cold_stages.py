"""Designs that leave a material's tables: a stage under 4 K, and a resistivity that is missing."""

import numpy as np
import pytest
from scipy.constants import c, mu_0

from coldguide.analysis import (
    Factor,
    InputError,
    Material,
    Plating,
    ThermalBreak,
    get_material,
    get_waveguide,
)
from coldguide.analysis.theory.curves import Curve
from coldguide.bench import design

WR10, HERTZ = get_waveguide("WR-10"), 90e9
WALL_AREA = (3.048 * 1.778 - 2.54 * 1.27) * 1e-6
MICRON_AREA = (2.542 * 1.272 - 2.54 * 1.27) * 1e-6
LORENZ = 2.443e-8


def link(**options):
    return ThermalBreak(WR10, **{"hot": 4, "cold": 2.5, "frequencies": [HERTZ]} | options)


def micron(metal):
    return Plating(get_material(metal), 1e-6)


def te10_db_per_metre(ohm_metres):
    x, resistance = (c / 2 / 2.54e-3 / HERTZ) ** 2, np.sqrt(np.pi * HERTZ * mu_0 * ohm_metres)
    return 8.685889638 * resistance * (1 + x) / (mu_0 * c * 1.27e-3 * np.sqrt(1 - x))


def alloy(low, high):
    """2 W/(m K) from 10 mK to 400 K, and 1e-6 ohm m from ``low`` to ``high``."""
    k = Curve("k of alloy", "made up", 0.01, 400, lambda kelvin: np.full_like(kelvin, 2))
    rho = Curve("resistivity of alloy", "made up", low, high, lambda kelvin: np.full_like(kelvin, 1e-6))
    return Material("alloy", "alloy", {"thermal_conductivity": k, "resistivity": rho})


def warned(section, words):
    return [warning for warning in section.warnings if words in warning]


@pytest.mark.parametrize(("name", "ohm_metres"), [("ss304", 1 / 2.06e6), ("ss304l", 48e-8), ("ss316", 48e-8)])
def test_steel_keeps_its_residual_resistivity(name, ohm_metres):
    section, expected = link(material=get_material(name)), te10_db_per_metre(ohm_metres)
    assert section.design(1).loss_db == pytest.approx([expected], rel=1e-3)
    assert section.length_range(max_loss_db=1).longest == pytest.approx(1 / expected, rel=1e-3)
    assert len(warned(section, "taken as constant below 4 K")) == 1


def test_a_line_at_2_5_k_adds_the_noise_of_an_attenuator():
    ratio = 10 ** (te10_db_per_metre(1 / 2.06e6) * 0.1 / 10)
    assert link(hot=2.5).design(0.1).added_noise["cold_to_hot"] == pytest.approx([(ratio - 1) * 2.5])


@pytest.mark.parametrize("options", [{"cold": 4}, {"conductivity": 2e6}, {"loss_db": 1}, {"frequencies": []}])
def test_no_warning_of_a_resistivity_that_is_not_continued(options):
    assert not warned(link(**options), "constant")


@pytest.mark.parametrize(
    ("metal", "hot", "cold", "k_over_t"),
    [
        ("copper", 4, 2.5, 642.3 / 4),  # NIST's k(4 K)
        ("copper", 3, 0.05, 642.3 / 4),
        ("copper-rrr5", 4, 2.5, LORENZ * 5 / 1.553e-8),
        ("gold", 1, 0.05, LORENZ / 0.0220e-8),
    ],
)
def test_a_plating_conducts_as_t_below_its_table(metal, hot, cold, k_over_t):
    section = link(material=alloy(4, 300), plating=micron(metal), hot=hot, cold=cold)
    expected = k_over_t * (hot**2 - cold**2) / 2 * MICRON_AREA
    assert section.design(1).plating_heat == pytest.approx(expected, rel=1e-3)
    assert len(warned(section, "proportional to T")) == 1


def test_the_continued_plating_joins_its_table():
    expected = (1.9433e5 + 642.3 / 4 * (4**2 - 2.5**2) / 2) * MICRON_AREA
    assert link(hot=300, plating=micron("copper")).design(1).plating_heat == pytest.approx(expected, rel=1e-4)
    assert not warned(link(hot=300, cold=4, plating=micron("copper")), "proportional to T")


def test_cold_copper_plating_has_its_published_surface_resistance():
    section = link(plating=micron("copper"))
    per_ohm = te10_db_per_metre(1 / (np.pi * HERTZ * mu_0))
    expected = 0.0243 * (90 / 92.5) ** (2 / 3)  # the anomalous skin effect goes as f^(2/3)
    assert section.design(1).loss_db / per_ohm == pytest.approx([expected], rel=0.005)
    assert warned(section, "copper, RRR 100 is taken as constant")


def test_aluminium_plating_is_not_trusted_where_it_superconducts():
    assert warned(link(cold=1, plating=micron("aluminium")), "superconducts below 1.2 K")
    assert not warned(link(plating=micron("aluminium")), "superconducts")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"material": alloy(4, 40)}, "50 K is outside the range of the resistivity of alloy"),
        ({"material": alloy(20, 300)}, "2.5 K is outside the range of the resistivity of alloy"),
        ({"material": alloy(4, 300), "plating": micron("becu")}, "for the plating, there is no resistivity"),
    ],
)
def test_a_gap_in_the_resistivity_costs_only_the_loss(options, cause):
    section = link(hot=50, **options)
    result = section.design(1)
    assert result.heat_load - result.plating_heat == pytest.approx(2 * 47.5 * WALL_AREA)
    assert result.loss_db.size == 0
    assert warned(section, f"no loss or noise is given: {cause}")
    with pytest.raises(InputError, match=f"loss budget cannot be checked.*{cause}"):
        section.length_range(max_heat=1, max_loss_db=1)
    assert link(hot=50, loss_db=1, **options).design(1).loss_db.tolist() == [1]


def test_a_loss_factor_needs_no_resistivity_at_room_temperature():
    result = design(link(material=alloy(4, 40), loss_factor=Factor(1.2)), length=1)
    assert result.design.loss_db == pytest.approx([1.2 * te10_db_per_metre(1e-6)])
    assert result.equivalent_roughness == {}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: link().material.electrical_conductivity(2.5), "2.5 K is outside"),
        (lambda: link(plating=micron("copper")).plating.metal.thermal_conductivity(2.5), "2.5 K is outside"),
        (lambda: link(material=get_material("copper")), "outside the range of the thermal conductivity"),
        (lambda: link(plating=micron("nichrome")), "thermal conductivity of nichrome"),
        (lambda: link(material=alloy(4, 400), hot=350, plating=micron("gold")), "gives the plating's k"),
        (lambda: link().attenuation(HERTZ, [2.5, 0]), "^0 K is outside"),
        (lambda: link().attenuation(HERTZ, np.nan), "nan K is outside"),
        (lambda: link(material=get_material("becu")).attenuation(HERTZ, 4), "no resistivity data"),
        (lambda: link(material=get_material("becu"), frequencies=[50e9]), "not above the cut-off"),
    ],
)
def test_what_is_still_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
