"""Keysight's CSV exports, whose tables stand between BEGIN and END."""

import re

from ...errors import InputError
from ..tables.shape import find_shape
from ..tables.table import Part

_BEGIN = re.compile(r'^[ \t"]*BEGIN\b.*\n', re.IGNORECASE | re.MULTILINE)
_END = re.compile(r'^[ \t"]*END\b', re.IGNORECASE | re.MULTILINE)
_FIELDFOX_KEY = re.compile(r'^[ \t"]*! ?(DATA UNIT|FREQ UNIT|DATA)\b(.*)', re.IGNORECASE | re.MULTILINE)
MOST_BLOCKS = 1000


def blocks(part: Part) -> list[Part]:
    """Each block as a table of its own, or else the whole part."""
    text = part.text
    if not _BEGIN.search(text[:50_000]):
        return [part]
    found: list[Part] = []
    position = lines = 0
    keys: dict[str, list[str]] = {}
    while begin := _BEGIN.search(text, position):
        lines += text.count("\n", position, begin.start())
        if not (end := _END.search(text, begin.end())):
            raise InputError(f"{part.label}, line {lines + 1}: this BEGIN has no END; the file is cut short")
        if len(found) == MOST_BLOCKS:
            raise InputError(f"{part.label} is over the limit of {MOST_BLOCKS} blocks")
        for key, value in _FIELDFOX_KEY.findall(text, position, begin.start()):
            keys[key.upper()] = re.findall(r'[^\s,;"]+', value)
        body = text[begin.end() : end.start()]
        # The headings take the place of the BEGIN line, so that the rows keep their line numbers.
        name = f"block {len(found) + 1}"
        found.append(Part(part.file, f"{_fieldfox_headings(keys, body)}\n{body}", name, lines))
        lines += 1 + body.count("\n")
        position = end.start()
    return found


def _fieldfox_headings(keys: dict[str, list[str]], body: str) -> str:
    """A FieldFox names its columns and their units in comments above the block."""
    if not keys.get("DATA") or not (shape := find_shape(body, lambda _: 0)) or any(shape.headings):
        return ""
    names, units = keys["DATA"], keys.get("DATA UNIT", [])
    units = ["".join(keys.get("FREQ UNIT", [])), *(units if len(units) > 1 else units * len(names))]
    units += [""] * len(names)
    headings = (f"{name}({unit})" if unit else name for name, unit in zip(names, units, strict=False))
    return shape.separator.join(headings)
