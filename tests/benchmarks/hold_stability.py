"""Hold mode on every pairing of block and sample, with a slow sensor on a restless cold head."""

import itertools

import numpy as np
import pandas as pd
from harness import benches, in_parallel, scratch

TROUBLE = {"sensor_lag": "2 s", "base_ripple": "30 mK", "base_drift": "50 mK/h", "hot_offset": "0 K"}
KELVIN = [6, 12, 30, 70, 110]  # the last is read in steps of 10 mK


def measure(case):
    grams, factor, interval = case
    thermal = {"max_temperature": "111 K", "max_power": "1 W", "sample_interval": f"{interval} s"}
    sim = TROUBLE | {"block_mass": f"{grams} g", "factor": factor}
    with scratch():
        result = benches.simulate(
            benches.held(KELVIN, thermal=thermal, sim=sim, parasitics={"stray_heat": "0 W"})
        )
        rows = pd.read_csv(result.run / "readings.csv", comment="#")
    peaks = rows[rows["Step"] == rows["Step"].cummax()].groupby("Step")["Hot (K)"].max()  # not the return
    errors = benches.heat_errors(result, factor)
    assert (result.status, len(errors)) == ("complete", len(KELVIN)), (case, result.error, result.warnings)
    overshoot = max(peaks[number] - kelvin for number, kelvin in enumerate(KELVIN, start=1))
    misses = np.abs(errors) / (result.fit.measured_u / result.fit.measured)
    return result.bench_seconds, max(map(abs, errors)), misses.max(), overshoot


if __name__ == "__main__":
    cases = list(itertools.product((1, 20, 200), (0.3, 1.0, 3.0), (0.35, 1.0)))
    outcomes = in_parallel(measure, cases)
    for (grams, factor, interval), (seconds, worst, miss, overshoot) in zip(cases, outcomes, strict=True):
        print(
            f"{grams:4} g, factor {factor}, every {interval:4} s: {seconds / 60:4.0f} min, "
            f"worst point {worst:.3%} and {miss:.1f} u, overshoot {overshoot * 1e3:4.0f} mK"
        )
    raise SystemExit(bool(any(miss > 2 or overshoot > 0.1 for _, _, miss, overshoot in outcomes)))
