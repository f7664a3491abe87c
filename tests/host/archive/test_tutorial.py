"""The tutorial in SeisComP, on the Bohemian swarm in a real database and SDS archive."""

import json

import obspy
import pytest

from testbed.bulletins import past_event_xml, write_parameters
from testbed.commands import codakc
from testbed.databases import wait_for
from testbed.feeds import write_sds
from testbed.live import running
from testbed.locator import Replay, command_line, command_line_mw
from testbed.quakes import read_events, read_inventory
from tests.support.tutorial import PAGE, blocks, run_blocks

NEXT = "201835040"


def numbers_in(document, path=()):
    """Each number of a calibration by its place, less what tells where the input came from."""
    if isinstance(document, dict | list):
        members = document.items() if isinstance(document, dict) else enumerate(document)
        return {
            place: number
            for key, value in members
            if key != "provenance"
            for place, number in numbers_in(value, (*path, key)).items()
        }
    return {path: document} if isinstance(document, int | float) else {}


def test_three_commands_lead_to_kc_and_mw_as_the_files_give_them(host, data, tmp_path):
    source = data / "bohemia-2018"
    past = obspy.Catalog(
        [e for e in read_events(source / "events.xml") if NEXT not in str(e.resource_id)]
    )
    past.events.sort(key=lambda event: event.origins[0].time)
    stations = read_inventory(source / "inventory.xml")
    write_parameters(tmp_path / "past.xml", *(past_event_xml(each, stations) for each in past))
    host.run("fdsnxml2inv", source / "inventory.xml", tmp_path / "inventory.xml")
    quake = Replay(source, NEXT, "next")
    url = write_sds(tmp_path / "sds", obspy.read(source / "waveforms/*") + quake.stream("*"))
    host.configure("global", f"recordstream = {url}")

    with running(host, tmp_path / "inventory.xml") as system:
        host.run("scdb", "-i", tmp_path / "past.xml", "-d", system.uri, "-b", "5000")
        commands = blocks(PAGE.with_name("seiscomp-tutorial.md"))
        assert len(commands) == 3
        done = run_blocks(commands, tmp_path, SEISCOMP_ROOT=str(host.root))
        assert "Against kamchatka" in done.stdout
        host.configure("sccoda", "codakc.backlog = 0")
        for module in ("scmag", "scevent", "sccoda"):
            system.start(module)
        system.locate(quake.picks(), quake.origin())
        system.settle_mw("next/true")
        wait_for(lambda: system.result("next/true").value, "Kc")
        classes, network = system.result("next/true").stations, system.result("next/true").network

    past.write(tmp_path / "past.quakeml", "QUAKEML")
    files = [
        f"--events={tmp_path / 'past.quakeml'}",
        f"--inventory={source / 'inventory.xml'}",
        f"--waveforms={source / 'waveforms'}",
    ]
    for name, command in (
        ("net.json", ["calibrate", "--no-report"]),
        ("net.spectra.json", ["spectra", "calibrate"]),
    ):
        of_files = tmp_path / f"files-{name}"
        assert codakc(*command, *files, "-o", of_files).status == 0
        ours, theirs = (numbers_in(json.loads(p.read_text())) for p in (tmp_path / name, of_files))
        assert ours == pytest.approx(theirs, rel=1e-3, abs=1e-3)
    expected = command_line(quake, tmp_path, f"--calibration={tmp_path / 'net.json'}")
    assert classes == pytest.approx(expected, abs=0.006)
    mw = command_line_mw(quake, tmp_path, tmp_path / "net.spectra.json")["mw"]
    assert network["Mw(coda)"] == pytest.approx(mw, abs=0.005)
    (known,) = (each.mag for each in quake.event.magnitudes if each.magnitude_type == "Mw")
    assert mw == pytest.approx(known, abs=0.15)
