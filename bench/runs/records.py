"""What a run folder holds, as types. Changing one means a new ``FORMAT_VERSION`` or a default."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

FORMAT_VERSION = 2

RUNS = Path("runs")  # where a run goes unless it is told otherwise
CONFIG, MANIFEST, STEPS, RETURNS = "config.toml", "run.json", "steps.json", "returns.json"
RESULT, TABLE, PLOT, REPORT = "result.json", "result.csv", "plot.png", "report.html"
SAVED_FIT = "fit.json"  # in place of the manifest, in the folder of a saved fit
NEWS, STOP = "status.json", "stop.txt"  # only while the run is going

Status = Literal["incomplete", "complete", "aborted", "failed"]


def readings_name(segment: int) -> str:
    return _numbered("readings", segment, "csv")


def traffic_name(segment: int) -> str:
    return _numbered("traffic", segment, "jsonl")


def guardian_name(segment: int) -> str:
    return _numbered("guardian", segment, "json")


def _numbered(stem: str, segment: int, ending: str) -> str:
    return f"{stem}.{ending}" if segment == 1 else f"{stem}-{segment}.{ending}"


@dataclass
class Segment:
    """The first part of a run, or a resumption. It stays ``incomplete`` if its process is killed.

    ``marked`` says that its traffic marks each reading, as that of format 1 does not. ``settings`` are those
    of the instruments that bear on the result. ``warnings`` are about how they were found and left.
    It is ``final`` if its recipe was followed to the end, or failed in a way that its config makes certain.
    """

    started: str
    start_s: float
    instruments: dict[str, str]
    versions: dict[str, str]
    status: Status = "incomplete"
    error: str | None = None
    end_s: float | None = None
    outputs_off: bool | None = None
    marked: bool = False
    settings: dict[str, str] = field(default_factory=dict)
    protections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    final: bool = False


@dataclass
class Manifest:
    """``bench`` is what answered: the addresses in the config, the built-in lab, or another run's record.

    A ``script`` followed the user's own recipe, and so has written down no thermal steps.
    """

    format_version: int
    kind: Literal["thermal", "loss"]
    bench: Literal["instruments", "simulated", "replay"]
    simulated: bool
    status: Status = "incomplete"
    replay_of: str | None = None
    segments: list[Segment] = field(default_factory=list)
    script: bool = False


@dataclass(frozen=True)
class ThermalStep:
    """Means of the raw readings from ``from_s`` to ``to_s``. Step 0 is the baseline.

    They say when the block was steady, and how it read; every result is found afresh from the readings.
    A step that was held at ``target_k`` has as its ``power_w`` the heater's less what the block stored.
    ``skipped`` says why a target was given up. Only format 1 has a ``lead_storage_w``, and was fitted from
    these values, with ``noise_k`` and ``settling_k`` as standard uncertainties of the rise.
    ``diode_a``, on the baseline, is the hot sensor's current if the controller said that it is a diode,
    0 if it is not one, and None if that is unknown.
    """

    number: int
    segment: int
    set_power_w: float
    settled: bool
    from_s: float
    to_s: float
    hot_k: float
    cold_k: float
    power_w: float
    noise_k: float
    settling_k: float
    heater_ohms: float = 0.0
    lead_storage_w: float = 0.0
    target_k: float | None = None
    skipped: str | None = None
    diode_a: float | None = None

    @property
    def rise_k(self) -> float:
        """As read. The baseline's is the sensors' offset, and what stray heat does."""
        return self.hot_k - self.cold_k

    @property
    def rise_u_k(self) -> float:
        return math.hypot(self.noise_k, self.settling_k)


@dataclass(frozen=True)
class SweepStep:
    """One averaged trace. A sample sweep is normalised to the thrus with the same ``thru_set``.

    ``noise_floor_db`` is the level that it would have shown with no signal, if that was measured.
    """

    number: int
    segment: int
    kind: Literal["thru", "sample"]
    thru_set: int
    time_s: float
    points: int
    noise_floor_db: float | None = None


Step = ThermalStep | SweepStep

THERMAL_COLUMNS = ["Time (s)", "Step", "Hot (K)", "Cold (K)", "Voltage (V)", "Current (A)", "Power (W)"]
SWEEP_COLUMNS = ["Time (s)", "Sweep", "Sample in", "Frequency (Hz)", "Level (dB)"]
Row = tuple[float, ...]


def row_text(row: Row) -> str:
    """As PyMeasure writes it."""
    return ",".join(map(str, row))
