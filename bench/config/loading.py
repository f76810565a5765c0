"""From a TOML file to a checked ``Config``, or to one line that names the key at fault."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from pydantic import ValidationError

from ...analysis import InputError
from ...analysis.readers.text import read_text
from .attachments import Attachments, ConfigText
from .limits import NEW, limits_for, parse_toml, require_small
from .schema import Amendments, Config
from .table import Table, first_fault

Model = TypeVar("Model", bound=Table)
_MAY_NAME_FILES = ("material", "leads")


def load_config(path: Path, *, stored: bool = False) -> tuple[Config, ConfigText]:
    """The config, and the text that it was read from. ``stored`` says that it is a run folder's."""
    require_small(path, limits_for(stored=stored))
    return parse_config(read_text(path), path, stored=stored)


def parse_config(source: str, path: Path, *, stored: bool = False) -> tuple[Config, ConfigText]:
    """The same, for a text that stands for the file at ``path``."""
    text = ConfigText(source)
    text.attachments = Attachments(path.parent, stored, for_analysis=stored)
    data = parse_toml(source, path, limits_for(stored=stored))
    return _validated(Config, data, path, text.attachments), text


def edited(text: str, path: Path, changes: Mapping[tuple[str, str], object]) -> tuple[Config, ConfigText]:
    """With new values, by table and key, of which None removes the key. Comments and other keys are kept."""
    document: Any = tomlkit.parse(str(text))
    for (table, key), value in changes.items():
        if value is None:
            document[table].pop(key, None)
        else:
            document[table][key] = value
    return parse_config(tomlkit.dumps(document), path)


def amended(config: Config, text: str, path: Path) -> Config:
    """The ``config``, which was read from ``text``, with the sample, parasitics and tolerances of that file.

    That is a whole config, or has only some keys of those tables, and then the others stay as they were.
    """
    require_small(path, NEW)
    changes, attachments = parse_toml(read_text(path), path), Attachments(path.parent, for_analysis=True)
    if not changes:
        raise InputError(f"{path} has no [sample], [parasitics] or [tolerances]")
    if not set(changes) <= set(Amendments.model_fields):
        if (whole := _validated(Config, changes, path, attachments)).kind != config.kind:
            raise InputError(f"{path} is for a {whole.kind} measurement, and the run is a {config.kind} one")
        return config.model_copy(update={name: getattr(whole, name) for name in Amendments.model_fields})
    if config.loss and "parasitics" in changes:
        raise InputError(f"{path}: a loss measurement does not use [parasitics]")
    tables, before = {}, tomllib.loads(text)
    for name, keys in changes.items():
        kept = before.get(name, {})
        # What may name a file is kept as it was read, since the run's files are not beside this one.
        read = {key: getattr(getattr(config, name), key) for key in _MAY_NAME_FILES if key in kept}
        merged = (
            {key: kept[key] for key in kept if key not in read} | keys if isinstance(keys, dict) else keys
        )
        table = getattr(_validated(Amendments, {name: merged}, path, attachments), name)
        tables[name] = table.model_copy(update={key: read[key] for key in read if key not in keys})
    return config.model_copy(update=tables)


def _validated(model: type[Model], data: dict[str, Any], path: Path, attachments: Attachments) -> Model:
    try:
        return model.model_validate(data, context=attachments)
    except ValidationError as error:
        raise InputError(f"{path}: {first_fault(error)}") from None
