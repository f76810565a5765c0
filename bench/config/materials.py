"""A material in a config: a name, or a file with a k(T) table."""

from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from ...analysis import InputError, Material, get_material, read_material
from ...analysis.readers.conductivity import looks_like_a_file
from .attachments import Attachments, attached_file


def _material(text: object, info: ValidationInfo) -> Material:
    try:
        return get_material(str(text))
    except InputError:
        if not looks_like_a_file(str(text)):
            raise
    path = attached_file(text, info)
    known = info.context.materials if isinstance(info.context, Attachments) else {}
    if path not in known:
        known[path] = read_material(path)
    return known[path]


NamedMaterial = Annotated[Material, PlainValidator(_material)]
