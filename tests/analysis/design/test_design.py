"""Heat, profile, loss, noise and budgets of a thermal break, against SciPy's solvers and closed forms."""

import dataclasses
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import h, k
from scipy.integrate import quad, solve_ivp

from coldguide.analysis import (
    Factor,
    InputError,
    Plating,
    Roughness,
    ThermalBreak,
    Waveguide,
    get_material,
    get_waveguide,
    wall_loss,
)

WR10, STEEL = get_waveguide("WR-10"), get_material("ss304")
CONVENTIONS = ("rayleigh-jeans", "planck", "callen-welton")
HEAT_METRES = 3030.843583 * ((2.54 + 0.508) * (1.27 + 0.508) - 2.54 * 1.27) * 1e-6  # 4 K to 300 K


def link(**options):
    return ThermalBreak(WR10, **{"hot": 300, "cold": 4} | options)


def brightness(kelvin, hertz, convention):
    planck = h * hertz / k / (np.exp(h * hertz / k / kelvin) - 1)
    return {"rayleigh-jeans": kelvin, "planck": planck, "callen-welton": planck + h * hertz / 2 / k}[
        convention
    ]


def test_the_midpoint_of_steel_from_300_k_to_4_k():
    design = link().design(0.2)
    assert np.interp(0.1, design.position, design.temperature) == pytest.approx(190.6, abs=0.05)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_loss_and_noise_agree_with_the_differential_equations(convention):
    """Fourier's law and radiative transfer, integrated together along the guide."""
    length, hertz = 0.15, 90e9
    theta = quad(STEEL.thermal_conductivity, 5, 290)[0]

    def slopes(_, state, sign):
        kelvin, _, noise = state
        decibels = wall_loss(WR10, hertz, STEEL.electrical_conductivity(kelvin))
        emitted = brightness(kelvin, hertz, convention)
        warming = sign * theta / length / STEEL.thermal_conductivity(kelvin)
        return warming, decibels, decibels * np.log(10) / 10 * (emitted - noise)

    def travel(kelvin, sign):
        return solve_ivp(slopes, (0, length), [kelvin, 0, 0], args=(sign,), rtol=1e-9, atol=1e-9).y[1:, -1]

    (loss, downward), (_, upward) = travel(290, -1), travel(5, 1)
    gain = 10 ** (-loss / 10)
    design = link(hot=290, cold=5, frequencies=[hertz], noise=convention).design(length)
    assert design.loss_db == pytest.approx([loss], rel=1e-5)
    assert design.added_noise["hot_to_cold"] == pytest.approx([downward / gain], rel=1e-5)
    assert design.added_noise["cold_to_hot"] == pytest.approx([upward / gain], rel=1e-5)
    output = brightness(290, hertz, convention) * gain + downward
    assert design.output_noise["profile"] == pytest.approx([output], rel=1e-5)


def test_a_given_loss_is_spread_evenly():
    added = link(loss_db=1.8).design(0.1).added_noise
    assert (added["hot_to_cold"][0], added["cold_to_hot"][0]) == pytest.approx((89.4, 98.6), abs=0.05)


def test_planck_lowers_table_v():
    design = link(hot=50, cold=15, loss_db=0.64, frequencies=[110e9], noise="planck").design(0.05)
    assert design.output_noise["profile"] == pytest.approx([45.41], abs=0.005)


@given(st.floats(4, 300), st.floats(1e-4, 10), st.floats(60e9, 118e9), st.sampled_from(CONVENTIONS))
def test_a_line_at_its_source_s_temperature_emits_that_temperature(kelvin, length, hertz, convention):
    design = link(hot=kelvin, cold=kelvin, frequencies=[hertz], noise=convention).design(length)
    expected = brightness(kelvin, hertz, convention)
    assert design.heat_load == 0
    for along in design.noise_along.values():
        np.testing.assert_allclose(along, expected, rtol=1e-9)
    for added in design.added_noise.values():
        assert added == pytest.approx((10 ** (design.loss_db / 10) - 1) * expected, rel=1e-9)


@given(st.floats(4, 300), st.floats(4, 300), st.floats(0.001, 100))
def test_the_shortcuts_are_the_report_s_equations_7_and_14(one, other, loss_db):
    cold, hot = sorted([one, other])
    ratio = 10 ** (loss_db / 10)
    g = (1 - 1 / ratio) / np.log(ratio)
    noise = link(hot=hot, cold=cold, loss_db=loss_db).design(0.05).output_noise
    assert noise["linear"][0] == pytest.approx(hot / ratio + (1 - g) * cold - (1 / ratio - g) * hot)
    assert noise["uniform"][0] == pytest.approx(hot / ratio + (1 - 1 / ratio) * (hot + cold) / 2)


@given(st.floats(10, 290))
def test_two_sections_in_cascade_are_one(joint):
    whole = link().design(0.1)
    share = STEEL.conductivity_integral(joint, 300) / 3030.843583
    first, second = link(cold=joint).design(0.1 * share), link(hot=joint).design(0.1 * (1 - share))
    assert first.loss_db + second.loss_db == pytest.approx(whole.loss_db, rel=1e-5)
    friis = first.added_noise["hot_to_cold"] + second.added_noise["hot_to_cold"] * 10 ** (first.loss_db / 10)
    assert friis == pytest.approx(whole.added_noise["hot_to_cold"], rel=1e-5)


def test_no_loss_adds_no_noise():
    design = link(loss_db=0).design(0.1)
    assert [each[0] for each in design.output_noise.values()] == [300, 300, 300]
    assert [each[0] for each in design.added_noise.values()] == [0, 0]


def test_ends_a_rounding_error_apart():
    design = link(hot=77 + 1e-13, cold=77).design(0.1)
    assert design.output_noise["profile"] == pytest.approx([77, 77])


def test_factors_scale_the_results_and_carry_their_uncertainty():
    factors = {"thermal_factor": Factor(1.1, 0.02), "loss_factor": Factor(1.25, 0.01)}
    design, theory = link(**factors).design(0.1), link().design(0.1)
    assert (design.heat_load, design.heat_load_u) == pytest.approx((11 * HEAT_METRES, 0.2 * HEAT_METRES))
    assert design.loss_db == pytest.approx(1.25 * theory.loss_db)
    assert design.loss_db_u == pytest.approx(0.01 * theory.loss_db)
    low, high = (link(loss_factor=Factor(value)).design(0.1) for value in (1.24, 1.26))
    spread = (low.output_noise["profile"] - high.output_noise["profile"]) / 2
    assert design.output_noise_u == pytest.approx(spread, rel=1e-4)
    for way, u in design.added_noise_u.items():
        assert u == pytest.approx((high.added_noise[way] - low.added_noise[way]) / 2, rel=1e-4)


@given(st.floats(1e-3, 10), st.floats(0.01, 100))
def test_each_limit_just_meets_its_budget(max_heat, max_loss_db):
    steel = link()
    lengths = steel.length_range(max_heat=max_heat, max_loss_db=max_loss_db)
    assert lengths.shortest == pytest.approx(HEAT_METRES / max_heat)
    assert steel.design(lengths.shortest).heat_load <= max_heat
    assert max_loss_db * (1 - 1e-12) < steel.design(lengths.longest).loss_db.max() <= max_loss_db
    both = steel.design(lengths.shortest).loss_db.max() <= max_loss_db
    assert (lengths.feasible, lengths.choice) == (both, lengths.shortest if both else None)


def test_the_plating_conducts_by_wiedemann_franz_unless_it_has_a_curve():
    perimeter_area = 2 * (2.54e-3 + 1.27e-3) * 1e-6
    gold, copper = (link(plating=Plating(get_material(name), 1e-6)) for name in ("gold", "copper"))
    sigma = get_material("gold").electrical_conductivity
    theta = quad(lambda t: 2.443e-8 * t * sigma(t), 4, 300, points=[10, 20, 40, 60, 80, 100, 150, 200, 273])[
        0
    ]
    assert gold.design(1).plating_heat == pytest.approx(theta * perimeter_area, rel=1e-3)
    assert copper.design(1).plating_heat == pytest.approx(1.9433e5 * perimeter_area, rel=1e-3)
    assert copper.design(1).heat_load == pytest.approx(HEAT_METRES + 1.9433e5 * perimeter_area, rel=1e-3)
    assert ["Wiedemann-Franz" in " ".join(each.notes) for each in (gold, copper)] == [True, False]


def test_the_plating_shapes_the_profile_and_escapes_the_thermal_factor():
    copper = get_material("copper")
    design = link(plating=Plating(copper, 5e-6), thermal_factor=Factor(2)).design(1)
    area = 2 * 5e-6 * (2.54e-3 + 1.27e-3 + 1e-5)
    assert design.plating_heat == pytest.approx(1.9433e5 * area, rel=1e-4)
    middle = np.interp(0.5, design.position, design.temperature)
    steel, plating = (quad(metal.thermal_conductivity, 4, middle)[0] for metal in (STEEL, copper))
    assert 2 * HEAT_METRES * steel / 3030.843583 + area * plating == pytest.approx(
        design.heat_load / 2, rel=1e-5
    )


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"frequencies": [120e9]}, "120 GHz is above the single-mode band of WR-10; other modes .* 118 GHz"),
        ({"frequencies": [60e9]}, "60 GHz is below the band"),
        ({"cold": 2, "conductivity": 2e6}, "no data under 4 K"),
        ({"plating": Plating(get_material("gold"), 3e-7)}, "free path reaches 3.8 um"),
        ({"plating": Plating(get_material("gold", rrr=3), 1e-6), "loss_factor": Factor(1.2)}, "bare wall"),
    ],
)
def test_warnings(options, warning):
    (text,) = link(**options).warnings
    assert re.search(warning, text)
    assert link().warnings == ()


def test_a_tall_guide_is_overmoded_sooner():
    square = Waveguide.from_sizes(2.54e-3, 2e-3)
    assert "from 74.95 GHz" in ThermalBreak(square, hot=50, cold=4, frequencies=[80e9]).warnings[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: link(hot=float("nan")), "nan K is outside"),
        (lambda: link(cold=0.5), "0.5 K is outside the range of the thermal conductivity"),
        (lambda: link(frequencies=[float("nan")]), "not above the cut-off"),
        (lambda: link().design(float("inf")), "length must be above zero"),
        (lambda: link().design(500), "no signal gets through"),
        (lambda: link(loss_db=1).length_range(max_loss_db=1), "needs a loss that is calculated"),
        (lambda: link(loss_db=1, conductivity=1e6), "leaves no use"),
        (lambda: link(roughness=Roughness(1e-6), loss_factor=Factor(1.2)), "already includes"),
        (lambda: Factor(1e308), "too far from 1"),
        (lambda: Factor(1, float("nan")), "uncertainty must be zero or more"),
        (lambda: dataclasses.replace(link(), wall=0), "wall thickness must be above zero"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
