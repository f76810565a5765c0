"""From a TOML file to a checked ``Config``, or to one line that names the key at fault."""

import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from ...analysis import InputError
from ...analysis.readers.text import read_text
from .attachments import Attachments, ConfigText
from .schema import Amendments, Config
from .table import Table, first_fault

Model = TypeVar("Model", bound=Table)


def load_config(path: Path, *, stored: bool = False) -> tuple[Config, ConfigText]:
    """The config, and the text that it was read from. ``stored`` says that it is a run folder's."""
    return parse_config(read_text(path), path, stored=stored)


def parse_config(source: str, path: Path, *, stored: bool = False) -> tuple[Config, ConfigText]:
    """The same, for a text that stands for the file at ``path``."""
    text = ConfigText(source)
    text.attachments = Attachments(path.parent, stored)
    return _validated(Config, source, path, text.attachments), text


def amended(config: Config, path: Path) -> Config:
    """With the sample, parasitics and tolerances of that file.

    It is a whole config, or has only some of those tables, and then the others stay as they were.
    """
    source, attachments = read_text(path), Attachments(path.parent, False)
    names = set(Amendments.model_fields)
    if set(_parsed(source, path)) <= names:
        given = _validated(Amendments, source, path, attachments)
        names = given.model_fields_set
        if not names:
            raise InputError(f"{path} has no [sample], [parasitics] or [tolerances]")
        if config.loss and given.parasitics:
            raise InputError(f"{path}: a loss measurement does not use [parasitics]")
    elif (given := _validated(Config, source, path, attachments)).kind != config.kind:
        raise InputError(f"{path} is for a {given.kind} measurement, and the run is a {config.kind} one")
    return config.model_copy(update={name: getattr(given, name) for name in names})


def _parsed(source: str, path: Path) -> dict[str, object]:
    try:
        return tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _validated(model: type[Model], source: str, path: Path, attachments: Attachments) -> Model:
    try:
        return model.model_validate(_parsed(source, path), context=attachments)
    except ValidationError as error:
        raise InputError(f"{path}: {first_fault(error)}") from None
