"""The two ports of an analyzer or a model between which the sample lies."""

import re
from typing import NamedTuple

from ...errors import InputError

MOST_PORTS = 999


class Ports(NamedTuple):
    """Numbered from 1. The signal goes in at ``source``."""

    source: int = 1
    receiver: int = 2

    @property
    def transmission(self) -> str:
        return parameter(self.receiver, self.source)

    @property
    def reflection(self) -> str:
        return parameter(self.source, self.source)


def parse_ports(text: str) -> Ports:
    """From ``1,3``."""
    pair = re.fullmatch(r"\s*([0-9]{1,9})\s*[, ]\s*([0-9]{1,9})\s*", text)
    return checked_ports((int(pair[1]), int(pair[2])) if pair else (0, 0))


def checked_ports(ports: tuple[int, int]) -> Ports:
    if len(ports) != 2 or ports[0] == ports[1] or not all(1 <= port <= MOST_PORTS for port in ports):
        raise InputError(f"--ports takes two different ports from 1 to {MOST_PORTS}, as in --ports 1,3")
    return Ports(*ports)


def parameter(receiver: int, source: int) -> str:
    """Such as S21. Past port 9 both numbers have the same width, so that S0111 is not S1101."""
    width = len(str(max(receiver, source)))
    return f"S{receiver:0{width}}{source:0{width}}"
