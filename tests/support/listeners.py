"""A notification service on loopback, for Apprise's ``json://``."""

import contextlib
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from labs import seconds_until

SECRET = "s3cr3t-t0ken"


def address_at(port):
    return f"json://user:{SECRET}@127.0.0.1:{port}/hook/{SECRET}"


class Listener(ThreadingHTTPServer):
    """It answers with each of ``statuses`` in turn, and then keeps to the last. None is no answer at all."""

    def __init__(self, statuses, on_message):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.statuses, self.on_message = list(statuses), on_message
        self.messages, self.closing = [], threading.Event()
        self.address = address_at(self.server_port)

    @property
    def titles(self):
        return [message["title"] for message in self.messages]

    def wait_for(self, count=1):
        seconds_until(lambda: len(self.messages) >= count)
        return self.messages[count - 1]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = server.statuses.pop(0) if server.statuses[1:] else server.statuses[0]
        server.messages.append(message | server.on_message())
        if status is None:
            server.closing.wait()
        else:
            self.send_response(status)
            self.end_headers()

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def listening(*statuses, on_message=dict):
    """What ``on_message`` returns is kept with each message."""
    with Listener(statuses or [200], on_message) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield listener
        finally:
            listener.closing.set()
            listener.shutdown()


@contextlib.contextmanager
def refusing():
    """An address whose port is ours, and takes no connection."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        yield address_at(port.getsockname()[1])
