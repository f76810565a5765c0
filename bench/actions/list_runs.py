"""Finding the runs in a folder."""

import os
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ...analysis.type_checks import type_checked
from ..runs import records
from ..runs.status import RunStatus
from .status import statuses_of

_DEPTH = 3  # as in runs/sample/cool-down/thermal; a whole disk is never searched


@type_checked
def list_runs(folder: str | PathLike[str] | None = None) -> list[RunStatus]:
    """The runs in a folder, by default ``runs``, and in its folders three deep, from the oldest on.

    One that cannot be read comes first, with the state ``damaged`` and the cause as its ``damage``.
    """
    top = records.RUNS if folder is None else Path(folder)
    if not top.is_dir():
        if folder is None and not top.exists():
            return []
        raise InputError(f"{top} is not a folder")
    os.scandir(top).close()  # one that may not be read is an error, where those inside it are only listed
    found = statuses_of(list(_run_folders(top, _DEPTH, {os.path.realpath(top)})))
    return sorted(found, key=lambda run: (run.date or "", str(run.folder)))


def _run_folders(folder: Path, depth: int, seen: set[str]) -> Iterator[Path]:
    try:
        with os.scandir(folder) as scan:
            entries = {entry.name: entry for entry in scan}
    except OSError:
        yield folder
        return
    if (
        entries.keys() & {records.MANIFEST, records.SAVED_FIT}
        or {records.CONFIG, records.STEPS} <= entries.keys()
    ):
        yield folder
    elif depth:
        # A link comes after the folders, so that a run is listed once, and by its own name.
        for entry in sorted(entries.values(), key=lambda entry: (entry.is_symlink(), entry.name)):
            is_folder = os.path.isdir(entry)  # noqa: PTH112 (this one never raises)
            if is_folder and not entry.name.startswith(".") and (real := os.path.realpath(entry)) not in seen:
                seen.add(real)
                yield from _run_folders(folder / entry.name, depth - 1, seen)
