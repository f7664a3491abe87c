"""From picks and an origin to the database, through scmaster."""

import pytest

from testbed.bulletins import write_parameters
from testbed.databases import wait_for
from testbed.live import running

# Two zones on the Kamchatka curves, parted just north of the epicentre.
ZONES = """"avacha","rank 1",4
-119,34
-116,34
-116,{border}
-119,{border}
"north","rank 1",4
-119,{border}
-116,{border}
-116,38
-119,38
"""
PREFERRED = """select m.type, m.magnitude_value from Event e
    join PublicObject p on p.publicID = e.preferredMagnitudeID
    join Magnitude m on m._oid = p._oid"""


def test_origin_and_relocation(host, quake, tmp_path):
    latitude_deg = quake.event.origins[0].latitude
    zones = tmp_path / "zones.bna"
    zones.write_text(ZONES.format(border=latitude_deg + 0.02))
    host.configure("global", f"magnitudes.Kc.zoneFile = {zones}")
    first = quake.command_line(f"--zone-file={zones}")
    first = {code: each["kc"] for code, each in first.items() if code in quake.picked}
    moved = {"time": quake.time + 3, "latitude": latitude_deg + 0.05}

    with running(host, quake.inventory) as system:
        for scamp in ("scamp", "scamp_kc"):
            system.start(scamp, "-I", f"file://{quake.waveforms}")
        system.start("scmag")
        system.start("scevent")

        def settled(origin_id, count):
            wait_for(lambda: system.count("StationMagnitude", "Kc") >= count, "station classes")

            def complete():
                bulletin = system.dump("-O", origin_id)
                done = len(bulletin.weights("Kc", origin_id)) == len(first)
                return (
                    done and {"MLv", "mb(Kc)", "M"} <= set(bulletin.network(origin_id)) and bulletin
                )

            return wait_for(complete, "the network class")

        system.send(quake.parameters)
        bulletin = settled("origin", len(first))
        assert set(bulletin.amplitudes("Ac100")) == set(first)
        assert bulletin.stations("Kc") == pytest.approx(first, abs=0.02)
        ((kind, preferred),) = wait_for(lambda: system.query(PREFERRED), "a preferred magnitude")
        assert kind == "M"
        assert preferred == pytest.approx(quake.event.magnitudes[0].mag, abs=0.6)

        # A restarted scmag has only what the database kept.
        assert system.stop("scmag") == 0
        system.start("scmag")
        system.send(write_parameters(tmp_path / "second.xml", quake.origin("second", **moved)))
        second = settled("second", 2 * len(first))
        assert system.count("Amplitude", "Ac100") == len(first)
        assert system.stop("scamp_kc") == 0

    fresh = quake.command_line(f"--zone-file={zones}", "--lapse", "77", "107", **moved)
    assert {each["zone"] for each in fresh.values()} == {"north"}
    usual = [
        code
        for code, each in second.amplitudes("Ac100").items()
        if code in fresh and each.length_s > 29.9 and abs(each.start - quake.time - 80) < 0.1
    ]
    assert len(usual) >= 8
    for code in usual:
        relocated = second.stations("Kc", "second")[code]
        assert relocated == pytest.approx(fresh[code]["kc"], abs=0.03)
        assert abs(relocated - first[code]) > 0.05
