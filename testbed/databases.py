"""An empty SeisComP database: a SQLite file, or a private server on loopback."""

import os
import shutil
import socket
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition, what, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.2)
    return result


def server_program(driver):
    """None where the server is not installed."""
    if driver == "mysql":
        return shutil.which("mariadbd", path=f"{os.environ['PATH']}:/usr/sbin")
    return max(Path("/usr/lib/postgresql").glob("*/bin/postgres"), default=None)


@contextmanager
def empty_database(driver, root):
    """Yields the URI."""
    schemas = root / "share/db"
    if driver == "sqlite3":
        yield f"sqlite3://{create_sqlite(root)}"
        return
    with TemporaryDirectory() as folder:
        serve = _mariadb if driver == "mysql" else _postgresql
        yield from serve(Path(folder), free_port(), schemas)


def create_sqlite(root):
    path = root / "seiscomp.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.execute("pragma synchronous = off")
        database.executescript((root / "share/db/sqlite3.sql").read_text())
        database.execute("pragma journal_mode = wal")
    return path


def _succeeds(*words, **options):
    return not subprocess.run(list(map(str, words)), capture_output=True, **options).returncode


@contextmanager
def _running(*words, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, words)), **quiet, **options) as server:
        try:
            yield
        finally:
            server.terminate()


def _mariadb(folder, port, schemas):
    own = "--no-defaults", f"--datadir={folder}/data", f"--user={os.environ.get('USER', 'root')}"
    assert _succeeds("mariadb-install-db", *own, "--skip-test-db")
    place = "--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"
    quick = "--skip-grant-tables", "--innodb-flush-log-at-trx-commit=0"
    client = "mariadb", "--no-defaults", f"--socket={folder}/socket"
    with _running(server_program("mysql"), *own, *place, *quick):
        create = "create database seiscomp character set utf8mb4 collate utf8mb4_bin"
        wait_for(lambda: _succeeds(*client, "-e", create), "MariaDB")
        assert _succeeds(*client, "seiscomp", input=(schemas / "mysql.sql").read_bytes())
        yield f"mysql://sysop:sysop@127.0.0.1:{port}/seiscomp"


def _postgresql(folder, port, schemas):
    programs = server_program("postgresql").parent
    # The server refuses to run as root.
    account = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
    if account:
        shutil.chown(folder, "postgres")
    data = "-D", folder / "data"
    assert _succeeds(programs / "initdb", *data, "-U", "sysop", "-A", "trust", "-N", **account)
    place = "-h", "127.0.0.1", "-p", port
    client = programs / "psql", *place, "-U", "sysop", "-v", "ON_ERROR_STOP=1"
    with _running(programs / "postgres", *data, *place, "-k", folder, "-F", **account):
        wait_for(lambda: _succeeds(*client, "postgres", "-c", "create database seiscomp"), "psql")
        assert _succeeds(*client, "seiscomp", input=(schemas / "postgres.sql").read_bytes())
        yield f"postgresql://sysop:sysop@127.0.0.1:{port}/seiscomp"
