"""A config's sample and measurement as lines of text to edit. The file itself is never changed."""

import tomllib
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pydantic.fields import FieldInfo

from ...analysis import InputError
from ..config.attachments import ConfigText
from ..config.limits import parse_toml
from ..config.loading import edited, load_config
from ..config.schema import Config

# How a value in each unit of the config is best typed.
_TYPED = {"m": (1e3, "mm"), "W": (1e3, "mW"), "%": (100, "%"), "delta_degC": (1, "K")}


@dataclass(frozen=True)
class Entry:
    """``text`` is what the file has."""

    table: str
    text: str
    is_list: bool


class ConfigForm:
    def __init__(self, path: Path) -> None:
        self.path = path
        config, self._source = load_config(path)
        self.kind = config.kind
        written = tomllib.loads(self._source)
        self.entries = {
            key: Entry(table, _as_text(written[table].get(key, "")), _is_list(field.annotation))
            for table in ("sample", config.kind)
            for key, field in type(getattr(config, table)).model_fields.items()
            if not isinstance(written[table].get(key), dict)
        }

    def edited(self, texts: Mapping[str, str]) -> tuple[Config, ConfigText]:
        """The config with these texts, checked as a file is."""
        changes = {
            (entry.table, key): _as_value(entry, text.strip()) if text.strip() else None
            for key, text in texts.items()
            if text != (entry := self.entries[key]).text
        }
        return edited(self._source, self.path, changes)

    def defaults(self, texts: Mapping[str, str]) -> dict[str, str]:
        """What applies where a text is empty, which may depend on the others."""
        config, _ = self.edited(texts)
        tables = {key: getattr(config, self.entries[key].table) for key in texts if not texts[key].strip()}
        return {key: _typed(getattr(each, key), type(each).model_fields[key]) for key, each in tables.items()}


def _as_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    return str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())


def _as_value(entry: Entry, text: str) -> object:
    if entry.table == "sample":  # a name may well look like a number
        return text
    if entry.is_list:
        return [part.strip() for part in text.split(",") if part.strip()]
    try:
        return parse_toml(f"value = {text}", "the value")["value"]
    except InputError:
        return text


def _is_list(annotation: object) -> bool:
    return typing.get_origin(annotation) is list or any(map(_is_list, typing.get_args(annotation)))


def _typed(value: object, field: FieldInfo) -> str:
    for check in field.metadata:
        unit = getattr(getattr(check, "func", None), "keywords", {}).get("unit")
        if unit and isinstance(value, float):
            scale, typed = _TYPED.get(unit, (1, unit))
            return f"{value * scale:g} {typed}"
    return "" if value is None else _as_text(getattr(value, "name", value))
