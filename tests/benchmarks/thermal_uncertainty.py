"""How often a thermal run's 95 % interval holds the truth. Give a number of runs to change the 300."""

import sys

import numpy as np
from harness import in_parallel, scratch, thermal_trials

ALLOWED = (0.92, 0.98)


def deviation(case):
    seed, name, hold = case
    with scratch():
        return thermal_trials.deviation(seed, thermal_trials.CASES[name], hold=hold)


if __name__ == "__main__":
    runs, missed = int(sys.argv[1]) if len(sys.argv) > 1 else 300, False
    for hold in (True, False):
        for name in thermal_trials.CASES:
            deviations = np.array(in_parallel(deviation, [(seed, name, hold) for seed in range(runs)]))
            covered = np.mean(abs(deviations) <= 2)
            print(
                f"{'hold' if hold else 'set and wait':13}{name:32} covered {covered:.1%} of {runs}; "
                f"error / u: mean {deviations.mean():+.2f}, rms {np.sqrt(np.mean(deviations**2)):.2f}",
                flush=True,
            )
            # With no tolerances only the doubt of stores and stray heat is left, and this cryostat has none.
            missed |= covered < ALLOWED[0] or (covered > ALLOWED[1] and name != "zero tolerances")
    raise SystemExit(bool(missed))
