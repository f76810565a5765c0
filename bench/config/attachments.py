"""Files that a config names. A run folder keeps a copy of each, so that it stands alone."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from ...analysis import InputError, Material
from .limits import limits_for


@dataclass
class Attachments:
    """Finds files for the config in ``folder``. That of a ``stored`` run may read its own copies alone.

    ``found`` maps each file's place in a run folder to where it is now. A config that is read
    ``for_analysis`` will drive no instruments, so no plug-in is looked for or loaded.
    ``materials`` are the k(T) tables that were read, each once however many leads name it.
    """

    folder: Path
    stored: bool = False
    for_analysis: bool = False
    found: dict[Path, Path] = field(default_factory=dict)
    materials: dict[Path, Material] = field(default_factory=dict)

    def locate(self, text: str) -> Path:
        digest = hashlib.sha256(text.encode()).hexdigest()[:8]
        copy = Path("files", digest, re.split(r"[/\\:]", text)[-1])
        path = self.folder / copy
        # Where Path raises for a name that is too long, or an unknown user's home, these do not.
        if not (self.stored or os.path.isfile(path)):  # noqa: PTH113
            path = self.folder / os.path.expanduser(text)  # noqa: PTH111
        if not os.path.isfile(path):  # noqa: PTH113
            raise InputError(f"there is no file {path}")
        self.found[copy] = path
        most = limits_for(stored=self.stored).attached_size
        if sum(each.stat().st_size for each in self.found.values()) > most:
            raise InputError(
                f"with {path}, the config's files are over the limit of {most / 1e6:g} MB in all"
            )
        return path


class ConfigText(str):
    """A config as it was written, with the files that it names."""

    attachments: Attachments


def attached_file(text: object, info: ValidationInfo) -> Path:
    """A table that is checked apart from its config, as the guardian's is, takes the name on trust."""
    if not isinstance(text, str):
        raise InputError(f"must be a file's name in quotes, not {text!r}")
    return info.context.locate(text) if isinstance(info.context, Attachments) else Path(text)


AttachedFile = Annotated[Path, PlainValidator(attached_file)]
