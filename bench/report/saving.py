"""Writing a file that a user has asked for."""

import contextlib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ...analysis import InputError
from ..runs.files import write_atomically, write_failure


def save(path: Path, data: bytes) -> None:
    """A name that cannot be written is bad input."""
    try:
        write_atomically(path, data)
    except OSError as error:
        raise InputError(write_failure(error)) from None


def protect_inputs(output: Path, inputs: Iterable[str | PathLike[str]]) -> None:
    """Refuse an output that is one of the inputs, under whatever name or link."""
    for each in inputs:
        with contextlib.suppress(OSError):  # what does not exist cannot be lost
            if output.samefile(each):
                raise InputError(f"{output} is an input, and is never written over; choose another name")
