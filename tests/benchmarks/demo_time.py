"""Wall time of `coldguide demo` over that of another installation's. Give the path of that one's command."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(command):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([command, "demo"], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


if __name__ == "__main__":
    ours, theirs = Path(sys.executable).with_name("coldguide"), Path(sys.argv[1]).resolve()
    ratio = statistics.median(seconds(ours) / seconds(theirs) for _ in range(5))
    print(f"this demo over the other, median of 5 pairs: {ratio:.2f} (allowed 2)")
    raise SystemExit(ratio > 2)
