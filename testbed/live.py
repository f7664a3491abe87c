"""A running SeisComP on loopback: scmaster with a database, and the modules around it."""

import re
import signal
import sqlite3
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

from testbed.bulletins import Bulletin, write_parameters
from testbed.databases import create_sqlite, empty_database, free_port, wait_for

OF_ORIGIN = "join PublicObject p on p._oid = m._parent_oid where p.publicID = ?"


def create_database(host, *imports):
    path = create_sqlite(host.root)
    for file in imports:
        host.run("scdb", "-i", file, "-d", f"sqlite3://{path}", "-b", "5000")
    return path


class LiveSystem:
    """``query`` and what builds on it need SQLite."""

    def __init__(self, host, uri, port):
        self.host, self.uri, self.port, self.processes = host, uri, port, {}
        self.database = uri.removeprefix("sqlite3://")

    def log(self, module):
        return (self.host.root / f"{module}.log").read_text(errors="replace")

    def kill(self, module):
        self.processes[module].kill()
        self.processes[module].wait()

    def start(self, module, *words):
        ready = f":{self.port}" if module == "scmaster" else "Starting message thread"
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

    def locate(self, *parts):
        self.send(write_parameters(self.host.root / "message.xml", *parts))

    def settle(self, *origin_ids, quiet_s=2.5, timeout_s=90):
        """Until sccoda has finished with these origins, and scmag has fallen silent."""
        wait_for(
            lambda: set(re.findall(r"origin (\S+): final", self.log("sccoda"))) >= set(origin_ids),
            f"sccoda to finish {origin_ids[-1]}",
            timeout_s,
        )
        state, since_s = None, time.monotonic()
        while time.monotonic() - since_s < quiet_s:
            if state != (state := (self.host.root / "scmag.log").stat().st_size):
                since_s = time.monotonic()
            time.sleep(0.2)

    def settle_mw(self, *origin_ids, timeout_s=90):
        """Until sccoda has finished with Mw(coda) of these origins, and the database is quiet."""
        pattern = r"final Mw\(coda\) for (\S+):"
        wait_for(
            lambda: set(re.findall(pattern, self.log("sccoda"))) >= set(origin_ids),
            f"Mw(coda) of {origin_ids[-1]}",
            timeout_s,
        )
        written = None
        while written != (written := self.query("select count(*), max(_oid) from Object")):
            time.sleep(1.5)

    def event_preferring(self, origin_id):
        sql = "select p.publicID from Event e join PublicObject p using (_oid)"
        found = self.query(f"{sql} where preferredOriginID = ?", origin_id)
        return found[0][0] if found else None

    def result(self, origin_id, kind="Kc"):
        """The network magnitudes that are not rejected, and the stations that count."""
        columns = "magnitude_value from {} m " + OF_ORIGIN
        network = self.query(
            f"select type, {columns.format('Magnitude')} and evaluationStatus is not 'rejected'",
            origin_id,
        )
        stations = self.query(
            "select waveformID_networkCode || '.' || waveformID_stationCode, "
            f"{columns.format('StationMagnitude')} and type = ? and passedQC is not 0",
            origin_id,
            kind,
        )
        return SimpleNamespace(
            value=dict(network).get(kind), network=dict(network), stations=dict(stations)
        )

    def query(self, sql, *values):
        with closing(sqlite3.connect(self.database, timeout=30)) as database:
            return database.execute(sql, values).fetchall()

    def change(self, sql):
        with closing(sqlite3.connect(self.database, timeout=30)) as database, database:
            database.execute(sql)

    def count(self, table, kind):
        return self.query(f"select count(*) from {table} where type = ?", kind)[0][0]

    def dump(self, *selection):
        path = self.host.root / "dump.xml"
        self.host.run("scxmldump", "-d", self.uri, "-PAM", "-o", path, *selection)
        return Bulletin(path)


@contextmanager
def running(host, inventory, driver="sqlite3"):
    port = free_port()
    host.configure(
        "global", f"core.plugins = db{driver}", f"connection.server = 127.0.0.1:{port}/production"
    )
    host.configure("scevent", "eventAssociation.minimumDefiningPhases = 4")
    with empty_database(driver, host.root) as uri:
        for file in (inventory, host.bindings_file()):
            host.run("scdb", "-i", file, "-d", uri, "-b", "5000")
        store = "queues.production.processors.messages.dbstore"
        host.configure(
            "scmaster",
            "queues = production",
            f"interface.bind = 127.0.0.1:{port}",
            f"{store}.driver = {driver}",
            *(f"{store}.{way} = {uri.partition('://')[2]}" for way in ("read", "write")),
        )
        system = LiveSystem(host, uri, port)
        try:
            system.start("scmaster")
            yield system
        finally:
            for module in system.processes:
                system.kill(module)
