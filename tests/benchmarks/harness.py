"""What the benchmarks share, the tests' own helpers included."""

import contextlib
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

import benches
import campaign
import cool_downs
import cryostats
import thermal_trials

__all__ = ["benches", "campaign", "cool_downs", "cryostats", "in_parallel", "scratch", "thermal_trials"]


@contextlib.contextmanager
def scratch():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield Path(folder)


def _leave_out_pictures():
    benches.without_pictures().start()


def in_parallel(function, cases):
    with ProcessPoolExecutor(initializer=_leave_out_pictures) as pool:
        return list(pool.map(function, cases))
