"""What a column's heading says: its role and its unit."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from .units import Unit, find_unit

ANY_NAME = ".*"
_LONGEST_HEADING = 120
# A solver's label for one of its runs: (Mesh Pass=2), (3) or (run 3).
_RUN_LABEL = re.compile(r"\s*[(\[][^()\[\]=]*=[^()\[\]]*[)\]]|\s+\((?:run ?|#)?\d+\)", re.IGNORECASE)
# What stands before the K of uW/K, uW_K, J/mol K or W/(m2 K). In lower case, w, v and k are subscripts.
_STARTS_A_QUOTIENT = re.compile(
    r"(?<![^\W_])(?P<above>[WVJK%]|(?i:[mnpuμk][WVJ]|[muμ]K|[mk]?(?:ohms?|Ω)|dB|[kMG]?Hz|ppm))"
    r"(?:(?:\s*/|[\s_](?i:per)[\s_])[^\[\])]*|[\s_.*·-]+)$"
)
_DIVIDES = re.compile(r"(?<![^\W_])(?:(?i:per)[\s_]+|1/)$|[(\[](?![TtfPQRUI]/)[^()\[\]\s]+/$")
_SUBSCRIPTED = re.compile(
    r"(?i:[tpq]|temp|temperature)[\s_][^\W_][\s_/]+|[kK][\s_/]+"
    r"|(?i:sample|sensor|thermometer|diode|cernox|stage|block|plate|hot|cold|base)[\s_][^\W_][\s_]+"
)
# A controller's Input C is not in degrees Celsius, nor its Input A in amperes.
_CHANNEL = re.compile(r"(?<![^\W_])((input|channel|chan|ch)[\s_-]|sensor )[ACF]$", re.IGNORECASE)
_NEVER_A_TAIL = ("decibels", "level", "loss per length", "magnitude", "real", "imaginary", "angle")


@dataclass(frozen=True)
class Reading:
    """One way to read a heading. ``stray`` is bracketed text that stands where a unit would."""

    name: str
    unit: Unit | None = None
    stray: str = ""


@dataclass(frozen=True)
class Role:
    """A column that a reader looks for.

    ``names`` are patterns for a heading's letters and digits, the surest first; the ``vague`` one counts only
    beside a fitting unit. ``usual`` is the unit that is taken, with a warning, when a heading names none.
    A temperature that ``is_difference`` has no offset: a rise of 1 °C is 1 K.
    """

    name: str
    kinds: tuple[str, ...]
    names: tuple[str, ...]
    vague: str | None = None
    usual: str | None = None
    is_difference: bool = False

    def match(self, heading: str) -> tuple[tuple[int, int], Reading] | None:
        """How well the heading fits (the lower the better), and its reading; None if it does not."""
        fits = [(rank, each) for each in readings(heading) if (rank := self._rank(each)) is not None]
        return min(fits, key=lambda fit: (bool(fit[1].stray), fit[1].unit is None), default=None)

    def _rank(self, reading: Reading) -> tuple[int, int] | None:
        if reading.unit and reading.unit.kind not in self.kinds:
            return None
        patterns = [*self.names, self.vague] if self.vague and reading.unit else self.names
        for tier, pattern in enumerate(patterns):
            if re.fullmatch(pattern, reading.name):
                if reading.unit:
                    return tier, self.kinds.index(reading.unit.kind)
                return tier + (len(self.names) + 1 if reading.stray else 0), len(self.kinds)
        return None


def readings(heading: str) -> Iterator[Reading]:
    """Every reading, since ``T_c`` may be the cold end or degrees Celsius, and ``(top)`` is no unit."""
    return iter(_all_readings(heading[:_LONGEST_HEADING]))


@lru_cache(maxsize=2048)  # each heading is tried for every role
def _all_readings(heading: str) -> tuple[Reading, ...]:
    text = unicodedata.normalize("NFKC", heading).strip().removesuffix("[]").strip()
    unlabelled = _RUN_LABEL.sub("", text).strip()
    return (*(_readings(unlabelled) if unlabelled != text else ()), *_readings(text))


def _readings(text: str) -> Iterator[Reading]:
    if text.endswith((")", "]")):
        splits = [(text[: at.start()], text[at.end() : -1]) for at in re.finditer(r"[(\[]", text)]
        for name, inside in splits:
            if (unit := find_unit(inside)) and not _ends_in_a_numerator(name):
                yield Reading(_letters(name), unit)
                return
        whole = ((name, inside) for name, inside in splits if not re.match(r"[^(\[]*[)\]]|$", inside))
        yield from (Reading(_letters(name), stray=inside) for name, inside in whole)
        if "%" in text:  # it has no letters, so the name alone would hide it
            return
    if ending := _unit_at_the_end(text):
        yield ending
    if prefix := re.fullmatch(
        r"(db|mag|real|re|imag|im)[\s_:(]*((?:s(?![a-z]{3}|\.?$)|trc).*)", text, re.IGNORECASE
    ):
        yield Reading(_letters(prefix[2]), find_unit(prefix[1]))
    joined = re.fullmatch(r"(.*?[a-z\d])(?<![Pp]er)(dB(?:m|[Pp]er\w+)?|[kMG]?Hz|[muμ]W|m?K)", text)
    if joined and not ending:
        yield Reading(_letters(joined[1]), find_unit(joined[2]))
    if len(text) > 1 and (unit := find_unit(text)):
        yield Reading("", unit)
    yield Reading(_letters(text))


def _ends_in_a_numerator(name: str) -> bool:
    """As ``G uW/`` does in ``G uW/(K)``."""
    return bool(name.endswith("/") and _STARTS_A_QUOTIENT.search(name) and not _SUBSCRIPTED.fullmatch(name))


def _unit_at_the_end(text: str) -> Reading | None:
    """The longest ending that is a unit. It is stray if it is only the tail of one, as K is of ``uW/K``."""
    if _CHANNEL.search(text) or (find_unit(text) and "/" in text):
        return None
    for at in re.finditer(r"\s+in\s+|[\s_/,:.*·-]+", text, re.IGNORECASE):
        if (unit := find_unit(text[at.end() :])) is None:
            continue
        if start := _start_of_longer_unit(text[: at.end()], unit):
            return Reading(_letters(text[: start.start()]), stray=text[start.start() :].strip("()[]"))
        return Reading(_letters(text[: at.start()]), unit)
    return None


def _start_of_longer_unit(before: str, tail: Unit) -> re.Match[str] | None:
    if tail.kind in _NEVER_A_TAIL or _SUBSCRIPTED.fullmatch(before):
        return None
    if start := _STARTS_A_QUOTIENT.search(before):
        above = find_unit(start["above"])
        return None if above and above.kind == tail.kind else start  # V/mV is a voltage
    return _DIVIDES.search(before)


def _letters(name: str) -> str:
    """The slash is kept, since k/T is not k(T). So is what a code page left of the Δ of ΔT."""
    return re.sub(r"(?!^\?t)[^\w/]|_", "", name.casefold().replace("\u2206", "δ")).strip("/")
