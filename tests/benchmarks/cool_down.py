"""The reference run's ten points, started with the compressor at 295 K.

Name any of times, kills, compressor, waiting and random to run those parts alone. Not Windows.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness import benches, cool_downs, cryostats, in_parallel, scratch
from real_cryostats import summary

STAGES = {
    "in the wait": ("Cool-down", 3600),
    "in the first hold": ("Step 10 of 10, on the way down: 80 K", 60),
    "between two holds": ("Step 8 of 10, on the way down: about", 200),
    "in the hold at 20 K": ("Step 5 of 10, on the way down: 20 K", 20),
    "in the last hold": ("Step 1 of 10, on the way down: 6 K", 10),
    "in the baseline": ("Baseline: waiting", 120),
    "early in the climb": ("Step 2 of 10, on the way up: 8 K", 10),
    "late in the climb": ("Step 9 of 10, on the way up: 65 K", 100),
}


def timed(case):
    with scratch():
        path = cool_downs.config(*case)
        return cryostats.judged(benches.simulate(path, "run"), path), cool_downs.untouched_minutes(path)


def times():
    met = True
    for passes, most in (("down", 1.12), ("both", 1.25)):
        runs, untouched = zip(*in_parallel(timed, [(passes, {"seed": n}) for n in range(20)]), strict=True)
        ratios = np.array([run.minutes for run in runs]) / untouched
        factors, _ = summary(passes, runs)
        print(
            f"  over the {np.median(untouched):.0f} minutes untouched: {np.median(ratios):.3f} "
            f"(most {ratios.max():.3f}, allowed {most})"
        )
        met &= ratios.max() <= most and factors == 1 and all(run.bench_u <= 0.004 for run in runs)
        met &= all(len(run.point_u) == 10 for run in runs)
    return met


def resumed(case):
    passes, stage, pause = case
    with scratch():
        path = cool_downs.config(passes)
        return cryostats.judged(
            cool_downs.killed_and_resumed(path, cool_downs.after(*STAGES[stage]), pause), path
        )


def kills():
    """The same factor is one within the unbroken run's own bench u of that run's."""
    met = True
    for passes, (whole, _) in zip(("down", "both"), in_parallel(timed, [("down",), ("both",)]), strict=True):
        stages = [stage for stage in STAGES if passes == "both" or "climb" not in stage]
        cases = [(passes, stage, pause) for stage in stages for pause in (30, 1800)]
        for (_, stage, pause), run in zip(cases, in_parallel(resumed, cases), strict=True):
            print(
                f"{passes}, killed {stage} for {pause} s: {len(run.point_u)} points, "
                f"{run.error - whole.error:+.2%} from the unbroken run, bench u {run.bench_u:.2%}",
                flush=True,
            )
            met &= len(run.point_u) == 10 and abs(run.error - whole.error) <= whole.bench_u
    return met


def stopped(minutes):
    with scratch():
        faults = [benches.fault("compressor-stop", at=60 * minutes)]
        return benches.simulate(cool_downs.config("both", {"faults": faults}), "run")


def compressor():
    met, stops = True, (0, 20, 70, 82, 120, 145, 175, 215, 235, 260)
    for minutes, result in zip(stops, in_parallel(stopped, stops), strict=True):
        print(
            f"stopped at {minutes} min: {result.bench_seconds / 60 - minutes:.1f} min later, {result.error}"
        )
        met &= result.status == "failed" and result.outputs_off and "compressor" in result.error
    return met


class Gauge(benches.Quiet):
    peak = 0

    def progress(self, fraction, text):
        if "waiting" in text:
            self.peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def footprint(days):
    """The megabytes of the folder, and the peak of memory in the wait and by the end."""
    with scratch() as folder:
        gauge, path = Gauge(), cool_downs.config("down", {"cool_down": f"{days} day"}, kelvins=[6, 10])
        result = benches.simulate(path, "run", gauge)
        assert result.status == "complete"
        assert result.bench_seconds > 0.98 * days * 86400
        megabytes = sum(file.stat().st_size for file in folder.rglob("*")) / 1e6
        return megabytes, gauge.peak, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def waiting():
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        short, long = np.array(list(pool.map(footprint, [0.25, 4.25])))
    daily, (in_wait, by_end) = (long[0] - short[0]) / 4, long[1:] / short[1:]
    print(f"a day's wait: {daily:.1f} MB on disk (allowed 20)")
    print(f"memory, times more: {in_wait:.3f} in the wait (allowed 1.02), {by_end:.3f} by the end")
    return daily < 20 and in_wait < 1.02


def drawn(case):
    passes, seed = case
    sim = cryostats.drawn(seed) | {"cryostat": "ideal", "block_temperature": None}
    with scratch():
        path = cool_downs.config(passes, sim)
        return cryostats.judged(benches.simulate(path, "run"), path)


def random():
    """A run that stops early raises."""
    met = True
    for passes in ("down", "both"):
        factors, _ = summary(f"{passes}, drawn", in_parallel(drawn, [(passes, n) for n in range(100, 140)]))
        met &= factors >= 0.9
    return met


if __name__ == "__main__":
    parts = {part.__name__: part for part in (times, kills, compressor, waiting, random)}
    verdicts = [parts[name]() for name in sys.argv[1:] or parts]
    raise SystemExit(not all(verdicts))
