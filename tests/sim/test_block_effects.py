"""What is on the block, against closed forms and an independent solver."""

import math

import numpy as np
import pytest
from bare_cryostat import BareCryostat, configured
from cryostats import true_heat
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from coldguide.analysis import Section, get_material, get_waveguide

SAMPLE = Section(get_waveguide("WR-22"), 0.023)
COPPER, STEEL = get_material("copper"), get_material("ss304")
LIGHT = {"block_mass": "0.1 g"}
NO_CONDUCTION = {"factor": 1e-9}


@pytest.mark.parametrize("watts", [3e-6, 5e-3])
def test_the_block_starts_where_the_sample_carries_off_the_stray_heat(watts):
    bare = BareCryostat(stray_heat=f"{watts} W")
    start = bare.physics.block_kelvin
    assert SAMPLE.heat_load(4, start) == pytest.approx(watts, rel=1e-3)
    assert bare.block_after(100) == pytest.approx(start, abs=1e-6)


@pytest.mark.parametrize(("base", "volts"), [(4, 1.576), (30, 1.1062), (77.35, 1.0276)])
def test_a_diode_heats_the_block_with_its_current_times_its_voltage(base, volts):
    block = BareCryostat(sensors="diode", base_temperature=f"{base} K").physics.block_kelvin
    assert SAMPLE.heat_load(base, block) == pytest.approx(10e-6 * volts, rel=2e-3)


def test_a_warm_block_is_already_cooling_freely():
    bare = BareCryostat(block_temperature="40 K", block_mass="200 g")
    assert bare.physics.block_kelvin == pytest.approx(40, abs=1e-3)
    rate = SAMPLE.heat_load(4, 40) / (0.2 * COPPER.specific_heat(40))
    assert 40 - bare.block_after(10) == pytest.approx(10 * rate, rel=0.01)


def test_a_loose_part_on_a_cooling_block_is_still_warmer_than_it():
    part = {"mass": "2 g", "time_constant": "30 s", "material": "copper"}
    loaded = BareCryostat(block_temperature="40 K", loose_parts=[part]).block_after(2, 0.1)
    solid = BareCryostat(block_temperature="40 K", block_mass="22 g").block_after(2, 0.1)
    # Had it started level with the block, it would give nothing at first, and the fall would be 10 % faster.
    assert 40 - loaded == pytest.approx(40 - solid, rel=0.02)


def test_the_block_never_starts_below_its_rest():
    block = BareCryostat(block_temperature="10 K", stray_heat="5 mW").physics.block_kelvin
    assert SAMPLE.heat_load(4, block) == pytest.approx(5e-3, rel=1e-3)


def test_a_slow_heater_delivers_its_energy_late_and_in_full():
    keys = {"base_temperature": "40 K", **NO_CONDUCTION}
    prompt = BareCryostat(**keys).heat(1e-3).block_after(5) - 40
    slow = BareCryostat(heater_lag="5 s", **keys).heat(1e-3)
    assert slow.block_after(5) - 40 == pytest.approx(prompt / math.e, rel=1e-3)
    assert slow.heat(0).block_after(100) - 40 == pytest.approx(prompt, rel=1e-3)


@pytest.mark.parametrize(("material", "exponent"), [("steel", 1), ("steel", 0), ("copper", 2)])
def test_a_loose_part_follows_through_its_joint(material, exponent):
    heat = {"steel": STEEL, "copper": COPPER}[material].specific_heat

    def slopes(_, kelvins):
        block, part = kelvins
        flow = 0.1 * heat(40) / 300 * ((block + part) / 80) ** exponent * (block - part)
        return [(0.05 - flow) / (0.2 * COPPER.specific_heat(block)), flow / (0.1 * heat(part))]

    expected = solve_ivp(slopes, (0, 300), [10.0, 10.0], rtol=1e-8).y[0, -1]
    part = {"mass": "100 g", "time_constant": "5 min", "material": material, "joint_exponent": exponent}
    bare = BareCryostat(block_mass="200 g", base_temperature="10 K", loose_parts=[part], **NO_CONDUCTION)
    assert bare.heat(0.05).block_after(300, 0.5) == pytest.approx(expected, rel=1e-3)


def test_epoxy_stores_far_more_than_steel_when_cold():
    def rise(material):
        part = {"mass": "20 g", "time_constant": "1 s", "material": material}
        bare = BareCryostat(base_temperature="10 K", loose_parts=[part], **NO_CONDUCTION)
        return bare.heat(1e-4).block_after(100) - 10

    capacity = 1e-4 * 100 / rise("epoxy") / 0.02 - COPPER.specific_heat(10)
    assert capacity == pytest.approx(25, rel=0.01)
    assert rise("steel") > 3 * rise("epoxy")


@pytest.mark.parametrize(("metal", "material", "density"), [("steel", STEEL, 7900), ("copper", COPPER, 8960)])
def test_a_lead_stores_heat_as_the_chosen_metal_does(metal, material, density):
    """A steady ramp into a wire delays the block by a third of the wire's heat capacity."""
    lead = {"material": "manganin", "diameter": "3 mm", "length": "20 mm"}
    bare = BareCryostat(
        {"leads": [lead]}, lead_heat_capacity=metal, base_temperature="20 K", **LIGHT, **NO_CONDUCTION
    )
    area, watts = math.pi * 1.5e-3**2, 1e-6
    conductance = area / 0.02 * get_material("manganin").thermal_conductivity(20)
    rises = bare.heat(watts).sample(lambda: bare.physics.block_kelvin - 20, 4000, 0.05)
    delay = 0.05 * np.sum(1 - rises / rises[-1]) + 0.05
    tube_end = 7900 * SAMPLE.area * 0.023 / 16 * STEEL.specific_heat(20)
    wire = delay * conductance - 1e-4 * COPPER.specific_heat(20) - tube_end
    assert wire == pytest.approx(density * area * 0.02 * material.specific_heat(20) / 3, rel=0.05)


@pytest.mark.parametrize("exponent", [0, -1, -2])
def test_a_joint_carries_the_integral_of_its_conductance(exponent):
    def across(low, high):
        return quad(lambda kelvin: (kelvin / 4) ** -exponent / 50, low, high)[0] - 0.03

    joints = {"hot_joint": "50 K/W", "cold_joint": "50 K/W", "joint_exponent": exponent}
    block = BareCryostat(parasitics=joints, **LIGHT).heat(0.03).block_after(2000)
    foot, top = brentq(lambda t: across(4, t), 4, 20), brentq(lambda t: across(t, block), 20, block)
    assert SAMPLE.heat_load(foot, top) == pytest.approx(0.03, rel=1e-5)


def test_the_true_heat_has_the_factor_and_the_tilt_and_is_what_the_sample_carries():
    bare = BareCryostat(factor=1.2, tilt="10 %", length="30 mm", **LIGHT)
    middle, section = math.sqrt(4 * 80), Section(SAMPLE.guide, 0.03)
    cold = np.array([4, middle, 80])
    ratios = true_heat(bare.config, cold, cold * 1.001) / section.heat_load(cold, cold * 1.001)
    assert ratios == pytest.approx(1.2 * np.array([0.95, 1, 1.05]), rel=1e-3)
    assert true_heat(bare.config, 4, bare.heat(0.03).block_after(2000)) == pytest.approx(0.03, rel=1e-5)


def test_the_true_heat_is_the_sample_s_alone():
    assert true_heat(configured(cryostat="diodes"), 4, 50) == pytest.approx(SAMPLE.heat_load(4, 50), rel=1e-5)
