"""Corrections, budget and trends of the thermal fit, against closed forms and the simulated cryostat."""

import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann

from coldguide.analysis import (
    Baseline,
    InputError,
    Lead,
    Parasitics,
    Section,
    Tolerances,
    fit_thermal,
    get_material,
    get_waveguide,
)
from coldguide.sim.physics.block import Block

SAMPLE = Section(get_waveguide("WR-22"), 0.023)
HOT = np.array([6.0, 10, 20, 40, 80])
HEAT = SAMPLE.heat_load(4, HOT)
COPPER = (Lead(get_material("copper"), 0.05e-3, 0.5, 2),)
SHIELD = {"emissivity": 0.2, "shield_temperature": 40.0, "block_area": 1e-3}


def steady_points(parasitics):
    """From the cryostat, which solves for the flow of heat and knows no correction."""
    block = Block(SAMPLE, 1.2, 1e-3, 4.0, parasitics)
    offset, hot = block.kelvin - 4, []
    for power in HEAT:
        for _ in range(200):
            block.step(1e5, power, 4.0, (power / 100) ** 0.5, longest=1e5)
        hot.append(block.kelvin - offset)
    return {"power": HEAT, "cold": 4.0, "hot": hot, "temperature_u": 1e-4, "baseline": Baseline(4.0)}


@pytest.mark.parametrize(
    ("parasitics", "name"),
    [
        (Parasitics(leads=COPPER), "lead conduction"),
        (Parasitics(leads=(Lead(get_material("manganin"), 1e-4, 0.3),), lead_resistance=8.0), "lead heating"),
        (Parasitics(**SHIELD), "radiation"),
        (Parasitics(hot_joint=40.0, cold_joint=60.0), "joints"),
    ],
)
def test_each_correction_undoes_its_effect_in_the_cryostat(parasitics, name):
    points = steady_points(parasitics)
    plain = fit_thermal(SAMPLE, **points)
    fit = fit_thermal(SAMPLE, **points, parasitics=parasitics, heater_resistance=100)
    effect = plain.measured / plain.theory / 1.2 - 1
    assert np.abs(effect).max() > 0.01
    assert fit.measured / fit.theory == pytest.approx(1.2, rel=3e-4)
    assert fit.corrections[name] / fit.conducted == pytest.approx(1 / (1 + effect) - 1, rel=0.1, abs=2e-4)
    assert "corrections" in [term.name for term in fit.budget]


def test_radiation_from_a_large_block_is_stefans_law():
    paths = Parasitics(emissivity=0.01, shield_temperature=4.0, block_area=1.0)
    fit = fit_thermal(SAMPLE, power=0.1, cold=4, hot=80, parasitics=paths)
    assert fit.corrections["radiation"] == pytest.approx(-0.01 * Stefan_Boltzmann * 80**4, rel=1e-3)


def budget(**tolerances):
    declared = Tolerances(**vars(Tolerances.none()) | tolerances)
    fit = fit_thermal(SAMPLE, power=HEAT, cold=4, hot=HOT, tolerances=declared)
    return fit.budget[0].name, fit.factor_u


def test_a_shared_term_does_not_shrink_with_more_points():
    assert budget(length=0.46e-3) == ("length", pytest.approx(0.01))
    assert budget(power=0.02) == ("power", pytest.approx(0.01))
    assert budget(reference=0.04) == ("reference curve", pytest.approx(0.02))


def test_sensitivities_match_a_second_fit():
    def factor(section=SAMPLE, cold=4.0, hot=HOT):
        return fit_thermal(section, power=HEAT, cold=cold, hot=hot).factor - 1

    thicker = Section(SAMPLE.guide, 0.023, 0.2541e-3)
    assert budget(wall=2e-7) == ("wall thickness", pytest.approx(-factor(thicker), rel=1e-3))
    each = np.hypot(factor(cold=4.001), factor(hot=HOT + 0.001))
    assert budget(sensor_offset=0.002) == ("sensor calibration", pytest.approx(each, rel=2e-3))


def test_the_terms_are_in_order_and_add_up():
    fit = fit_thermal(SAMPLE, power=HEAT, cold=4, hot=HOT, temperature_u=1e-3, settling_u=5e-4)
    sizes = [term.u for term in fit.budget]
    assert sizes == sorted(sizes, reverse=True)
    assert fit.budget[0].name == "wall thickness"
    assert fit.factor_u == pytest.approx(np.linalg.norm(sizes))
    assert {term.name for term in fit.budget if term.statistical} == {"noise", "settling"}
    assert 0 < fit.statistical_u < fit.factor_u / 100
    assert fit.warnings == ()


@pytest.mark.parametrize(
    ("parasitics", "direction", "cause"),
    [
        (Parasitics(leads=COPPER), "falls", "copper leads"),
        (Parasitics(hot_joint=60.0), "falls", "a poor joint at the hot end"),
        (Parasitics(**SHIELD), "falls", "stray heat reaching the block"),
        (
            Parasitics(emissivity=0.9, shield_temperature=4.0, block_area=3e-3),
            "rises",
            "radiation from the block",
        ),
    ],
)
def test_a_trend_names_what_was_not_declared(parasitics, direction, cause):
    fit = fit_thermal(SAMPLE, **steady_points(parasitics))
    [warning] = fit.warnings
    assert direction in warning
    assert cause in warning
    assert "scatter" in [term.name for term in fit.budget]


def test_impossible_corrections_are_refused():
    with pytest.raises(InputError, match="needs all three"):
        Parasitics(emissivity=0.1)
    for paths, message in [
        (Parasitics(leads=(Lead(get_material("copper"), 1e-3, 0.1),)), "carry all of its power"),
        (Parasitics(hot_joint=1e6), "all of its temperature difference"),
        (Parasitics(lead_resistance=1.0), "heater_resistance"),
    ]:
        with pytest.raises(InputError, match=message):
            fit_thermal(SAMPLE, power=HEAT, cold=4, hot=HOT, parasitics=paths)
