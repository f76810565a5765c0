"""A link to an instrument that answers in order, but not always in time."""

from collections import deque

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyvisa import VisaIOError
from pyvisa.constants import StatusCode

from coldguide.instruments import ReadingError
from coldguide.instruments.link import Link, LinkSettings
from coldguide.sim.clock import VirtualClock


class Slow:
    """Echoes each query. ``stalls`` says which reads time out, leaving their reply queued."""

    def __init__(self, stalls, identity="ECHO 1"):
        self.stalls, self.identity, self.replies = iter(stalls), identity, deque()

    def write(self, command):
        self.replies.append(self.identity if command == "ID?" else command)

    def read(self):
        if next(self.stalls, False) or not self.replies:
            raise VisaIOError(StatusCode.error_timeout)
        return self.replies.popleft()

    def close(self):
        pass


def link_to(instrument):
    return Link("here", lambda: instrument, LinkSettings("Echo", "ID?", "ECHO"), VirtualClock())


@settings(max_examples=1000)
@given(st.lists(st.booleans(), max_size=25))
def test_a_late_reply_never_answers_another_query(stalls):
    link, answered = link_to(Slow(stalls)), 0
    for number in range(40):
        try:
            assert link.query(str(number), int) == number
            answered = number
        except ReadingError:
            pass
    assert answered == 39


def test_retries_are_bounded():
    with pytest.raises(ReadingError, match="the Echo at here failed on '1': no reply in time"):
        link_to(Slow([True] * 3)).query("1", int)


def test_another_model_is_refused_by_name():
    with pytest.raises(ReadingError, match="it answers 'OTHER 2', which is no Echo"):
        link_to(Slow([], identity="OTHER 2")).identify()
