"""Looking after the bench between a recipe's calls, and keeping it off after a fault."""

import contextlib
import logging
import threading
from collections.abc import Iterator

from ..errors import MeasurementError, Stopped
from ..text import printable
from .interlock.interlock import Interlock
from .station import Station

_GLANCE = 0.05  # seconds between two looks at whether a reading is due

log = logging.getLogger(__name__)


class Watch:
    """``fault`` is what ended the run during a call, or while a script was busy with something else."""

    def __init__(self, station: Station, interlock: Interlock | None) -> None:
        self._station, self._interlock = station, interlock
        self._lock = threading.RLock()
        self._over_script = False
        self._left_at = 0.0
        self._told = False
        self.fault: BaseException | None = None

    def call(self) -> contextlib.AbstractContextManager[None]:
        """Around each use of the instruments. A script cannot be trusted to let a fault end it."""
        return self._call_by_script() if self._over_script else contextlib.nullcontext()

    @contextlib.contextmanager
    def _call_by_script(self) -> Iterator[None]:
        with self._station.stop.interrupting(False), self._lock:
            self._refuse_if_ended()
            with self._ending_at_a_fault():
                self._station.clock.check()
                yield
                self._look()  # or a loop that only ever sets the power would never be checked
                self._left_at = self._station.clock.now()
            self._refuse_if_ended()

    @contextlib.contextmanager
    def over_script(self) -> Iterator[None]:
        """A script may sleep, plot or prompt with the heater on, so a thread reads while it is away.

        Ctrl-C breaks into the script's own code as usual, but never into a call. A fault that no call has
        raised is raised at the end.
        """
        self._over_script = True
        with self.call():  # which takes the first reading
            pass
        done = threading.Event()
        thread = threading.Thread(target=self._keep_watch, args=(done,), name="coldguide watch", daemon=True)
        thread.start()
        try:
            with self._station.stop.interrupting(True):
                yield
        finally:
            done.set()
            thread.join()
        if not self.fault:
            with self._ending_at_a_fault():
                self._station.clock.check()
                if self._interlock:
                    self._interlock.log_last()
        if not (self._told or self._station.stop.reason):
            self._refuse_if_ended()

    def _keep_watch(self, done: threading.Event) -> None:
        while not (done.wait(_GLANCE) or self.fault):
            with self._lock:
                if self.fault:
                    return
                with self._ending_at_a_fault():
                    if self._station.clock.now() != self._left_at:  # a virtual clock stands
                        self._look()
                if self.fault and not self._station.stop.reason:
                    log.error("coldguide has ended the run: %s", printable(str(self.fault)))
                    self._station.notifier.fault_behind_script(str(self.fault), self._station.unsafe)

    def _look(self) -> None:
        self._station.clock.check()
        if self._interlock and self._interlock.next_reading <= self._station.clock.now():
            self._interlock.read()

    @contextlib.contextmanager
    def _ending_at_a_fault(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.fault = error
            self._station.make_safe()

    def _refuse_if_ended(self) -> None:
        if self.fault:
            self._told = True
            if isinstance(self.fault, Stopped) and self._station.stop.reason:
                raise KeyboardInterrupt(self._station.stop.reason)  # which no ``except Exception`` swallows
            raise self.fault
        if self._station.unsafe is not None:
            raise MeasurementError("this bench is closed, since its with block has ended")
