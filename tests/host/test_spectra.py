"""Coda Mw reaches the database through scdispatch."""

import pytest
from lxml import etree

from codakc.simulate.files import write_archive
from testbed.bulletins import write_parameters
from testbed.commands import codakc, inputs
from testbed.databases import wait_for
from testbed.live import running
from tests.support.spectra import SMALL

MAGNITUDES = """select m.magnitude_value, m.magnitude_uncertainty, m.stationCount
    from Magnitude m join Origin o on o._oid = m._parent_oid
    where m.type = 'Mw(coda)' order by o.time_value"""
REVIEWED = "<evaluationMode>manual</evaluationMode>"


@pytest.fixture(scope="module")
def folder(installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("spectra")
    write_archive(SMALL, folder)
    installed.run("fdsnxml2inv", folder / "inventory.xml", folder / "stations.xml")
    calibration = folder / "spectra.json"
    assert codakc("spectra", "calibrate", *inputs(folder), "-o", calibration).status == 0
    flags = f"--calibration={calibration}", "--format=scml", "-o", folder / "mw.xml"
    assert codakc("spectra", "measure", *inputs(folder), *flags).status == 0
    return folder


def check_magnitudes(system):
    records = len(SMALL.quakes) * len(SMALL.stations)
    contributions = "select count(*) from StationMagnitudeContribution"
    wait_for(lambda: system.query(contributions) == [(records,)], "the station magnitudes")
    values, uncertainties, counts = zip(*system.query(MAGNITUDES), strict=True)
    assert values == pytest.approx([quake.mw for quake in SMALL.quakes], abs=0.05)
    assert all(0 < each < 0.1 for each in uncertainties)
    assert sum(counts) == system.count("StationMagnitude", "Mw(coda)") == records


def test_new_events_arrive_whole(host, folder):
    with running(host, folder / "stations.xml") as system:
        host.run("scdispatch", "-i", folder / "mw.xml")
        check_magnitudes(system)
        wait_for(lambda: len(system.query("select * from Event")) == len(SMALL.quakes), "events")


def test_mw_is_added_to_stored_origins_and_leaves_them_as_they_are(host, folder, tmp_path):
    origins = "".join(
        f'<origin publicID="{origin.get("publicID")}">'
        f"<time><value>{origin.findtext('{*}time/{*}value')}</value></time>"
        f"<latitude><value>50</value></latitude><longitude><value>160</value></longitude>"
        f"{REVIEWED}</origin>"
        for origin in etree.parse(folder / "mw.xml").iter("{*}origin")
    )
    events = "".join(
        f'<event publicID="{quake.id}"><type>earthquake</type></event>' for quake in SMALL.quakes
    )
    modes, types = "select evaluationMode from Origin", "select type from Event"
    with running(host, folder / "stations.xml") as system:
        system.send(write_parameters(tmp_path / "reviewed.xml", origins, events))
        wait_for(lambda: len(system.query(types)) == len(SMALL.quakes), "the events")
        host.run("scdispatch", "-i", folder / "mw.xml", "-O", "add")
        check_magnitudes(system)
        assert system.query(modes) == [("manual",)] * len(SMALL.quakes)
        assert system.query(types) == [("earthquake",)] * len(SMALL.quakes)

        # This is why the manual asks for add.
        host.run("scdispatch", "-i", folder / "mw.xml", "-O", "merge-without-remove")
        wait_for(lambda: ("manual",) not in system.query(modes), "the review to be lost")
