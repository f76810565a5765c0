"""Bench time over this process's CPU time, at one sample a second. Give --profile to see where it goes."""

import cProfile
import sys
import time

from harness import benches, scratch

EXAMPLES = ("thermal-wr22-set-and-wait", "thermal-wr22")


def speed(example):
    with scratch(), benches.without_pictures():
        config = benches.config(example, {"thermal": {"sample_interval": "1 s"}})
        start = time.process_time()
        return benches.simulate(config).bench_seconds / (time.process_time() - start)


if __name__ == "__main__":
    speeds = [max(speed(example) for _ in range(5)) for example in EXAMPLES]
    for example, each in zip(EXAMPLES, speeds, strict=True):
        print(f"{example:26} {each:.0f} times real time (best of 5)")
        if "--profile" in sys.argv:
            cProfile.run(f"speed({example!r})", sort="cumulative")
    raise SystemExit(min(speeds) < 2000)
