"""Time and memory of `fit thermal` on a held log, and on one ten times as long."""

import time
import tracemalloc

import numpy as np
import pandas as pd
from harness import benches, scratch

from coldguide.analysis import read_heater_log

ALLOWED = 1.25  # times the growth of the log


def cost(path, section):
    def fit():
        return read_heater_log(path).fit(section)

    seconds = []
    for _ in range(3):
        start = time.process_time()
        fit()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    fit()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([len(pd.read_csv(path, comment="#")), min(seconds), peak / 1e6])


def logged(name, kelvins, window):
    changes = {"thermal": {"settle_window": f"{window} s"}, "sim": {"cryostat": "ordinary"}}
    result = benches.simulate(benches.held(kelvins, changes), name)
    return cost(result.run / "readings.csv", result.section)


if __name__ == "__main__":
    missed = False
    with scratch():
        short = logged("short", [6, 8, 10, 15], 20)
        for title, long in {
            "longer holds": logged("slow", [6, 8, 10, 15], 500),
            "more holds": logged("many", [6, 8, 10, 15] * 12, 20),
        }.items():
            rows, seconds, memory = long / short
            print(
                f"{title}: {long[0]:.0f} rows take {long[1]:.2f} s and {long[2]:.0f} MB; "
                f"rows, time and memory grow {rows:.1f}, {seconds:.1f} and {memory:.1f} times"
            )
            missed |= max(seconds, memory) > ALLOWED * rows
    raise SystemExit(bool(missed))
