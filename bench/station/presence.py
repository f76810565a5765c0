"""A run's sign of life, and its ear for ``coldguide stop``. Both go through its folder."""

import contextlib
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from ..runs.files import real_path, remove
from ..runs.news import Bulletin, News, Sender, is_asked_to_stop, write_bulletin
from ..runs.records import NEWS, STOP
from . import locks
from .signals import StopRequest

_GLANCE = 0.2  # seconds between two looks for a request to stop
_GLANCES_TO_A_BULLETIN = 5


@contextlib.contextmanager
def announced(folder: Path, news: News, stop: StopRequest) -> Iterator[None]:
    """Around all the time in which the run's status is ``incomplete``, or it would look killed.

    Its lock is taken before its token is known, and never again. So whoever tries that lock can do no harm.
    """
    folder, token, done = real_path(folder), secrets.token_hex(16), threading.Event()

    def publish() -> None:
        with contextlib.suppress(OSError):  # the journal judges the disk
            write_bulletin(folder, Bulletin(sender, time.time(), news))

    def keep_in_touch() -> None:
        glances, told = 0, None
        while not done.wait(_GLANCE):
            if not stop.reason and is_asked_to_stop(folder, token):
                stop.make("stopped by `coldguide stop`")
            glances, urgent = glances + 1, (news.step, news.request, news.outputs_off)
            if urgent != told or glances % _GLANCES_TO_A_BULLETIN == 0:
                told = urgent
                publish()

    with locks.held(token, f"the run in {folder}"):
        sender = Sender(token, socket.gethostname(), locks.identity(), str(folder))
        publish()
        thread = threading.Thread(target=keep_in_touch, name="coldguide status", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            for name in (NEWS, STOP):
                with contextlib.suppress(OSError):
                    remove(folder / name)
