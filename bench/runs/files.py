"""Files that are either whole or absent, whenever the process or the power is lost."""

import contextlib
import json
import os
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def write_atomically(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from None
    if sys.platform != "win32":  # there a folder cannot be opened, and the rename is journalled
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            stack.callback(os.close, folder := os.open(path.parent, os.O_RDONLY))
            os.fsync(folder)


def write_passing(path: Path, data: bytes) -> None:
    """For a file that is soon written again. No reader sees a part of it, but a power cut may spoil it."""
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_bytes(data)
        _replace(draft, path)
    except OSError:
        draft.unlink(missing_ok=True)
        raise


def _replace(draft: Path, path: Path) -> None:
    _once_free(lambda: draft.replace(path))


def remove(path: Path) -> None:
    _once_free(lambda: path.unlink(missing_ok=True))


def _once_free(use: Callable[[], T]) -> T:
    """Windows refuses while another program, such as a virus scanner, has the file open."""
    for _ in range(20 if sys.platform == "win32" else 0):
        with contextlib.suppress(PermissionError):
            return use()
        time.sleep(0.05)
    return use()


def read_json(path: Path) -> Any:
    """Also while it is being replaced. What is not JSON raises ``ValueError``."""
    try:
        return json.loads(_once_free(path.read_bytes))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def write_json(path: Path, data: object) -> None:
    write_atomically(path, (json.dumps(data, indent=2, allow_nan=False) + "\n").encode())


def real_path(path: str | os.PathLike[str]) -> Path:
    """Before Python 3.13, ``Path.resolve`` raises ``RuntimeError`` at a link that leads to itself."""
    return Path(os.path.realpath(path))


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def write_failure(error: OSError) -> str:
    return f"cannot write {error.filename or 'the run folder'}: {error.strerror or error}"
