"""The cold plate and the sensors, against closed forms."""

import math

import numpy as np
import pytest
from bare_cryostat import BareCryostat


def test_the_plate_settles_exponentially():
    bare = BareCryostat(base_settling="0.3 K", base_settling_time="100 s")
    assert bare.readings("cold", 3, 100) == pytest.approx(4 + 0.3 * np.exp([-1, -2, -3]))


def test_the_wander_has_its_rms_and_its_correlation_time():
    wander = BareCryostat(base_wander="10 mK", base_wander_time="60 s").readings("cold", 5000, 60.7) - 4
    assert wander.std() == pytest.approx(0.01, rel=0.05)
    assert np.corrcoef(wander[1:], wander[:-1])[0, 1] == pytest.approx(1 / math.e, abs=0.05)


def test_the_wander_depends_on_the_seed_and_not_on_who_looks():
    def at_600_s(seed, looks):
        return BareCryostat(base_wander="10 mK", seed=seed).readings("cold", looks, 600 / looks)[-1]

    assert at_600_s(1, 1) == pytest.approx(at_600_s(1, 50), abs=1e-9)
    assert at_600_s(1, 1) != pytest.approx(at_600_s(2, 1), abs=1e-4)


def test_the_cycle_is_a_sine_that_the_block_follows():
    bare = BareCryostat(base_cycle="20 mK", base_cycle_period="20 min", block_mass="0.1 g")
    block = bare.sample(lambda: bare.physics.block_kelvin - 4, 120, 10)
    amplitudes = abs(np.fft.rfft(block)) / 60
    assert amplitudes[1] == pytest.approx(0.02, rel=0.02)
    assert np.delete(amplitudes, 1).max() < 2e-4


@pytest.mark.parametrize(("shape", "harmonics"), [("sine", [0, 0]), ("pulse-tube", [0.4, 0.15])])
def test_the_ripple_has_its_size_its_frequency_and_its_harmonics(shape, harmonics):
    bare = BareCryostat(base_ripple="100 mK", ripple_frequency="1.42 Hz", ripple_shape=shape)
    period = bare.readings("cold", 200, 1 / 1.42 / 200)
    amplitudes = abs(np.fft.rfft(period))
    assert (period.mean(), np.ptp(period)) == pytest.approx((4, 0.2), abs=1e-4)
    assert amplitudes[2:4] / amplitudes[1] == pytest.approx(harmonics, abs=1e-6)


@pytest.mark.parametrize(("resistance", "factor"), [(0.87, 1), (20, 1000)])
def test_an_unregulated_head_rises_with_the_heat_of_the_sample_and_the_leads(resistance, factor):
    leads = {"leads": [{"material": "copper", "diameter": "0.1 mm", "length": "50 mm"}]}
    bare = BareCryostat(leads, head_resistance=f"{resistance} K/W", factor=factor, block_mass="0.1 g").heat(
        0.05
    )
    assert bare.readings("cold", 2, 3000)[-1] == pytest.approx(4 + 0.05 * resistance, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "kelvin", "noise"),
    [
        ("plain", 77, 1e-3),
        ("cernox", 4, 0.1e-3),
        ("cernox", 77, 2e-3),
        ("diode", 4.5, 10e-6 / 33.2e-3),
        ("diode", 77, 10e-6 / 1.73e-3),
    ],
)
def test_the_noise_is_that_of_the_kind(kind, kelvin, noise):
    bare = BareCryostat(sensors=kind, sensor_noise=None, base_temperature=f"{kelvin} K")
    assert bare.readings("cold", 4000, 0.1).std() == pytest.approx(noise, rel=0.05)


@pytest.mark.parametrize(("kind", "sizes"), [("cernox", (3e-3, 12e-3)), ("diode", (6e-3, 18e-3))])
def test_each_sensor_has_its_own_calibration_error(kind, sizes):
    def errors(seed, kelvin):
        cryostat = BareCryostat(
            sensors=kind, sensor_error="100 %", seed=seed, base_temperature=f"{kelvin} K"
        ).physics
        return cryostat.sense("hot") - cryostat.block_kelvin, cryostat.sense("cold") - kelvin

    cold, warm = (np.array([errors(seed, kelvin) for seed in range(20)]) for kelvin in (4, 77))
    shares = warm / sizes[1]
    assert cold / sizes[0] == pytest.approx(shares, rel=0.01)
    assert ((abs(shares) > 0.49) & (abs(shares) < 1.01)).all()
    assert len(np.unique(np.sign(shares), axis=0)) == 4


@pytest.mark.parametrize(
    ("keys", "delay"),
    [({}, 0.0), ({"sensor_ticks": True}, 0.07), ({"sensor_filter": 8}, 0.77), ({"sensor_filter": 64}, 6.37)],
)
def test_a_reading_is_as_old_as_the_last_update_and_the_filter(keys, delay):
    """On a ramp, a filter of N is N - 1 updates behind."""
    bare = BareCryostat(base_drift="1 mK/s", base_temperature="40 K", factor=1e-9, **keys).heat(1e-3)
    first = bare.block_after(0.07)
    cold = bare.readings("cold", 100, 1.0)[-1]
    hot, block = bare.physics.sense("hot"), bare.physics.block_kelvin
    assert (bare.physics.base_kelvin - cold) / 1e-3 == pytest.approx(delay, abs=1e-3)
    assert (block - hot) / ((block - first) / 100) == pytest.approx(delay, rel=0.01, abs=1e-3)


@pytest.mark.parametrize("updates", [1, 3, 200])
def test_the_filter_lessens_the_noise_and_correlates_it(updates):
    bare = BareCryostat(sensor_filter=8, sensor_noise="1 mK")
    bare.clock.sleep(0.05)
    readings = bare.readings("cold", 20_000 if updates < 10 else 3000, updates / 10)
    assert readings.std() == pytest.approx(1e-3 / math.sqrt(15), rel=0.06)
    assert np.corrcoef(readings[1:], readings[:-1])[0, 1] == pytest.approx((7 / 8) ** updates, abs=0.05)
