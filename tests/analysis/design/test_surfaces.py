"""Plating, roughness and the anomalous skin effect, against scikit-rf and Reuter-Sondheimer theory."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import mu_0
from scipy.integrate import quad

from coldguide.analysis import (
    InputError,
    Material,
    Plating,
    Roughness,
    ThermalBreak,
    equivalent_roughness,
    get_material,
    get_waveguide,
    wall_loss,
)

WR10 = get_waveguide("WR-10")
MODELS = ("hammerstad", "groiss", "gradient")


def loss(guide=WR10, kelvin=300, **options):
    return ThermalBreak(guide, hot=kelvin, cold=kelvin, **options).design(1).loss_db


def scikit_rf_loss(guide, metal, thickness, rms=0.0):
    wall = [
        {"sigma": float(metal.electrical_conductivity(300)), "boundary_loc": 0, "rms_roughness": rms},
        {"sigma": 1.39e6, "boundary_loc": thickness, "rms_roughness": rms},
    ]
    edges = skrf.Frequency(*guide.band, 2, unit="Hz")
    medium = skrf.media.RectangularWaveguide(
        edges, a=guide.a, b=guide.b, wall_a=wall, wall_b=wall, model="marcuvitz"
    )
    return medium.gamma.real * 20 / np.log(10)


@pytest.mark.parametrize("name", ["WR-28", "WR-10", "WR-3.4"])
@pytest.mark.parametrize("metal", ["gold", "copper"])
def test_plating_agrees_with_scikit_rf(name, metal):
    guide, metal = get_waveguide(name), get_material(metal)
    for thickness in (0.01e-6, 0.05e-6, 0.1e-6, 0.3e-6, 1e-6, 3e-6):
        ours = loss(guide, plating=Plating(metal, thickness))
        assert ours == pytest.approx(scikit_rf_loss(guide, metal, thickness), rel=0.01)


@pytest.mark.parametrize(("thickness", "rms"), [(0.05e-6, 0.5e-6), (0.3e-6, 0.3e-6), (2e-6, 0.1e-6)])
def test_rough_plating_agrees_with_scikit_rf(thickness, rms):
    gold = get_material("gold")
    ours = loss(plating=Plating(gold, thickness), roughness=Roughness(rms))
    assert ours == pytest.approx(scikit_rf_loss(WR10, gold, thickness, rms), rel=0.01)


@pytest.mark.parametrize("kelvin", [4, 77, 300])
@pytest.mark.parametrize("roughness", [None, *(Roughness(0.4e-6, model) for model in MODELS)])
def test_plating_tends_to_the_bare_and_the_solid_metal(kelvin, roughness):
    copper, common = get_material("copper"), {"kelvin": kelvin, "roughness": roughness}
    assert loss(plating=Plating(copper, 1e-15), **common) == pytest.approx(loss(**common), rel=1e-5)
    assert loss(plating=Plating(copper, 2e-5), **common) == pytest.approx(loss(material=copper, **common))


@given(st.floats(-9, -4), st.floats(-9, -5), st.floats(4, 300), st.floats(1.5, 1000))
def test_a_rough_plated_wall_always_loses(log_thickness, log_rms, kelvin, rrr):
    plating = Plating(get_material("gold", rrr=rrr), 10**log_thickness)
    rough = ThermalBreak(WR10, hot=300, cold=4, plating=plating, roughness=Roughness(10**log_rms))
    assert 0 < rough.attenuation(90e9, kelvin) < np.inf


def diffuse_over_classical(hertz, sigma, rho_l):
    """Dingle's integral for the surface impedance under diffuse scattering."""
    depth = 1 / np.sqrt(np.pi * hertz * mu_0 * sigma)

    def integrand(log_q):
        q = np.exp(log_q)  # wave number times skin depth
        s = q * rho_l * sigma / depth
        kernel = 1 - s**2 / 5 if s < 1e-2 else 1.5 / s**3 * ((1 + s**2) * np.arctan(s) - s)
        return q * np.log(1 + 2j * kernel / q**2)

    return (2j * np.pi / quad(integrand, -25, 14, complex_func=True, limit=200)[0]).real


@pytest.mark.parametrize("hertz", [75e9, 110e9])
@pytest.mark.parametrize("kelvin", [4, 30, 50, 77, 100, 130, 160, 200, 300])
def test_the_anomalous_skin_effect_follows_reuter_and_sondheimer(hertz, kelvin):
    copper = get_material("copper")
    sigma = float(copper.electrical_conductivity(kelvin))
    ratio = loss(kelvin=kelvin, material=copper, frequencies=[hertz]) / wall_loss(WR10, hertz, sigma)
    assert ratio == pytest.approx([diffuse_over_classical(hertz, sigma, 6.58e-16)], rel=0.01)


def test_cold_copper_has_its_published_surface_resistance():
    per_ohm = wall_loss(WR10, 92.5e9, np.pi * 92.5e9 * mu_0)
    cold = loss(kelvin=4, material=get_material("copper"), frequencies=[92.5e9])
    assert cold / per_ohm == pytest.approx([0.0243], rel=0.005)


@pytest.mark.parametrize(
    ("conductivity", "microns", "factors"),
    [
        (1.39e6, 0.5, (1.11, 1.18, 1.19)),
        (1.39e6, 1, (1.39, 1.57, 1.55)),
        (1.39e6, 2, (1.78, 1.83, 2.32)),
        (5.8e7, 0.5, (1.91, 1.92, 3.23)),
        (5.8e7, 1, (1.98, 1.97, 5.46)),
    ],
)
def test_roughness_factors(conductivity, microns, factors):
    ours = [Roughness(microns * 1e-6, model).factor(92.5e9, conductivity) for model in MODELS]
    assert ours == pytest.approx(factors, abs=0.005)


@pytest.mark.parametrize("rms", [1e-8, 1e-7, 1e-6, 5e-6])
def test_the_gradient_model_agrees_with_scikit_rf(rms):
    theirs = skrf.tlineFunctions.surface_impedance(92.5e9, {"sigma": 5.8e7}, rms_roughness=rms).real
    smooth = np.sqrt(np.pi * 92.5e9 * mu_0 / 5.8e7)
    assert Roughness(rms).factor(92.5e9, 5.8e7) == pytest.approx(theirs / smooth, rel=2e-3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("factor", [1, 1.02, 1.27, 1.95])
def test_the_equivalent_roughness_gives_the_factor_back(model, factor):
    roughness = equivalent_roughness(factor, 33e9, 1.39e6, model)
    assert (roughness.model, roughness.factor(33e9, 1.39e6)) == (model, pytest.approx(factor))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: equivalent_roughness(2.3, 9e10, 1.39e6, "hammerstad"), "2.3 in the Hammerstad-Jensen model"),
        (lambda: equivalent_roughness(0.9, 9e10, 1.39e6), "a smooth wall has 1"),
        (lambda: equivalent_roughness(1.2, 9e10, 0), "conductivity must be above zero"),
        (lambda: Roughness(1e-6, "grois"), "did you mean 'groiss'"),
        (lambda: Roughness(-1e-6), "roughness must be from 0"),
        (lambda: Plating(get_material("gold"), 0), "above 0"),
        (lambda: Plating(Material("tin", "tin", {}), 1e-6), "no resistivity data for tin"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
