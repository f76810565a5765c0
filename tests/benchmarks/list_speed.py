"""How long ``coldguide list`` takes for a thousand runs, over the time that ``fit run`` takes for one."""

import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from harness import benches, scratch

from coldguide.bench import copy_examples

RUNS, ROUNDS, ALLOWED = 1000, 5, 1.0
COMMAND = [sys.executable, "-c", "import sys; from coldguide.bench.cli import main; sys.exit(main())"]


def seconds(*arguments):
    start = time.perf_counter()
    done = subprocess.run([*COMMAND, *arguments], check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout


def fill(original):
    """Each has a config of its own, which is the slowest case. Only the end of the readings is ever read."""
    config = (original / "config.toml").read_text(encoding="utf-8")
    for number in range(RUNS):
        (folder := Path("runs", str(number))).mkdir(parents=True)
        for name in ("run.json", "result.json"):
            shutil.copy(original / name, folder)
        (folder / "readings.csv").hardlink_to(original / "readings.csv")
        (folder / "config.toml").write_text(f"{config}\n# {number}\n", encoding="utf-8")


if __name__ == "__main__":
    with scratch(), benches.without_pictures():
        copy_examples("bench")
        fill(benches.simulate("bench/thermal-wr22.toml", "one").run)
        assert seconds("list")[1].count(" complete ") == RUNS
        pairs = [(seconds("list")[0], seconds("fit", "run", "one")[0]) for _ in range(ROUNDS)]
    ratio = statistics.median(listing / fitting for listing, fitting in pairs)
    took = statistics.median(listing for listing, _ in pairs)
    print(f"Listing {RUNS} runs ({took:.1f} s) over fitting one: {ratio:.2f} (allowed {ALLOWED})")
    raise SystemExit(ratio > ALLOWED)
