"""A running SeisComP on loopback: scmaster with SQLite, and the modules around it."""

import signal
import socket
import sqlite3
import time
from contextlib import closing, contextmanager

from tests.support.bulletins import Bulletin


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition, what, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.2)
    return result


def create_database(host, *imports):
    path = host.root / "seiscomp.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.executescript((host.root / "share/db/sqlite3.sql").read_text())
        database.execute("pragma journal_mode = wal")
    for file in imports:
        host.run("scdb", "-i", file, "-d", f"sqlite3://{path}", "-b", "5000")
    return path


class LiveSystem:
    def __init__(self, host, database):
        self.host, self.database, self.processes = host, database, {}

    def start(self, module, *words, ready="Starting message thread"):
        log = self.host.root / f"{module}.log"
        self.processes[module] = self.host.start(module, "--debug", *words, log=log)

        def started():
            assert self.processes[module].poll() is None, log.read_text()[-3000:]
            return ready in log.read_text()

        wait_for(started, module)

    def stop(self, module):
        """Send SIGTERM, and return the exit status."""
        self.processes[module].send_signal(signal.SIGTERM)
        return self.processes[module].wait(20)

    def send(self, parameters):
        # Like a locator, "merge" sends an origin with its arrivals. "add" sends them one by one.
        self.host.run("scdispatch", "-i", parameters, "-O", "merge")

    def query(self, sql, *values):
        with closing(sqlite3.connect(self.database, timeout=30)) as database:
            return database.execute(sql, values).fetchall()

    def count(self, table, kind):
        return self.query(f"select count(*) from {table} where type = ?", kind)[0][0]

    def dump(self, *selection):
        path = self.host.root / "dump.xml"
        self.host.run(
            "scxmldump", "-d", f"sqlite3://{self.database}", "-PAM", "-o", path, *selection
        )
        return Bulletin(path)


@contextmanager
def running(host, inventory):
    database, port = create_database(host, inventory, host.bindings_file()), free_port()
    host.configure("global", f"connection.server = 127.0.0.1:{port}/production")
    store = "queues.production.processors.messages.dbstore"
    host.configure(
        "scmaster",
        "queues = production",
        f"interface.bind = 127.0.0.1:{port}",
        f"{store}.driver = sqlite3",
        f"{store}.read = {database}",
        f"{store}.write = {database}",
    )
    system = LiveSystem(host, database)
    try:
        system.start("scmaster", ready=f":{port}")
        yield system
    finally:
        for process in system.processes.values():
            process.kill()
            process.wait()
