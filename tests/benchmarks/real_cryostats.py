"""The reference run's ten points on cryostats with a real lab's troubles, and only the leads declared.

Name any of labs, levers, effects and random to run those parts alone.
"""

import sys

import numpy as np
from harness import benches, cryostats, in_parallel, scratch

SLOW_STORES = ("0.5 g of steel at 30 min", "0.2 g of steel at 5 min")
JOINTS = "joints of 50 K/W"
MILLIWATTS = ("1 mW of stray heat", "5 mW of stray heat")


def outcome(case):
    sim, kelvins, *changes = case
    with scratch():
        return cryostats.measure(sim, *changes, kelvins=kelvins)


def measured(sims, kelvins=benches.REFERENCE_KELVIN, changes=()):
    return in_parallel(outcome, [(sim, kelvins, *changes) for sim in sims])


def summary(title, runs):
    """Prints it, and returns the shares of the factors and of the points that are within twice their u."""
    minutes, u = np.array([(run.minutes, run.bench_u) for run in runs]).T
    misses = np.array([run.error / run.bench_u for run in runs])
    points = np.concatenate([run.point_errors / run.point_u for run in runs])
    covered = np.mean(abs(misses) <= 2), np.mean(abs(points) <= 2)
    print(
        f"{title}, {len(runs)} runs: minutes {np.median(minutes):.0f} (most {minutes.max():.0f}), "
        f"bench u {np.median(u):.2%} (most {u.max():.2%}), "
        f"worst error {max(abs(run.error) for run in runs):.2%}, "
        f"error / u mean {misses.mean():+.2f} and most {abs(misses).max():.1f}; "
        f"covered: factors {covered[0]:.1%}, points {covered[1]:.1%}",
        flush=True,
    )
    return covered


def labs():
    met = True
    for name, kelvins, most_minutes, most_u in (
        ("ordinary", benches.REFERENCE_KELVIN, 60, 0.004),
        ("diodes", benches.REFERENCE_KELVIN, 60, 0.004),
        ("rough", benches.REFERENCE_KELVIN[2:], 120, 0.015),
    ):
        runs = measured([{"cryostat": name, "seed": seed} for seed in range(20)], kelvins)
        factors, points = summary(name, runs)
        met &= all(run.minutes <= most_minutes and run.bench_u <= most_u for run in runs)
        met &= factors >= 0.95 and points >= 0.95
    return met


def levers():
    """What a user can do about the time and the uncertainty. There is no target."""
    joints = {"hot_joint": "2 K/W", "cold_joint": "2 K/W", "joint_exponent": -1}
    for title, changes in {
        "a precision of 1 %": {"thermal": {"precision": "1 %"}},
        "1 W": {"thermal": {"max_power": "1 W"}},
        "joints declared": {"parasitics": joints},
        "and sensors good to 0.05 %": {"parasitics": joints, "tolerances": {"sensor_scale": "0.05 %"}},
    }.items():
        summary(
            title, measured([{"cryostat": "ordinary", "seed": seed} for seed in range(6)], changes=[changes])
        )
    return True


def effects():
    met = True
    for seed, (name, keys) in enumerate(cryostats.EFFECTS.items()):
        half, usual, twice = runs = measured([keys(size) | {"seed": seed} for size in (0.5, 1, 2)])
        minutes = usual.minutes - usual.cooling_minutes
        if name == JOINTS:
            # No reading can show a joint, and the budget allows for no such one. It has to be declared.
            print(f"Joints of 100 K/W, not declared: {twice.error / twice.bench_u:+.1f} u; declared, below")
            with scratch():
                runs[2] = twice = cryostats.measure({"seed": seed}, keys(2))
        good = (
            all(abs(run.error) <= 2.5 * run.bench_u for run in runs)
            and usual.bench_u < (0.01 if name in SLOW_STORES + MILLIWATTS else 0.004)
            and minutes < (90 if name in SLOW_STORES else 60)
        )
        misses = ", ".join(f"{run.error / run.bench_u:+.1f}" for run in (half, usual, twice))
        print(
            f"| {name} | {minutes:.0f} | {100 * usual.error:+.2f} | {100 * usual.bench_u:.2f} | {misses} |",
            "" if good else "MISSED",
            flush=True,
        )
        met &= good
    return met


def random():
    """A run that stops early raises."""
    factors, _ = summary("drawn at random", measured([cryostats.drawn(seed) for seed in range(300)]))
    return 0.92 <= factors <= 0.98


if __name__ == "__main__":
    parts = {part.__name__: part for part in (labs, levers, effects, random)}
    verdicts = [parts[name]() for name in sys.argv[1:] or parts]
    raise SystemExit(not all(verdicts))
