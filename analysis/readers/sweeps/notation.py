"""How CST, Ansys and scikit-rf head a column, put as a lab would: ``S21 (dB)``."""

import functools
import re
import unicodedata
from dataclasses import dataclass

from ..tables.units import find_unit
from .ports import parameter
from .roles import PER_LENGTH

# CST writes "Magnitude" above decibels too, so only the numbers can tell.
EITHER_MAGNITUDE = "magnitude"
_LONGEST_HEADING = 400
_FORMS = {
    "dB": "db|db20|logmag(nitude)?|(magnitude|mag|abs)(in)?db",
    "linear": "mag|lin(ear)?|lin(ear)?mag(nitude)?|(magnitude|mag|abs)(in)?linear",
    EITHER_MAGNITUDE: "magnitude|abs",
    "real": "re|real(part)?",
    "imaginary": "im|imag|imaginary(part)?",
    "deg": "(c?ang|arg|phase)[a-z]*|(deg|rad)(unwrap)?",
}
_CST_PORT = r"(\d{1,3}|[XYZ]m(?:in|ax))(?:\((\d+)\))?"
_CST = re.compile(
    rf"S{_CST_PORT} ?, ?{_CST_PORT}(?P<run>[ _(].*?)??\s*(?:\[(?P<new>[^\[\]]*)\]|/(?P<old>[^/()]*))?"
)
_ANSYS = re.compile(r"(\w+)\(St?\(([^(),]+),([^(),]+)\)\)\s*(?:\[\w*\])?(?:\s+-\s+(.*))?", re.IGNORECASE)
_SCIKIT_RF = re.compile(r"s(?:_(\w+))? (?:(\d)(\d)|(\d{1,3})\D(\d{1,3}))", re.IGNORECASE)
_PER_LENGTH = re.compile(
    r"(.*?)(?:[ _]per[ _]|/)(c?m|mm|met(?:er|re)|in|inch|ft|foot)[ _]*[(\[]?dB[)\]]?", re.I
)


@dataclass(frozen=True)
class Trace:
    """``form`` is a unit, where it is a known one. ``run`` tells one of a solver's runs from another."""

    name: str
    form: str
    run: str = ""

    @property
    def heading(self) -> str:
        if not self.form:
            return self.name
        return f"{self.name} ({self.form})" if self.form in _FORMS else f"{self.form} of {self.name}"


def plain_heading(heading: str) -> str:
    if trace := find_trace(heading):
        return trace.heading
    if per_length := _PER_LENGTH.fullmatch(heading[:_LONGEST_HEADING]):
        return f"{per_length[1]} (dB/{per_length[2]})"
    unit = find_unit(heading[:_LONGEST_HEADING])
    return f"Loss ({unit.symbol})" if unit and unit.kind == PER_LENGTH else heading


@functools.lru_cache(maxsize=1024)
def find_trace(heading: str) -> Trace | None:
    text = unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]).strip()
    if cst := _CST.fullmatch(text):
        form, run = known_form(cst["new"] or cst["old"] or ""), (cst["run"] or "").strip()
        if form in _FORMS or (not form and re.fullmatch(r"\(\d+\)|\(.*=.*\)", run)):
            return Trace(_name(cst[1], cst[2], cst[3], cst[4]), form, run)
    elif ansys := _ANSYS.fullmatch(text):
        (receiver, _, mode_out), (source, _, mode_in) = (
            port.strip().partition(":") for port in ansys.group(2, 3)
        )
        return Trace(_name(receiver, mode_out, source, mode_in), known_form(ansys[1]), ansys[4] or "")
    elif own := _SCIKIT_RF.fullmatch(text):
        receiver, source = (int(port) for port in own.groups()[1:] if port)
        return Trace(parameter(receiver, source), known_form(own[1] or "linear"))
    return None


def run_of(heading: str) -> str:
    return trace.run if (trace := find_trace(heading)) else ""


def known_form(words: str) -> str:
    """The unit that the name of a display format stands for, or else that name."""
    letters = re.sub(r"[\W_]", "", words.lower())
    return next((unit for unit, names in _FORMS.items() if re.fullmatch(names, letters)), words.strip())


def _name(receiver: str, mode_out: str | None, source: str, mode_in: str | None) -> str:
    """Such as S21. Only the first mode at each port is the guide's own."""
    numbers = _port_number(receiver), _port_number(source)
    if numbers[0] and numbers[1] and (numbers[0] == numbers[1]) == (receiver == source):
        name = parameter(numbers[0], numbers[1])
    else:
        name = f"reflection at {source}" if receiver == source else "transmission"
    modes = [mode or "1" for mode in (mode_in, mode_out)]
    return name if modes == ["1", "1"] else f"{name}, mode {modes[0]} to {modes[1]}"


def _port_number(name: str) -> int | None:
    """Of ``2``, ``Port2``, ``WavePort2_T1``, ``Output`` or ``Zmax``."""
    name = re.sub(r"(?<=.)_t1$", "", name.lower())
    if numbered := re.fullmatch(r"\D*(\d{1,3})", name):
        return int(numbered[1])
    if named := re.fullmatch(r"(?:\w*port|p)?[ _]?(?:(in|input|.min)|out|output|.max)(?:[ _]?port)?", name):
        return 1 if named[1] else 2
    return None
