"""The judgement of steadiness, on curves whose end is known."""

import math
import random

import pytest

from coldguide.analysis.fits.settling import History, judge


def accepted(curve, *, tolerance, stepped_from, seed=1, hours=16):
    """The state at the first moment that passes for steady."""
    draw, history = random.Random(seed), History(60)
    for second in range(hours * 3600):
        if history.add((second, round(curve(second) + draw.gauss(0, 1e-3), 3), 4.0, 0.0)):
            state = judge(history, 0.0, 1e-3, stepped_from)
            if state.to_go <= tolerance:
                return state
    return None


@pytest.mark.parametrize("tau", [5, 95, 780, 3000])
@pytest.mark.parametrize("step", [15, -15, 0.3])
def test_an_exponential_is_accepted_only_near_its_end(tau, step):
    state = accepted(lambda t: 80 - step * math.exp(-t / tau), tolerance=0.03, stepped_from=80 - step)
    assert state.window[:, 1].mean() == pytest.approx(80, abs=0.03)
    assert state.window[-1, 0] < max(20 * tau, 1200)


@pytest.mark.parametrize("drift", [3e-5, -3e-5])
def test_a_slow_drift_is_not_equilibrium(drift):
    # 2 mK a minute, which a test of the slope over a minute could not tell from noise
    assert (
        accepted(lambda t: 30 - 5 * math.exp(-t / 50) + drift * t, tolerance=0.013, stepped_from=25, hours=3)
        is None
    )
