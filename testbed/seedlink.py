"""A mock SeedLink 3 server on loopback that releases each record when its last sample is due.

Like the real server, it ends a request only when every station has passed the request's end.
"""

import bisect
import select
import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress

import obspy


class Session(socketserver.BaseRequestHandler):
    def handle(self):
        self.server.sessions.add(self.request)
        self.server.most_sessions = max(self.server.most_sessions, len(self.server.sessions))
        with suppress(OSError, ValueError):
            if not self.server.is_away:
                self.send_records(self.negotiate())
        self.server.sessions.discard(self.request)

    def negotiate(self):
        spans_s, station = {}, None
        for line in self.request.makefile(newline=None):
            command, *words = line.upper().split() or [""]
            if command == "END":
                break
            if command == "STATION":
                station = words[0]
            elif command == "TIME":
                times = (obspy.UTCDateTime(*map(int, word.split(","))) for word in words)
                spans_s[station] = [each.timestamp for each in times]
            if command == "HELLO":
                self.request.sendall(b"SeedLink v3.1 (paced)\r\nmock\r\n")
            elif command:
                self.request.sendall(b"ERROR\r\n" if command == "BATCH" else b"OK\r\n")
        return spans_s

    def send_records(self, spans_s):
        records = self.server.records
        first = bisect.bisect(records, (min(span[0] for span in spans_s.values()),))
        for number in range(first, len(records)):
            end_s, start_s, station, _, content = records[number]
            if station in spans_s and end_s > spans_s[station][0]:
                while (ahead_s := end_s - self.server.clock_s()) > 0:
                    if select.select([self.request], [], [], min(ahead_s, 0.1))[0]:
                        return
                if start_s < spans_s[station][1]:
                    self.request.sendall(b"SL%06X" % (number % 0xFFFFFF) + content)
                else:
                    del spans_s[station]
            if not spans_s:
                self.request.sendall(b"END")
                return
        self.request.recv(1)


class Server(socketserver.ThreadingTCPServer):
    """``clock_s`` gives the POSIX time up to which records exist."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, records, clock_s):
        super().__init__(("127.0.0.1", 0), Session)
        self.records, self.clock_s = records, clock_s
        self.sessions, self.most_sessions, self.is_away = set(), 0, False
        self.url = f"slink://127.0.0.1:{self.server_address[1]}"

    def go_away(self):
        self.is_away = True
        for session in list(self.sessions):
            with suppress(OSError):
                session.shutdown(socket.SHUT_RDWR)


@contextmanager
def serving(records, clock_s=time.time):
    with Server(records, clock_s) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
