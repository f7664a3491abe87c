"""Files written by the real SeisComP, and ours as it reads them."""

import sqlite3
from contextlib import closing

import pytest

from codakc.readers.catalogue.formats import read_events
from testbed.seiscomp import REAL_ROOT, SeisComP
from tests.support.archives import assert_same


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
