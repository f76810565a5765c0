"""The named cryostats, and what the other keys do to them."""

import pytest
from bare_cryostat import BareCryostat, configured

from coldguide.analysis import InputError
from coldguide.bench.station.simulation.physics import cryostat_settings, true_parasitics

LEADS = {"leads": [{"material": "manganin", "diameter": "0.1 mm", "length": "1 m"}]}


def test_the_ideal_cryostat_keeps_its_readings_for_a_seed():
    """Stored runs and published figures rest on them."""
    defaults = dict.fromkeys(["base_ripple", "sensor_noise", "sensor_lag", "hot_offset", "heater_error"])
    bare = BareCryostat(LEADS | {"hot_joint": "5 K/W", "cold_joint": "9 K/W"}, seed=7, **defaults).heat(5e-3)
    readings = [bare.readings(end, 100, 0.35)[-1] for end in ("hot", "cold", "hot")]
    assert readings == pytest.approx([13.142229641, 4.004807266, 16.577074546], abs=1e-8)


def test_a_key_replaces_the_lab_s_value_even_with_nothing():
    config = configured(cryostat="rough", tilt="0 %", loose_parts=[], sensor_ticks=False, stray_heat="0 W")
    settings = cryostat_settings(config)
    assert (settings.tilt, settings.loose_parts, settings.sensor_ticks) == (0, (), False)
    assert (settings.sensor_filter, true_parasitics(config).stray_heat) == (8, 0)


def test_of_what_is_declared_only_the_leads_change_a_lab():
    declared = LEADS | {"hot_joint": "7 K/W", "stray_heat": "1 mW", "diode_current": "10 uA"}
    paths = true_parasitics(configured(declared, cryostat="ordinary"))
    assert [lead.length for lead in paths.leads] == [1]
    assert (paths.hot_joint, paths.joint_exponent, paths.stray_heat, paths.diode_current) == (2, -1, 0, 0)
    ideal = true_parasitics(configured(declared))
    assert (ideal.hot_joint, ideal.stray_heat, ideal.diode_current) == pytest.approx((7, 1e-3, 10e-6))


def test_the_true_parasitics_replace_the_mounting_but_not_the_sensors_or_the_stray_heat():
    paths = true_parasitics(configured(LEADS, cryostat="rough", parasitics={}))
    assert (paths.leads, paths.cold_joint, paths.emissivity) == ((), 0, 0)
    assert (paths.stray_heat, paths.diode_current) == (1e-4, 10e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cryostat": "usual"}, "sim.cryostat: must be 'ideal', 'ordinary'"),
        ({"loose_parts": [{"mass": "1 g"}]}, r"sim.loose_parts\[1\].time_constant is missing"),
        ({"block_temperature": "900 K"}, "sim.block_temperature"),
        ({"block_temperature": "0 K"}, "sim.block_temperature"),
        ({"base_wander_time": "1 ms"}, "sim.base_wander_time"),
        ({"sensor_filter": 0}, "sim.sensor_filter"),
    ],
)
def test_an_impossible_value_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        configured(**keys)
