"""The run's end of the courier: another process, which sends the messages.

There a service can hold up nothing, and Apprise's logs, which quote the addresses, reach no handler of a
user's script.
"""

import contextlib
import io
import itertools
import json
import queue
import subprocess
import threading
from collections.abc import Callable
from typing import NamedTuple, Self

from ....analysis import InputError
from ...errors import MeasurementError
from ..apart import start_apart
from ..operator import say
from .addresses import Addresses
from .message import Message

_PROGRAM = "coldguide.bench.station.notifications.courier_process"
# All in seconds. The courier has a shorter limit of its own for each message.
_LONGEST_START, _LONGEST_END, _UNNOTICED = 60, 30, 2


class Delivery(NamedTuple):
    """Of one message to one address, which is known by its ``number``. No ``problem`` means that it went."""

    title: str
    number: int
    service: str
    problem: str | None


def describe_address(number: int, service: str) -> str:
    return f"address {number} ({service})" if service else f"address {number}"


def complaint(delivery: Delivery) -> str | None:
    where = describe_address(delivery.number, delivery.service)
    return delivery.problem and f'Warning: "{delivery.title}" was not sent to {where}: {delivery.problem}'


def complain(delivery: Delivery) -> None:
    if text := complaint(delivery):
        say(text)


class Courier:
    """With no addresses it does nothing. Another thread calls ``report`` with each outcome.

    A ``with`` block first refuses a bad address, and at its end waits for the messages.
    """

    def __init__(
        self, addresses: Addresses | None = None, report: Callable[[Delivery], None] = complain
    ) -> None:
        self.addresses, self.report = addresses or Addresses(), report
        self.services: list[str] = []
        self._child: _Child | None = None

    def __enter__(self) -> Self:
        if self.addresses.urls:
            try:
                self._check()
            except BaseException:
                self.close()
                raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def post(self, message: Message) -> None:
        """It never waits, and never raises."""
        if self.addresses.urls:
            self._running().post(message)

    def leave(self, last_word: Message | None) -> None:
        """What to send if this process dies."""
        if self.addresses.urls:
            self._running().write("leave", last_word)

    def close(self) -> None:
        """If Ctrl-C ends the wait, the messages still go."""
        child, self._child = self._child, None
        if child:
            child.write("end")
            if not _comes(child.ended, _UNNOTICED):
                say("coldguide: waiting for a notification service")
                if not _comes(child.ended, _LONGEST_END - _UNNOTICED):
                    child.kill()

    def _check(self) -> None:
        child = self._running()
        if not (_comes(child.started, _LONGEST_START) and child.examined):
            child.kill()
            raise MeasurementError(
                "the process that sends notifications did not start; is apprise installed?"
            )
        for number, (_, fault) in enumerate(child.examined, 1):
            if fault:
                source = self.addresses.source
                raise InputError(f"{source}: address {number} {fault}. It is not shown, since it is a secret")
        self.services = [service for service, _ in child.examined]

    def _running(self) -> "_Child":
        if not self._child or self._child.ended.is_set():
            self._child = _Child(self.addresses.urls, lambda delivery: self.report(delivery))
        return self._child


def _comes(event: threading.Event, seconds: int) -> bool:
    return any(event.wait(0.1) for _ in range(10 * seconds))  # Windows hears Ctrl-C only between waits


class _Child:
    """Threads start it, write to it and read from it, since each of those can block."""

    def __init__(self, urls: tuple[str, ...], report: Callable[[Delivery], None]) -> None:
        self.started, self.ended = threading.Event(), threading.Event()
        self.examined: list[tuple[str, str | None]] = []
        self._numbers, self._report = range(1, len(urls) + 1), report
        self._process: subprocess.Popen[bytes] | None = None
        self._tickets = itertools.count()
        self._awaited: dict[tuple[int, int], str] = {}
        self._lines: queue.SimpleQueue[tuple[object, ...]] = queue.SimpleQueue()
        self.write(*urls)
        threading.Thread(target=self._attend, name="coldguide courier", daemon=True).start()

    def post(self, message: Message) -> None:
        ticket = next(self._tickets)
        self._awaited.update({(ticket, number): message.title for number in self._numbers})
        self.write("post", ticket, message)

    def write(self, *parts: object) -> None:
        self._lines.put(parts)

    def kill(self) -> None:
        if self._process:
            self._process.kill()
        self.ended.wait(1)

    def _attend(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            # Its own errors might quote an address.
            self._process = process = start_apart(_PROGRAM, stderr=subprocess.DEVNULL)
            threading.Thread(target=self._feed, name="coldguide courier's orders", daemon=True).start()
            assert isinstance(process.stdout, io.RawIOBase)
            with io.BufferedReader(process.stdout) as answers:
                self.examined = json.loads(answers.readline())
                self.started.set()
                for answer in answers:
                    self._settle(*json.loads(answer))
        self.write("end")
        if self._process:
            self._process.wait()
        for ticket, number in list(self._awaited):
            self._settle(ticket, number, "the process that sends notifications has died")
        self.started.set()
        self.ended.set()

    def _feed(self) -> None:
        assert self._process
        assert isinstance(self._process.stdin, io.RawIOBase)
        with contextlib.suppress(OSError), io.BufferedWriter(self._process.stdin) as pipe:
            parts = None
            while parts != ("end",):
                parts = self._lines.get()
                pipe.write(json.dumps(parts).encode() + b"\n")
                pipe.flush()

    def _settle(self, ticket: int, number: int, problem: str | None) -> None:
        service = self.examined[number - 1][0] if self.examined else ""
        self._report(Delivery(self._awaited.pop((ticket, number)), number, service, problem))
