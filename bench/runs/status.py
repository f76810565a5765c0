"""How a run stands, as ``status``, ``stop`` and ``list`` give it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

State = Literal[
    "running", "waiting", "ending", "hung", "moved",
    "complete", "aborted", "failed", "killed", "silent", "copy", "damaged",
]  # fmt: skip
GOING: tuple[State, ...] = ("running", "waiting", "ending", "hung", "moved")


@dataclass(frozen=True)
class RunStatus:
    """How a run stands. What is not known, or does not apply, is None.

    ``status`` is as in the run's result, where ``incomplete`` may mean going or killed. ``state`` tells
    those apart. ``date`` is when it began and ``updated`` when it last gave news, both in UTC.
    ``step``, ``hot_k`` and ``cold_k`` are of the last reading, and ``seconds_left`` is for the whole run.
    ``request`` is what the operator must do, and ``guardian`` holds ``guardian.json`` if that stepped in.
    ``error`` says why the run ended early, and ``damage`` which of its files cannot be read.
    ``saved_fit`` says that it is a fit of existing files, and then ``date`` is when that was saved.
    """

    folder: Path
    state: State
    status: str
    date: str | None = None
    sample: str | None = None
    kind: str | None = None
    simulated: bool | None = None
    replayed: bool | None = None
    factor: float | None = None
    factor_u: float | None = None
    error: str | None = None
    damage: str | None = None
    outputs_off: bool | None = None
    guardian: dict[str, Any] | None = None
    step: int | None = None
    hot_k: float | None = None
    cold_k: float | None = None
    seconds_left: float | None = None
    activity: str | None = None
    request: str | None = None
    computer: str | None = None
    updated: str | None = None
    saved_fit: bool = False

    @property
    def running(self) -> bool:
        """Whether its process is still there, even if it has hung."""
        return self.state in GOING

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return {"running": self.running, **vars(self), "folder": str(self.folder)}
