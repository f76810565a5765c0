"""Locks that keep two runs on one computer off the same instrument or folder."""

import contextlib
import hashlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import MeasurementError
from ..runs.files import real_path

# Not the user's own temporary folder where there is one for all: two users share the instruments.
_SHARED = Path("C:/ProgramData" if sys.platform == "win32" else "/tmp")
_PATIENCE = 0.5  # seconds; a run that is tidying up holds each free lock for a moment


@contextlib.contextmanager
def held(key: str, description: str) -> Iterator[None]:
    """The system frees the lock when its process ends, however it ends."""
    folder = _folder()
    lock = FileLock(_path(key), mode=0o666)
    try:
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            folder.chmod(0o777)
        lock.acquire(_PATIENCE)
    except Timeout:
        raise MeasurementError(f"{description} is in use by another coldguide run") from None
    except OSError as error:
        raise MeasurementError(f"cannot lock {description} in {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
        remove_free_locks()


def held_folder(folder: Path) -> contextlib.AbstractContextManager[None]:
    return held(str(real_path(folder)), f"the run folder {folder}")


def is_held(key: str) -> bool:
    """Only for a key that is never taken twice, since finding it free means holding it for a moment.

    It raises ``OSError`` if this user may not try the lock.
    """
    if not (path := _path(key)).exists():
        return False
    try:
        with FileLock(path, timeout=_PATIENCE / 2, mode=0o666), contextlib.suppress(OSError):
            path.unlink()
    except Timeout:
        return True
    return False


def identity() -> str:
    """The same for all processes that see each other's locks, as those of a container may not."""
    try:
        found = _folder().stat()
    except OSError:
        return ""
    return f"{found.st_dev}:{found.st_ino}"


def remove_free_locks() -> None:
    """Those of killed runs too. Each goes while it is held, so that no two runs can hold one lock."""
    for path in _folder().glob("*.lock"):
        # Windows refuses to remove an open file, and there the library does it on release.
        with contextlib.suppress(Timeout, OSError), FileLock(path, timeout=0, mode=0o666):
            path.unlink()


def _path(key: str) -> Path:
    return _folder() / f"{hashlib.sha256(key.encode(errors='backslashreplace')).hexdigest()[:32]}.lock"


def _folder() -> Path:
    return (_SHARED if _SHARED.is_dir() else Path(tempfile.gettempdir())) / "coldguide-locks"
