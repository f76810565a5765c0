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


@contextlib.contextmanager
def held(key: str, description: str) -> Iterator[None]:
    """The system frees the lock when its process ends, however it ends."""
    folder = (_SHARED if _SHARED.is_dir() else Path(tempfile.gettempdir())) / "coldguide-locks"
    lock = FileLock(folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.lock", timeout=0, mode=0o666)
    try:
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            folder.chmod(0o777)
        lock.acquire()
    except Timeout:
        raise MeasurementError(f"{description} is in use by another coldguide run") from None
    except OSError as error:
        raise MeasurementError(f"cannot lock {description} in {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def held_folder(folder: Path) -> contextlib.AbstractContextManager[None]:
    return held(str(real_path(folder)), f"the run folder {folder}")
