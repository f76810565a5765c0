"""Keeping a computer's folders out of what is passed on."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path


def without_folders(text: str, files: Iterable[str | PathLike[str]]) -> str:
    """The text, with each of the files called by its name alone."""
    paths = {spelling: Path(file).name for file in files for spelling in (str(file), str(Path(file)))}
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, paths[path]) if paths[path] else text
    return text
