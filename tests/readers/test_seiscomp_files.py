"""Files written by the real SeisComP, and ours as it reads them."""

import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

from codakc.readers.catalogue.formats import read_events
from testbed.databases import free_port, wait_for
from testbed.seiscomp import REAL_ROOT, SeisComP
from tests.support.archives import assert_same, classes


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    if not (REAL_ROOT / "bin" / "scxmldump").exists():
        pytest.skip(f"there is no SeisComP in {REAL_ROOT}; set SEISCOMP_ROOT")
    return SeisComP.bare(tmp_path_factory.mktemp("seiscomp"))


def database_of(host, *files):
    path = files[0].with_name("seiscomp.sqlite")
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA synchronous = OFF")
        database.executescript((host.root / "share/db/sqlite3.sql").read_text())
    for file in files:
        host.run("scdb", "-i", file, "-d", f"sqlite3://{path}?sync=off")
    return f"sqlite3://{path}"


@contextmanager
def fdsnws(host, database, sds):
    """SeisComP's own web services, on loopback."""
    probe = host.command("seiscomp-python", "-c", "import twisted, dateutil, seiscomp.mseedlite")
    if subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("fdsnws needs Twisted, dateutil, and mseedlite from SeisComP's extras")
    port, log = free_port(), host.root / "fdsnws.log"
    host.configure("fdsnws", "listenAddress = 127.0.0.1", f"port = {port}")
    server = host.start("fdsnws", "--debug", "-d", database, "-I", f"sdsarchive://{sds}", log=log)

    def listens():
        assert server.poll() is None, log.read_text()[-3000:]
        return "start listening" in log.read_text()

    try:
        wait_for(listens, "fdsnws")
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def test_fdsnws_with_a_restricted_station(host, sample, clean, caplog, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    (closed,) = (station for station in sample.inventory[0] if station.code == "TNS")
    for each in (closed, *closed):
        each.restricted_status = "closed"
    inventory = sample.folder / "inventory.scml"
    host.run("fdsnxml2inv", sample.inventory_file(), inventory)
    database = database_of(host, inventory, sample.events_file("SC3ML"))
    with fdsnws(host, database, sample.sds_folder()) as url:
        query = f"{url}/fdsnws/event/1/query?includearrivals=true"
        services = {"events": query, "inventory": url, "waveforms": url}
        event = sample.measure(**services)
        assert sample.measure("--streams=GR.TNS", **services)["reason"] == "no_data"
        as_text = sample.measure(
            "--streams=GR.BUG", **services | {"events": f"{query}&format=text"}
        )
    clean = clean | {
        "stations": [each for each in clean["stations"] if "TNS" not in each["stream"]]
    }
    assert_same(event, clean)
    assert classes(as_text) == {"GR.BUG..HHZ": classes(event)["GR.BUG..HHZ"]}
    assert "GR.TNS..HHZ is restricted (status 403)" in caplog.text


def test_one_dump_as_catalogue_and_inventory(host, sample, clean):
    inventory, dump = sample.folder / "inventory.scml", sample.folder / "dump.xml"
    host.run("fdsnxml2inv", sample.inventory_file(), inventory)
    assert_same(sample.measure(inventory=inventory), clean)
    database = database_of(host, inventory, sample.events_file("SC3ML"))
    host.run("scxmldump", "-d", database, "-I", "-PAM", "-E", clean["id"], "-o", dump)
    assert_same(sample.measure(events=dump, inventory=dump), clean)


def test_the_database_keeps_all_of_our_scml(host, sample, clean):
    ours, dump = sample.write("ours.xml", sample.run("--format=scml").out), sample.folder / "dump"
    host.run("scxmldump", "-d", database_of(host, ours), "-PAM", "-E", clean["id"], "-o", dump)
    assert read_events(dump)[0].energy_class == clean["kc"]
    for tag in ("<amplitude ", "<stationMagnitude ", "<stationMagnitudeContribution", "<comment"):
        assert dump.read_text().count(tag) == ours.read_text().count(tag) > 0
