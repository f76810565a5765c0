"""The columns that a table of a sweep may have."""

import dataclasses
import re

from ..tables.headings import ANY_NAME, Role
from .ports import Ports

PER_LENGTH = "loss per length"
_SIZE = "(log|lin|linear)?(mag|magnitude|amplitude|abs)?"
_TRACE = r"((trc|tr|trace|ch)\d+)*"
_RATE = "(loss|atten|attenuation)(per(unit)?length|/length|constant|coefficient)"
_ALPHA = "alpha|\N{GREEK SMALL LETTER ALPHA}"

FREQUENCY = Role("frequency", ("frequency",), ("f|freq|frq|frequency|frequenz|stimulus",), vague=ANY_NAME)
LOSS = Role(
    "loss",
    ("decibels", PER_LENGTH),
    (
        "il|(measured)?(insertion|ins|transmission)?loss|att|atten|attenuation",
        _RATE,
    ),
    vague=_ALPHA,
    usual="dB",
)
ROLE_NAMES = ("frequency", "s21", "loss", "s11")


def loss_role(name: str) -> Role:
    """A column that is named as a loss per length is not in plain dB, whatever its heading says."""
    if re.fullmatch(f"{_RATE}|{_ALPHA}", name):
        return dataclasses.replace(LOSS, kinds=(PER_LENGTH,), usual=None)
    return LOSS


def transmission_role(ports: Ports) -> Role:
    s21 = ports.transmission.lower()
    return Role(
        "s21",
        ("decibels", "level", "magnitude", "power ratio", "real", PER_LENGTH),
        (f"{_SIZE}{_TRACE}{s21}{_SIZE}", f"(transmission|trans|gain|insertiongain){_SIZE}({s21})?"),
        vague=f"(measured|sample|dut){s21}|{s21}(measured|sample|dut)|(detector|output|received)?(level|power)"
        f"|{_TRACE}(log)?(mag|magnitude|amplitude)",
    )


def reflection_role(ports: Ports) -> Role:
    return Role(
        "s11", ("decibels", "magnitude", "real"), (f"{_SIZE}{_TRACE}{ports.reflection.lower()}{_SIZE}",)
    )


def surely(role: Role) -> Role:
    """The role, without the headings that only suggest it."""
    return dataclasses.replace(role, vague=None)
