"""The simulated block against closed forms and an independent solver."""

import pytest
from scipy.integrate import solve_ivp

from coldguide.analysis import Section, get_material, get_waveguide
from coldguide.sim.physics.block import Block

SAMPLE = Section(get_waveguide("WR-22"), 0.023)


def after(tube, seconds, power):
    while seconds > 1e-9:
        seconds -= tube.step(min(seconds, 1.0), power, 4.0)
    return tube.kelvin


@pytest.mark.parametrize("factor", [1.0, 1.5])
def test_the_steady_state_is_that_of_table_i(factor):
    tube = Block(Section(get_waveguide("WR-22"), 0.05), factor, 1e-4, 4.0)
    assert after(tube, 2000, factor * 12.84e-3) == pytest.approx(50, abs=0.02)


def test_a_heavy_block_warms_as_one_lump_does():
    copper = get_material("copper")

    def slope(_, kelvin):
        return (9.4e-3 - SAMPLE.heat_load(4, kelvin)) / (0.2 * copper.specific_heat(kelvin))

    expected = solve_ivp(slope, (0, 3000), [4.0], rtol=1e-8).y[0, -1]
    assert after(Block(SAMPLE, 1.0, 0.2, 4.0), 3000, 9.4e-3) == pytest.approx(expected, rel=3e-3)
