"""What the live report costs a run on the served lab, if pages are made with no pause, over having none.

Not Windows.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import numpy as np
from harness import benches, scratch

from coldguide.bench import open_bench
from coldguide.bench.report.page import live

SECONDS, ALLOWED = 60, 1.2


def cost(pause):
    """The longest wait between two readings, the peak memory, and the number of pages."""
    import labs  # the harness has put it on the path

    with (
        scratch(),
        mock.patch.multiple(live, _FIRST_PAUSE=pause, _LONGEST_PAUSE=pause),
        mock.patch.object(live, "write_passing", lambda _, page: pages.append(len(page))),
        labs.served(benches.thermal, labs.SECONDS, sim={"block_mass": "20 g"}) as (_, config),
        open_bench(config) as bench,
    ):
        pages, times, end = [], [], time.monotonic() + SECONDS
        bench.set_power(3e-3)
        while time.monotonic() < end:
            times.append(bench.read().time)
        return np.diff(times).max(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, len(pages)


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        (wait, memory, _), (live_wait, live_memory, pages) = pool.map(cost, [10 * SECONDS, 0.0])
    assert pages
    print(f"With {pages} pages in {SECONDS} s, over none (allowed {ALLOWED}):")
    print(f"the longest wait between readings {live_wait / wait:.2f}, the memory {live_memory / memory:.3f}")
    raise SystemExit(max(live_wait / wait, live_memory / memory) > ALLOWED)
