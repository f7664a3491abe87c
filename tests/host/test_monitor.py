"""The monitor reads a real SeisComP SQLite database, filled by SeisComP's own programs."""

import json
import sqlite3
from contextlib import closing

import pytest

from testbed.commands import codakc
from testbed.series import Change, found_in, make_series

STEP = Change(1, 14, 20, 0.9)


def fill(host, path, *bulletins):
    with closing(sqlite3.connect(path)) as database:
        database.executescript((host.root / "share/db/sqlite3.sql").read_text())
    for bulletin in bulletins:
        host.run("scdb", "-i", bulletin, "-d", f"sqlite3://{path}?sync=off")
    return f"sqlite3://{path}"


def monitor(host, *flags):
    return codakc("monitor", "--seiscomp-root", host.root, "--format=json", *flags)


def inventory_with_an_epoch_at(time, path):
    path.write_text(
        '<seiscomp xmlns="http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12" version="0.12">'
        '<Inventory><network publicID="n" code="XX"><start>1960-01-01T00:00:00Z</start>'
        '<station publicID="s" code="S001"><start>1960-01-01T00:00:00Z</start>'
        '<sensorLocation publicID="l" code=""><start>1960-01-01T00:00:00Z</start>'
        f'<stream publicID="c" code="SHZ"><start>{time}</start></stream>'
        "</sensorLocation></station></network></Inventory></seiscomp>"
    )
    return path


def test_the_database_gives_what_its_bulletin_gives(host, tmp_path):
    series = make_series(0, [STEP], events=200, stations=5, per_event=(5, 5))
    reasons = {(199, 1): "outlier", (199, 2): "other_event"}
    bulletin = series.write_as("scml", tmp_path / "events.xml", reasons)
    inventory = inventory_with_an_epoch_at("1980-12-31T00:00:00Z", tmp_path / "inventory.xml")
    run = monitor(host, "--database", fill(host, tmp_path / "seiscomp.db", bulletin, inventory))
    assert run.status == 0, run.err
    document, expected = json.loads(run.out), json.loads(monitor(host, "--results", bulletin).out)
    (found,) = found_in(document)
    assert STEP.matches(*found)
    assert [found] == found_in(expected)
    for station, other in zip(document["stations"], expected["stations"], strict=True):
        assert station["groups"] == other["groups"]
    assert document["values_left_out"] == {"rejected": 1}
    assert "an epoch of XX.S001..SHZ begins or ends on 1980-12-31" in run.out


def test_classes_from_scmag_are_read_from_the_configured_database(host, quake, tmp_path):
    bulletin = host.process(quake, ["scamp_kc"]).bulletin
    event = (
        '<event publicID="quake"><preferredOriginID>origin</preferredOriginID>'
        "<originReference>origin</originReference></event></EventParameters>"
    )
    events = tmp_path / "events.xml"
    events.write_text(bulletin.path.read_text().replace("</EventParameters>", event))
    host.configure("global", f"database = {fill(host, tmp_path / 'seiscomp.db', events)}")
    run = monitor(host, "--database")
    assert run.status == 0, run.err
    levels = {each["station"]: each["level"] for each in json.loads(run.out)["stations"]}
    assert set(levels) == set(bulletin.stations("Kc"))
    assert len(levels) >= 8


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("nodriver://sysop:secret@127.0.0.1/seiscomp", "no database plugin dbnodriver"),
        ("sysop:secret@127.0.0.1/seiscomp", "write the URI like"),
        ("sqlite3://{}/secret.db", "cannot open the sqlite3 database"),
        ("sqlite3://{}/empty.db", "does not have SeisComP's tables"),
    ],
)
def test_a_failure_names_its_cause_and_never_the_password(host, tmp_path, capfd, uri, cause):
    (tmp_path / "empty.db").touch()
    run = monitor(host, "--database", uri.format(tmp_path))
    assert run.status == 2
    assert cause in run.err
    assert "secret" not in "".join([run.out, run.err, *capfd.readouterr()])
