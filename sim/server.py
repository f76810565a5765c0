"""A simulated lab on loopback TCP ports, in real time."""

import contextlib
import json
import math
import socket
import socketserver
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Self

from ..analysis import InputError
from .lab import Lab
from .wire import Reply

_HOST = "127.0.0.1"
_LONGEST_LINE = 4096
_CONTROL_HELP = "STATE?, INSERT, REMOVE or FAULT kind [target [seconds]]"


class _Listener(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share a port


class LabServer:
    """Serves each instrument, and a ``control`` port that stands for the operator and for bad luck.

    ``ports`` fixes the port of some roles; the system chooses the others. Use it in a ``with`` block.
    """

    def __init__(self, lab: Lab, ports: Mapping[str, int] | None = None) -> None:
        self.lab = lab
        self._lock = threading.Lock()
        self._listeners: dict[str, _Listener] = {}
        self._connections: set[socket.socket] = set()
        handlers = {role: wire.deliver for role, wire in lab.wires.items()} | {"control": self._control}
        for role, deliver in handlers.items():
            port = (ports or {}).get(role, 0)
            try:
                self._listeners[role] = _Listener((_HOST, port), self._handler(deliver))
            except (OSError, OverflowError) as error:
                for listener in self._listeners.values():
                    listener.server_close()
                raise InputError(f"cannot serve the {role} on port {port}: {error}") from None

    @property
    def addresses(self) -> dict[str, str]:
        """The VISA address of each role."""
        return {role: f"TCPIP::{_HOST}::{s.server_address[1]}::SOCKET" for role, s in self._listeners.items()}

    def control(self, command: str) -> str:
        """Carry out a command of the control port. Returns the lab's state as JSON, or an error."""
        with self._lock:
            return self._control(command).data.decode().strip()

    def __enter__(self) -> Self:
        for listener in self._listeners.values():
            threading.Thread(target=listener.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        for listener in self._listeners.values():
            listener.shutdown()
            listener.server_close()
        for connection in list(self._connections):
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _handler(self, deliver: Callable[[str], Reply | None]) -> type[socketserver.StreamRequestHandler]:
        server = self

        class Handler(socketserver.StreamRequestHandler):
            disable_nagle_algorithm = True

            def handle(self) -> None:
                server._connections.add(self.connection)
                with contextlib.suppress(OSError):
                    while (line := self.rfile.readline(_LONGEST_LINE)).endswith(b"\n"):
                        if sys.platform == "linux":  # or a query that follows a write stalls for 40 ms
                            self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                        with server._lock:
                            reply = deliver(line.decode("latin-1").rstrip("\r\n"))
                        if reply:
                            time.sleep(max(reply.due - server.lab.now(), 0.0))
                            self.wfile.write(reply.data)
                server._connections.discard(self.connection)

        return Handler

    def _control(self, message: str) -> Reply:
        try:
            match message.lower().split():
                case ["insert" | "remove" as action]:
                    self.lab.set_sample(action == "insert")
                case ["fault", kind, *more] if len(more) <= 2:
                    target, duration = more[0] if more else "", float(more[1]) if more[1:] else math.inf
                    self.lab.add_fault(kind, target, 0.0, duration)
                case ["state?"]:
                    pass
                case _:
                    raise InputError(f"send {_CONTROL_HELP}")
            answer = self.lab.state()
        except ValueError as error:
            answer = {"error": str(error)}
        return Reply(0.0, f"{json.dumps(answer)}\n".encode())
