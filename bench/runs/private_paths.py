"""Keeping a computer's folders out of what is passed on."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

# The folders of a whole path, on Windows or elsewhere. A unit's slashes follow a letter, and a URL's a colon.
_FOLDERS = re.compile(
    r"""(?:\b[A-Za-z]:[\\/](?!/)|\\\\)(?:[^\\/:;"\n]+[\\/])+|(?<![^\s"'=])~?/(?:[^\s/]+/)+"""
)


def without_folders(text: str, files: Iterable[str | PathLike[str]]) -> str:
    """The text, with each of the files called by its name alone, and any other that it gives in full."""
    paths = {spelling: Path(file).name for file in files for spelling in (str(file), str(Path(file)))}
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, paths[path]) if paths[path] else text
    return _FOLDERS.sub("", text)
