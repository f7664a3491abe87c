"""Mw(coda) with the real scmaster, scevent and scmag, against the command line."""

import re
import time

import obspy
import pytest

from testbed.bulletins import Bulletin, write_parameters
from testbed.commands import codakc
from testbed.databases import wait_for
from testbed.feeds import cut_into_records
from testbed.live import running
from testbed.locator import (
    POOR_ORIGINS,
    Replay,
    command_line_mw,
    continuous,
    with_open_epochs,
    write_records,
)
from testbed.quakes import MODERATE
from testbed.seedlink import serving

MW = "Mw(coda)"
COMMENTS = """select c.id, c.text from Comment c join Magnitude m on m._oid = c._parent_oid
    join PublicObject p on p._oid = m._parent_oid where p.publicID = ?"""
PREFERRED = """select m.type from Event e join PublicObject p on p.publicID = e.preferredMagnitudeID
    join Magnitude m on m._oid = p._oid"""


@pytest.fixture
def host(host, spectral):
    run = codakc("bind", spectral, "--apply", "--seiscomp-root", host.root)
    assert run.status == 0, run.err
    return host


@pytest.fixture
def expected(replay, spectral, tmp_path):
    event = command_line_mw(replay("expected"), tmp_path, spectral)
    event["by_station"] = {
        ".".join(each["stream"].split(".")[:2]): each["mw"]
        for each in event["stations"]
        if each["used"]
    }
    return event


def test_the_final_origin_gets_the_command_lines_value_beside_kc(
    host, system_for, replay, expected
):
    quake = replay("moved")
    with system_for(quake, component="*") as system:
        system.locate(quake.picks(), quake.origin("poor", **POOR_ORIGINS["late"]))
        system.settle_mw("moved/poor")
        system.locate(quake.origin())
        system.settle_mw("moved/true")
        system.settle("moved/true", quiet_s=1)
        result = system.result("moved/true", MW)
        assert result.value == pytest.approx(expected["mw"], abs=0.002)
        assert result.stations == pytest.approx(expected["by_station"], abs=0.002)
        assert set(result.network) == {"Kc", MW}
        comments = dict(system.query(COMMENTS, "moved/true"))
        for name, field in (("cornerFrequency", "corner_hz"), ("radiatedEnergy", "energy_j")):
            if name in comments or expected.get(field):
                assert float(comments[name].split()[0]) == pytest.approx(expected[field], rel=0.01)
        assert not system.query(PREFERRED)
        assert "stressDrop" in comments
        host.run("scsendjournal", system.event_preferring("moved/true"), "EvType", "explosion")
        wait_for(
            lambda: "stressDrop" not in dict(system.query(COMMENTS, "moved/true")), "no stress drop"
        )
        time.sleep(1)

        # After a restart scmag reads the origin from the database, Mw(coda) included.
        rows = system.query("select * from Magnitude where type = ?", MW)
        for module in ("scmag", "sccoda"):
            system.kill(module)
            system.start(module)
        system.settle_mw("moved/true")
        assert system.query("select * from Magnitude where type = ?", MW) == rows
        assert "M" not in system.result("moved/true").network


def test_in_real_time_the_request_rests_after_the_early_value_until_the_origin_moves(
    host, data, inventory, expected
):
    host.configure("sccoda", 'amplitudes = ""')
    quake = Replay(data / "ridgecrest-2019", MODERATE, "now", -80, obspy.UTCDateTime())
    records = cut_into_records(continuous([quake], quake.time - 200, 600, component="*"))
    with serving(records) as server, running(host, with_open_epochs(inventory)) as system:
        host.configure("global", f"recordstream = {server.url}")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        for label, late_s in (("first", 0.5), ("true", None)):
            system.locate(quake.picks(), quake.origin(label, late_s=late_s))
            early = wait_for(lambda: system.result(f"now/{label}", MW).value, label)  # noqa: B023
            assert early == pytest.approx(expected["mw"], abs=0.1)
            wait_for(lambda: not server.sessions, "the request to close")
        assert "final" not in system.log("sccoda").partition("early")[2]


def test_an_analysts_value_stays_and_a_lost_one_is_sent_again(host, system_for, replay, tmp_path):
    host.configure("sccoda", 'amplitudes = ""')
    judged, lost = replay("judged"), replay("lost", 1)
    with system_for(judged, lost, component="*") as system:
        for each in (judged, lost):
            system.locate(each.picks(), each.origin())
        system.settle_mw("judged/true", "lost/true")
        assert not system.count("Amplitude", "Ac100")
        before = system.result("lost/true", MW)
        assert system.stop("sccoda") == 0
        of = "_parent_oid = (select _oid from PublicObject where publicID = '{}')".format
        system.change(
            "update Magnitude set magnitude_value = 4, evaluationStatus = 'confirmed' "
            f"where {of('judged/true')}"
        )
        system.change(f"update Magnitude set magnitude_value = 4 where {of('lost/true')}")
        system.start("sccoda")
        system.settle_mw("lost/true")
        wait_for(lambda: "is left as it is" in system.log("sccoda"), "the analyst's event")
        assert system.result("judged/true", MW).value == 4
        assert system.result("lost/true", MW) == before


def test_it_enters_m_and_is_preferred_only_by_choice_and_leaves_both_when_withdrawn(
    host, system_for, replay, expected, spectral
):
    def check():
        return codakc("check", "--seiscomp-root", host.root)

    assert "does not enter M, and scevent does not make it the preferred" in check().out
    host.configure("global", "codakc.mwInSummary = true")
    assert "could let Mw(Kc) enter M beside Mw(coda)" in check().out
    assert codakc("bind", spectral, "--apply", "--seiscomp-root", host.root).status == 0
    host.configure(
        "scevent", f'eventAssociation.magTypes = "{MW}"', "eventAssociation.mbOverMwCount = 0"
    )
    run = check()
    assert run.status == 0 and "enters M, and scevent may prefer it" in run.out
    quake = replay("chosen")
    with system_for(quake, component="*") as system:
        system.locate(quake.picks(), quake.origin())
        summary = wait_for(lambda: system.result("chosen/true").network.get("M"), "M")
        assert summary == pytest.approx(expected["mw"], abs=0.002)
        assert wait_for(lambda: system.query(PREFERRED), "a preferred magnitude") == [(MW,)]

        far = re.sub(r"<latitude><value>[\d.]+", "<latitude><value>42", quake.origin())
        host.run("scdispatch", "-i", write_parameters(host.root / "far.xml", far), "-O", "update")
        wait_for(lambda: not {MW, "M"} & set(system.result("chosen/true").network), "withdrawal")
        assert "uncalibrated_path" in dict(system.query(COMMENTS, "chosen/true"))["reason"]
        assert not system.count("StationMagnitude", MW)
        assert not system.query(
            "select 1 from Amplitude where type = 'M0coda' and methodID not like '%/withdrawn/%'"
        )


def test_offline_with_report_pages(host, replay, expected, inventory, tmp_path):
    quake, pages = replay("file"), tmp_path / "pages"
    host.configure("sccoda", f"codakc.reportFolder = {pages}")
    parameters = write_parameters(tmp_path / "in.xml", quake.picks(), quake.origin())
    url = write_records(tmp_path / "all.mseed", [quake], "*")
    output, log = host.offline("sccoda", parameters, inventory, "-I", url)
    bulletin = Bulletin(output)
    assert bulletin.network("file/true")[MW] == pytest.approx(expected["mw"], abs=0.002)
    weights = bulletin.weights(MW, "file/true")
    assert {station for station in weights if weights[station]} == set(expected["by_station"])
    assert f"Mw {expected['mw']:.2f}" in (pages / "file_true-Mw.html").read_text(), log
    assert "CI.CLC" in (pages / "file_true-Kc.html").read_text()


@pytest.mark.parametrize(("east_km", "holds"), [(3, True), (30, False)])
def test_the_plugin_makes_station_values_for_a_review_only_near_the_measured_origin(
    host, replay, expected, inventory, tmp_path, east_km, holds
):
    """scmag stands in for scolv here; both ask the same processor."""
    quake = replay("review")
    parameters = write_parameters(tmp_path / "in.xml", quake.picks(), quake.origin())
    url = write_records(tmp_path / "all.mseed", [quake], "*")
    amplitudes = Bulletin(host.offline("sccoda", parameters, inventory, "-I", url)[0]).amplitudes(
        "M0coda"
    )
    assert len(amplitudes) > 15
    moved = quake.origin("moved", east_km=east_km, late_s=0.3)
    write_parameters(parameters, quake.picks(), *(a.xml for a in amplitudes.values()), moved)
    host.configure("scmag", f'magnitudes = "{MW}"')
    stations = Bulletin(host.offline("scmag", parameters, inventory)[0]).stations(
        MW, "review/moved"
    )
    wanted = {code: expected["by_station"][code] for code in amplitudes} if holds else {}
    assert stations == pytest.approx(wanted, abs=0.002)
