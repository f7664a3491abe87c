"""A relay on loopback between a module and scmaster, which can break off within a message."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

# As many as a frame's header has, so that the next connection's text would be read as a header.
LOST_BYTES = 2


class Link(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client = self.server, self.request
        with suppress(OSError), socket.create_connection(relay.target) as master:
            while True:
                (source, *_), _, _ = select.select([client, master], [], [])
                if not (chunk := source.recv(1 << 16)):
                    return
                if source is master and relay.break_at and relay.break_at in chunk:
                    client.sendall(chunk[:-LOST_BYTES])
                    relay.break_at = None
                    return
                (client if source is master else master).sendall(chunk)


class Relay(socketserver.ThreadingTCPServer):
    """The connection ends once, just before the end of a message that holds ``break_at``."""

    daemon_threads = True

    def __init__(self, target_port):
        super().__init__(("127.0.0.1", 0), Link)
        self.target, self.break_at = ("127.0.0.1", target_port), None
        self.url = f"127.0.0.1:{self.server_address[1]}/production"


@contextmanager
def relaying(target_port):
    with Relay(target_port) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        yield relay
        relay.shutdown()
