"""The courier's own program. It reads lines of JSON, and answers with them.

The first has the addresses, and is answered with each one's service and fault. Each message is answered once
for every address.
"""

import contextlib
import json
import os
import signal
import sys
import threading
from collections.abc import Callable
from functools import partial

from ..signals import ENDING_SIGNALS
from ..windows import before_windows_ends_us
from . import services
from .message import Message

# All in seconds.
_LIMIT = 15.0  # for one message, however the service behaves
_TURN = 5.0  # of that, for the one before it
_PAUSE = 1.0  # before its second try


class _Address:
    """Its messages go in order, and no other address waits for them."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._deliveries: list[threading.Thread] = []

    def post(self, message: Message, tell: Callable[[str | None], None]) -> None:
        self._deliveries = [each for each in self._deliveries if each.is_alive()]
        before = self._deliveries[-1] if self._deliveries and not message.urgent else None
        self._deliveries.append(_in_thread(lambda: tell(self._deliver(message, before))))

    def finish(self) -> None:
        for delivery in self._deliveries:
            delivery.join()

    def _deliver(self, message: Message, before: threading.Thread | None) -> str | None:
        failure: services.Failure | None = services.NO_ANSWER

        def attempt() -> None:
            nonlocal failure
            if before:
                before.join(_TURN)
            failure = services.send(self._url, message)
            if failure and failure.passing:
                threading.Event().wait(_PAUSE)
                failure = services.send(self._url, message)

        _in_thread(attempt).join(_LIMIT)
        return failure.problem if failure else None


def _in_thread(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def _answer(*parts: object) -> None:
    with contextlib.suppress(OSError):  # the run may have gone, and its messages still go
        os.write(1, json.dumps(parts).encode() + b"\n")


def main() -> None:
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    sys.stdout = sys.stderr  # which leads nowhere
    services.keep_logs_in()
    urls = json.loads(sys.stdin.buffer.readline())
    addresses, last_word = [_Address(url) for url in urls], None
    with before_windows_ends_us(lambda _reason: None, last=True):
        _answer(*map(services.examine, urls))
        for line in sys.stdin.buffer:
            if not line.endswith(b"\n"):
                break
            match json.loads(line):
                case ["post", ticket, message]:
                    _post(addresses, ticket, Message(*message))
                case ["leave", message]:
                    last_word = message
                case _:
                    last_word = None
                    break
        if last_word:
            _post(addresses, None, Message(*last_word))
        for address in addresses:
            address.finish()


def _post(addresses: list[_Address], ticket: int | None, message: Message) -> None:
    for number, address in enumerate(addresses, 1):
        address.post(message, partial(_answer, ticket, number))


if __name__ == "__main__":
    main()
    os._exit(0)  # a service's own threads may never end
