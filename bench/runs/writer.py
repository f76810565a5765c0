"""Writing a run folder."""

import itertools
import platform
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from ...analysis import InputError
from ..config.attachments import ConfigText
from . import records
from .files import timestamp, write_atomically, write_json
from .records import RUNS, Manifest, Segment, Status, Step, ThermalStep

_PACKAGES = ("coldguide", "pymeasure", "pyvisa", "pyvisa-py", "pyvisa-sim", "numpy", "scipy")


def choose_folder(out: Path | None, name: str) -> Path:
    """``out`` if nothing would be overwritten there, or else a new name under ``runs``."""
    if out is None:
        stem = f"{datetime.now():%Y%m%d-%H%M%S}-{name}"
        names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
        return next(path for name in names if not (path := RUNS / name).exists())
    if out.exists() and not (out.is_dir() and not any(out.iterdir())):
        raise InputError(f"{out} already exists, and a run is never overwritten; choose another folder")
    return out


class RunWriter:
    def __init__(
        self, folder: Path, manifest: Manifest, steps: list[Step], returns: list[ThermalStep]
    ) -> None:
        self.folder, self.manifest, self.steps, self.returns = folder, manifest, steps, returns

    @classmethod
    def create(cls, folder: Path, config_text: str, manifest: Manifest) -> "RunWriter":
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / records.CONFIG).touch(exist_ok=False)  # of two runs that race here, one fails
            write_atomically(folder / records.CONFIG, config_text.encode())
            write_json(folder / records.STEPS, [])
            if isinstance(config_text, ConfigText):
                for copy, original in config_text.attachments.found.items():
                    (folder / copy).parent.mkdir(parents=True, exist_ok=True)
                    write_atomically(folder / copy, original.read_bytes())
        except OSError as error:
            raise InputError(f"cannot create the run folder {folder}: {error.strerror}") from None
        return cls(folder, manifest, [], [])

    @property
    def segment(self) -> int:
        return len(self.manifest.segments)

    def begin_segment(self, start: float, instruments: dict[str, str], *, marked: bool = True) -> None:
        versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
        self.manifest.segments.append(Segment(timestamp(), start, instruments, versions, marked=marked))
        self.manifest.status = "incomplete"
        self.save_status()
        for name in (records.RESULT, records.TABLE):  # they would be of the earlier part alone
            (self.folder / name).unlink(missing_ok=True)

    def add_findings(
        self, settings: Mapping[str, str], protections: Iterable[str] = (), warnings: Iterable[str] = ()
    ) -> None:
        """They reach the disk with the next ``save_status``."""
        segment = self.manifest.segments[-1]
        segment.settings |= settings
        segment.protections += protections
        segment.warnings += warnings

    def add_step(self, step: Step) -> None:
        self.steps.append(step)
        write_json(self.folder / records.STEPS, [asdict(each) for each in self.steps])

    def add_return(self, step: ThermalStep) -> None:
        self.returns.append(step)
        write_json(self.folder / records.RETURNS, [asdict(each) for each in self.returns])

    def rule_out_resuming(self) -> None:
        self.manifest.segments[-1].final = True

    def end_segment(self, status: Status, error: str | None, end: float, outputs_off: bool | None) -> None:
        segment = self.manifest.segments[-1]
        segment.status, segment.error, segment.end_s, segment.outputs_off = status, error, end, outputs_off
        self.manifest.status = status

    def save_status(self) -> None:
        write_json(self.folder / records.MANIFEST, asdict(self.manifest))
