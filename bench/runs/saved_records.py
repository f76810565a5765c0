"""What the folder of a saved fit holds, as types. Changing one means a new ``FIT_FORMAT`` or a default."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import FiniteFloat

from ...analysis import InputError
from .records import MANIFEST, SAVED_FIT

FIT_FORMAT = 1
DATA, K_TABLE = "data.csv", "material.csv"

STEP_COLUMNS = ["power_w", "cold_k", "hot_k", "rise_u_k"]
LOG_COLUMNS = ["time_s", "power_w", "cold_k", "hot_k"]
SWEEP_COLUMNS = ["frequency_hz", "transmission_db"]
REFLECTION = "reflection_db"
K_COLUMNS = ["temperature_k", "conductivity_w_per_m_k"]

Span = tuple[FiniteFloat, FiniteFloat]


@dataclass(frozen=True)
class SavedSample:
    """``material`` is a name. With a ``material_source`` it is that of the k(T) table in the folder."""

    waveguide: str
    a_m: FiniteFloat
    b_m: FiniteFloat
    band_hz: Span
    length_m: FiniteFloat
    wall_m: FiniteFloat
    material: str
    material_source: str | None = None


@dataclass(frozen=True)
class SavedThermal:
    """A raw log has ``points``, each a list of windows in seconds, and may have ``rests`` with no power.

    ``restarts`` are the rows, counted from 0, before which its logger had stopped.
    """

    points: list[list[Span]] | None = None
    rests: list[Span] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    cold_k: FiniteFloat | None = None
    resistance_ohm: FiniteFloat | None = None
    hot_curve: str | None = None
    cold_curve: str | None = None


@dataclass(frozen=True)
class SavedLoss:
    """With ``per_metre``, the sweep is that of one metre of the guide."""

    temperature_k: FiniteFloat
    conductivity_s_per_m: FiniteFloat | None
    keep_outliers: bool
    thru: bool
    per_metre: bool = False
    level_u_db: FiniteFloat = 0.0


@dataclass(frozen=True)
class SavedFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class FitRecord:
    """Defaults are written out too, since a later release may have others. ``declared`` names the rest."""

    format_version: int
    saved: str
    coldguide: str
    name: str
    files: list[SavedFile]
    read: list[str]
    notes: list[str]
    sample: SavedSample
    tolerances: dict[str, FiniteFloat]
    declared: list[str]
    thermal: SavedThermal | None = None
    loss: SavedLoss | None = None

    def __post_init__(self) -> None:
        if (self.thermal is None) == (self.loss is None):
            raise ValueError("it needs either thermal or loss")

    @property
    def kind(self) -> Literal["thermal", "loss"]:
        return "thermal" if self.thermal else "loss"


def is_saved_fit(folder: Path) -> bool:
    return (folder / SAVED_FIT).is_file() and not (folder / MANIFEST).exists()


def refuse_saved_fit(folder: Path, action: str) -> None:
    if is_saved_fit(folder):
        raise InputError(f"{folder} is a saved fit of files, and not a run, so there is nothing to {action}")
