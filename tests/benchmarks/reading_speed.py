"""Time and memory of the readers from 100,000 to 1,000,000 rows, and a clean CSV against pandas.

Run: python tests/benchmarks/reading_speed.py
"""

import sys
import tempfile
import time
import tracemalloc
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from coldguide.analysis import read_heater_log, read_sweep

SIZES = (100_000, 1_000_000)
MOST_OVER_PANDAS = 2.0
MOST_GROWTH = 1.25  # per byte of file; the margin is for the processor's caches and the clock's noise


def sweep(rows):
    rng = np.random.default_rng(1)
    return np.c_[np.linspace(26.5, 40, rows), rng.normal(-1, 0.01, rows)]


def write_sweep(path, rows):
    np.savetxt(path, sweep(rows), "%.6f", ",", header="Frequency (GHz),S21 (dB)", comments="")


def write_european(path, rows):
    write_sweep(path, rows)
    text = path.read_text().replace(",", ";").replace(".", ",")
    path.write_text(f"Messung 3\n\n{text}", encoding="utf-16", newline="\r\n")


def write_touchstone(path, rows):
    np.savetxt(path, sweep(rows), "%.6f -40 0 %.6f 0 -1 0 -40 0", header="GHz S DB R 50")


def write_four_port(path, rows):
    """A row is four lines, which are counted."""
    lines = ["%.6f -40 0 -1 0 -90 0 -90 0", "%.6f 0 -40 0 -90 0 -90 0", *["-90 0 -90 0 -90 0 -90 0"] * 2]
    header = "[Version] 2.0\n# GHz S DB R 50\n[Number of Ports] 4\n[Network Data]"
    np.savetxt(path, sweep(rows // 4), "\n".join(lines), header=header, comments="")


def write_stacked(path, rows):
    with path.open("w") as file:
        for name in ("S1,1", "S2,1", "S1,2", "S2,2"):
            header = f'Parameters = {{len=100}}\n"Frequency / GHz"\t"{name} [Magnitude / dB]"\n-----'
            np.savetxt(file, sweep(rows // 4), "%.6f", "\t", header=header, comments="#")


def write_raw_log(path, rows):
    rng, seconds = np.random.default_rng(1), np.arange(rows)
    step, since = np.divmod(seconds, 5000)
    hot = 4 + (1 + step % 5) * (4 - np.exp(-since / 200)) + rng.normal(0, 0.002, rows)
    table = np.c_[seconds, 1 + step % 5, hot, rng.normal(4, 0.002, rows)]
    np.savetxt(path, table, "%07d,%.4f,%.4f,%.4f", header="Time (s),P (mW),Hot (K),Cold (K)", comments="")


def write_labview(path, rows):
    """In segments of 100 rows, which have only their headers for a time."""
    write_raw_log(path, rows)
    lines = [line[line.index(",") :] for line in path.read_text().splitlines()[1:]]
    text = ["LabVIEW Measurement,\n***End_of_Header***"]
    for first in range(0, rows, 100):
        start = datetime(2025, 1, 1) + timedelta(seconds=first)
        tags = {"Samples": 100, "Date": f"{start:%Y/%m/%d}", "Time": f"{start:%H:%M:%S}", "Delta_X": 1}
        text += ["Channels,3", *(name + f",{value}" * 3 for name, value in tags.items())]
        text += [
            "Y_Unit_Label,mW,K,K",
            "***End_of_Header***",
            "X_Value,P,Hot,Cold",
            *lines[first : first + 100],
        ]
    path.write_text("\n".join(text))


def write_broken_log(path, rows):
    """Every 1000 rows it has its headings again, and a cell with no reading."""
    write_raw_log(path, rows)
    headings, *lines = path.read_text().splitlines()
    lines[::1000] = [f"{headings}\n{line.rpartition(',')[0]},#N/A" for line in lines[::1000]]
    path.write_text("\n".join(lines))


def seconds(readers, paths, repeats):
    """The least processor time by file and reader, in turns, so that other work falls on all alike."""
    times = np.empty((repeats, len(paths), len(readers)))
    for repeat, file, at in np.ndindex(times.shape):
        start = time.process_time()
        readers[at](paths[file])
        times[repeat, file, at] = time.process_time() - start
    return times.min(axis=0)


def peak_bytes(reader, path):
    tracemalloc.start()
    reader(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(name, write, reader, repeats, folder):
    """Prints the figures, and returns whether they meet the targets."""
    figures, met = [], True
    paths = {rows: folder / f"{rows}.txt" for rows in SIZES}
    for rows, path in paths.items():
        write(path, rows)
    times = seconds([reader, pd.read_csv] if write is write_sweep else [reader], [*paths.values()], repeats)
    for (rows, path), (ours, *peer) in zip(paths.items(), times, strict=True):
        size, peak = path.stat().st_size, peak_bytes(reader, path)
        against = f", {ours / peer[0]:.2f} times pandas.read_csv" if peer else ""
        print(f"{name}, {rows:,} rows, {size / 1e6:.1f} MB: {ours:.3f} s, peak {peak / 1e6:.0f} MB{against}")
        figures.append(np.array([ours, peak]) / size)
        met &= not peer or ours <= MOST_OVER_PANDAS * peer[0]
    growth = figures[1] / figures[0]
    print(f"  growth over the file's: time {growth[0]:.2f}, memory {growth[1]:.2f}", flush=True)
    return met and growth.max() <= MOST_GROWTH


def main():
    cases = [
        ("Clean CSV sweep", write_sweep, read_sweep, 9),
        ("UTF-16, semicolons, decimal commas", write_european, read_sweep, 5),
        ("Raw heater log", write_raw_log, read_heater_log, 5),
        ("Raw heater log with #N/A and repeated headings", write_broken_log, read_heater_log, 5),
        ("LabVIEW log in segments", write_labview, read_heater_log, 5),
        ("Touchstone", write_touchstone, read_sweep, 2),
        ("Touchstone, four ports", write_four_port, read_sweep, 2),
        ("CST, four curves", write_stacked, read_sweep, 5),
    ]
    with tempfile.TemporaryDirectory() as folder:
        missed = [case[0] for case in cases if not measure(*case, Path(folder))]
    print(f"Missed: {'; '.join(missed)}" if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
