"""Byte-exact conversations with drivers."""

import contextlib

from pymeasure.adapters import Adapter, ProtocolAdapter

from coldguide import instruments
from coldguide.instruments.lakeshore.controller import Controller
from coldguide.sim.clock import VirtualClock


class _Addressed(Adapter):
    """Puts a second address into the same dialogue, so that the order between the two is tested too."""

    def __init__(self, shared, prefix):
        super().__init__()
        self._shared, self._prefix = shared, prefix

    def _write(self, command, **_):
        self._shared.write(self._prefix + command)

    def _read(self, **_):
        return self._shared.read()


@contextlib.contextmanager
def dialogue(driver, pairs, *, second=None, **settings):
    """``second`` names the driver's other connection; messages to it are written ``name: message``."""
    adapter = ProtocolAdapter(pairs)
    if second:
        settings[second] = _Addressed(adapter, f"{second}: ")
    yield driver(_Addressed(adapter, ""), clock=VirtualClock(), **settings)
    assert adapter._index == len(pairs), f"never sent: {pairs[adapter._index :]}"


@contextlib.contextmanager
def controller_dialogue(model, pairs):
    """With the Lake Shore of that number, as a run holds it."""
    with dialogue(getattr(instruments, f"LakeShore{model}"), list(pairs)) as instrument:
        yield Controller(instrument)


def setting(command, query, reply):
    return [(command, None), (query, reply)]


def said(*commands):
    return [(command, None) for command in commands]
