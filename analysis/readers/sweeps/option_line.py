"""A Touchstone file's option line, among remarks that also start with #."""

import re
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError

UNITS = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz"}
FORMATS = {"db": "dB and angle", "ma": "magnitude and angle", "ri": "real and imaginary"}
_OTHER_PARAMETERS = ("y", "z", "g", "h")
_OPTION = re.compile("|".join([*UNITS, *FORMATS, *_OTHER_PARAMETERS, "s", r"r[\d.,()e+j-]*(?<!re)"]))
_IMPEDANCE = re.compile(r"[\d.,()e+j-]+")


@dataclass(frozen=True)
class Options:
    """``form_stated`` is false where MA is only the standard's default."""

    unit: str = "ghz"
    form: str = "ma"
    form_stated: bool = False


def read_options(lines: list[tuple[int, str]], path: Path, notes: list[str]) -> Options:
    """From the fullest of the lines that start with #, and the first of those that are as full."""
    candidates = [(number, words) for number, line in lines if _fullness(words := line[1:].lower().split())]
    if not candidates:
        if [line for _, line in lines] != ["#"]:  # which asks for the defaults
            notes.append(
                f"{path.name} has no option line, so it was read as GHz, magnitude and angle; "
                "if that is wrong, add a first line such as '# Hz S DB R 50'"
            )
        return Options()
    # Beside a sound line, one with other words in it is a remark, and by itself it is a misspelt one.
    candidates = [
        (at, said) for at, said in candidates if not _strays(said) and _fullness(said) > 1
    ] or candidates
    number, words = max(candidates, key=lambda candidate: _fullness(candidate[1]))
    if strays := _strays(words):
        raise InputError(f"{path}, line {number}: {strays[0][:30]!r} is not a Touchstone option")
    for word in words:
        if word in _OTHER_PARAMETERS:
            raise InputError(f"{path} holds {word.upper()} parameters; save it again as S parameters")
    # The standard lets the options come in any order, or not at all.
    unit = next((word for word in words if word in UNITS), "ghz")
    form = next((word for word in words if word in FORMATS), None)
    options = Options(unit, form or "ma", form is not None)
    others = {*UNITS, *FORMATS} - {options.unit, options.form}
    if rival := next((at for at, said in candidates if others.intersection(said)), None):
        notes.append(f"{path.name}: the options on line {number} were used, but line {rival} gives others")
    return options


def _fullness(words: list[str]) -> int:
    """How many options these are, or 0 for a remark."""
    options = sum(bool(_OPTION.fullmatch(word)) for word in words)
    return options if options > len(_strays(words)) else 0


def _strays(words: list[str]) -> list[str]:
    return [word for word in words if not (_OPTION.fullmatch(word) or _IMPEDANCE.fullmatch(word))]
