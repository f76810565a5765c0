"""Bench time and accuracy of ten points from 6 K to 80 K on the ideal cryostat, in both modes."""

import json

import numpy as np
from harness import benches, in_parallel, scratch

from coldguide.analysis import Section, get_waveguide

IDEAL_WAIT = 14.9 * 3600  # setting each power, and knowing just when it is within 0.1 %
SAMPLE = Section(get_waveguide("WR-22"), 0.023)


def measure(case):
    seed, hold = case
    powers = [f"{watts} W" for watts in SAMPLE.heat_load(4, benches.REFERENCE_KELVIN)]
    changes = {"sim": {"seed": seed}, "parasitics": {"stray_heat": "0 W"}} | (
        {} if hold else {"thermal": {"temperatures": None, "powers": powers}}
    )
    with scratch():
        result = benches.simulate(benches.held(benches.REFERENCE_KELVIN, changes))
        steps = json.loads((result.run / "steps.json").read_text())
        errors = benches.heat_errors(result)
    assert len(errors) == len(powers), result.warnings
    averaging = sum(step["to_s"] - step["from_s"] for step in steps[1:])
    return result.bench_seconds, max(map(abs, errors)), steps[0]["to_s"], averaging


def report(title, seeds, hold):
    runs = np.array(in_parallel(measure, [(seed, hold) for seed in range(seeds)]))
    seconds, worst, baseline, averaging = np.median(runs, axis=0)
    print(f"{title}, median of {seeds}: {seconds / 3600:.3f} h, or 14.9 h / {IDEAL_WAIT / seconds:.2f}")
    print(f"  baseline {baseline:.0f} s, averaging {averaging:.0f} s, and the rest moving and relaxing")
    print(f"  a run's worst point: median {worst:.3%}, worst of all {runs[:, 1].max():.3%}", flush=True)
    return IDEAL_WAIT / seconds, runs[:, 1].max()


if __name__ == "__main__":
    saving, worst = report("Hold", 20, hold=True)
    report("Set and wait", 4, hold=False)
    raise SystemExit(bool(saving < 20 or worst > 1e-3))
