"""``@type_checked``: an argument of the wrong type gets an ``InputError`` that says what is wanted.

The annotations are the only rules. Libraries that enforce them are slow to import, and too strict for a lab's
scripts, which pass a list for a tuple, a NumPy scalar for a float, or a material class of their own.
"""

import functools
import inspect
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from os import PathLike
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, cast, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats
from .errors import InputError

Target = TypeVar("Target", bound=Callable[..., Any])

_SYMPTOMS = (TypeError, AttributeError, ValueError, LookupError)
_ARRAYS = (ArrayLike, Floats, Flags)
_NUMBERS = (float, int, np.floating, np.integer, np.bool_)
_PLAIN = (NoneType, int, float, complex, str, bytes, list, tuple, dict)
_UNIONS = (Union, UnionType)
_LISTS = (Sequence, Iterable, Collection, list, tuple)
_WORDS = {float: "a number", int: "a number", bool: "True or False", str: "a string", NoneType: "None"}
_MADE_BY = {
    "DataFrame": "pandas",
    "Material": "get_material",
    "Network": "scikit-rf",
    "SensorCurve": "read_sensor_curve",
    "Sweep": "read_sweep",
    "Waveguide": "get_waveguide",
}


class _Match(IntEnum):
    NO = 0
    MAYBE = 1  # it is tried, and blamed if the call then fails
    YES = 2


class _Parameter(NamedTuple):
    name: str
    hint: Any
    default: object
    usual: frozenset[type]  # a value of just such a class is right


def type_checked(target: Target) -> Target:
    """Check a function's arguments before each call, or those of a class before it is built.

    The public methods of a class are checked only once they have failed, since some run in tight loops.
    """
    if not isinstance(target, type):
        return cast(Target, _checked(target, target.__qualname__, beforehand=True))
    target.__init__ = _checked(_with_defaults(target.__init__), target.__name__, beforehand=True)
    for name, member in list(vars(target).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(target, name, _checked(member, member.__qualname__, beforehand=False))
    return cast(Target, target)


def _checked(function: Callable[..., Any], name: str, *, beforehand: bool) -> Callable[..., Any]:
    def require(least: _Match, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        for parameter, value in _unusual(function, args, kwargs):
            if (_match(value, parameter.hint) or _may_serve(value, parameter)) < least:
                wanted = _wanted(parameter.hint)
                raise InputError(f"{name}: {parameter.name} must be {wanted}, not {_shown(value)}") from None

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if beforehand:
            require(_Match.MAYBE, args, kwargs)
        try:
            return function(*args, **kwargs)
        except _SYMPTOMS as error:
            require(_Match.MAYBE if isinstance(error, InputError) else _Match.YES, args, kwargs)
            raise

    return checked


def _with_defaults(build: Callable[..., None]) -> Callable[..., None]:
    """An object keeps a field's default in place of another empty value, which could fail much later."""

    @functools.wraps(build)
    def built(*args: Any, **kwargs: Any) -> None:
        build(*args, **kwargs)
        for parameter, value in _unusual(build, args, kwargs):
            if _means_default(value, parameter):
                object.__setattr__(args[0], parameter.name, parameter.default)

    return built


def _unusual(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> list[tuple[_Parameter, object]]:
    """The values that need a closer look. One that has no parameter is left to Python's own error."""
    parameters = _parameters(function)
    return [
        (parameter, value)
        for key, value in (*enumerate(args), *kwargs.items())
        if (parameter := parameters.get(key) or (parameters.get("*") if isinstance(key, int) else None))
        and type(value) not in parameter.usual
    ]


@functools.cache
def _parameters(function: Callable[..., Any]) -> dict[int | str, _Parameter]:
    """By name and by position. Found at the first call, when the names in quoted annotations exist."""
    found: dict[int | str, _Parameter] = {}
    for at, each in enumerate(inspect.signature(function).parameters.values()):
        if (hint := each.annotation) is each.empty:
            continue
        if isinstance(hint, str):
            hint = eval(hint, inspect.unwrap(function).__globals__)
        choices = (float,) if hint in _ARRAYS else get_args(hint) if get_origin(hint) in _UNIONS else (hint,)
        usual = frozenset(choice for choice in choices if isinstance(choice, type))
        keys = {each.VAR_POSITIONAL: ["*"], each.KEYWORD_ONLY: [each.name]}.get(each.kind, [at, each.name])
        found |= dict.fromkeys(keys, _Parameter(each.name, hint, each.default, usual))
    return found


def _may_serve(value: object, parameter: _Parameter) -> bool:
    is_name = parameter.hint is str and isinstance(value, (*_NUMBERS, PathLike))  # it may only be printed
    return is_name or _means_default(value, parameter)


def _means_default(value: object, parameter: _Parameter) -> bool:
    """As in ``plating=plated and Plating(...)``, one empty value often serves for another."""
    return _is_empty(value) and _is_empty(parameter.default) and not _match(value, parameter.hint)


def _is_empty(value: object) -> bool:
    return isinstance(value, _PLAIN) and not value


def _match(value: Any, hint: Any) -> _Match:
    if type(value) is hint or hint is Any:
        return _Match.YES
    if hint is Floats or hint in _ARRAYS:
        return _array_match(value)
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in _UNIONS:
        return max(_match(value, part) for part in parts)
    if kind in (float, int, bool):
        return _Match.YES if isinstance(value, _NUMBERS) else _Match(hasattr(value, "__float__"))
    if kind is Literal:
        return _Match.YES if isinstance(value, str) and value in parts else _Match.NO
    if kind in _LISTS and parts:
        return _list_match(value, kind, parts)
    if kind in (Mapping, dict) and parts and isinstance(value, Mapping):
        return min((_match(pair, tuple[parts]) for pair in value.items()), default=_Match.YES)
    if not isinstance(kind, type) or isinstance(value, kind):
        return _Match.YES
    return _Match(_resembles(value, kind))


def _array_match(value: Any) -> _Match:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiub":
            return _Match.YES
        if value is None or array.dtype.kind == "c":  # NumPy would make a NaN, or drop the imaginary part
            return _Match.NO
        array.astype(float)
    except (TypeError, ValueError):
        return _Match.NO
    return _Match.MAYBE


def _list_match(value: Any, kind: type, parts: tuple[Any, ...]) -> _Match:
    if isinstance(value, str | bytes) or not np.iterable(value):
        return _Match.NO
    if not isinstance(value, Collection):
        return _Match.MAYBE  # looking into a generator would use it up
    hints = parts if _is_fixed(kind, parts) else parts[:1] * len(value)
    if len(hints) != len(value):
        return _Match.NO
    return min([_Match.YES if isinstance(value, Sequence) else _Match.MAYBE, *map(_match, value, hints)])


def _is_fixed(kind: object, parts: tuple[Any, ...]) -> bool:
    return kind is tuple and ... not in parts


def _resembles(value: object, kind: type) -> bool:
    """Whether a user's own object may stand in for one of our classes.

    It must have two of the class's public names, or pass all of them on as a proxy or a mock does.
    """
    if not _is_ours(kind) or _is_ours(type(value)) or isinstance(value, type):
        return False
    ours = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
    public = {name for name in ours if not name.startswith("_")}
    if len(public & {*dir(type(value)), *getattr(value, "__dict__", ())}) >= 2:
        return True
    return (
        bool(public) and hasattr(type(value), "__getattr__") and all(hasattr(value, name) for name in public)
    )


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("coldguide.")


def _wanted(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if hint in _ARRAYS:
        return "real numbers"
    if kind in _UNIONS:
        is_path = any(get_origin(part) is PathLike for part in parts)
        return " or ".join(dict.fromkeys(_wanted(part) for part in parts if not (is_path and part is str)))
    if kind is Literal:
        return " or ".join(map(repr, parts))
    if kind in _LISTS and parts:
        count = f" of {len(parts)}" if _is_fixed(kind, parts) else ""
        return f"a list{count} (each {_wanted(parts[0])})"
    if kind in (Mapping, dict) and parts:
        return f"a dict (from {_wanted(parts[0])} to {_wanted(parts[1])})"
    maker = f" (from {_MADE_BY[kind.__name__]})" if kind.__name__ in _MADE_BY else ""
    return _WORDS.get(kind) or _one(kind) + maker


def _shown(value: object) -> str:
    """Plain values as they are, and other objects by their class, also inside a list."""
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with the shape {value.shape}"
    if isinstance(value, list | tuple) and value:
        return f"[{', '.join(map(_shown, value[:4]))}{', ...' * (len(value) > 4)}]"
    if isinstance(value, _PLAIN) and "://" in repr(value):  # one for notifications is a secret
        return "an address" if isinstance(value, str) else _one(type(value))
    return reprlib.repr(value) if isinstance(value, _PLAIN) else _one(type(value))


def _one(kind: type) -> str:
    name = "path" if hasattr(kind, "__fspath__") else kind.__name__
    return f"{'an' if name[0] in 'AEIOaeio' else 'a'} {name}"
