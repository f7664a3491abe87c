"""sccoda with the real scmaster, scevent and scmag. The SeedLink server is a mock."""

import re
import signal
import time

import pytest

from codakc.host.setup.installation import Installation
from testbed.databases import server_program, wait_for
from testbed.feeds import cut_into_records
from testbed.locator import POOR_ORIGINS, command_line, continuous
from testbed.quakes import REFUSED
from testbed.relay import relaying
from testbed.seedlink import serving


@pytest.fixture
def expected(replay, tmp_path):
    return pytest.approx(command_line(replay("expected"), tmp_path), abs=0.006)


def wait_for_class(system, origin_id, expected):
    def is_right():
        result = system.result(origin_id)
        return result.value and result.stations == expected

    wait_for(is_right, f"the class of {origin_id}", 60)


def test_the_final_origin_decides_whatever_came_before(system_for, replay, expected):
    alone = replay("alone")
    after = {kind: replay(f"{kind}-after", 1 + n) for n, kind in enumerate(POOR_ORIGINS)}
    before = {kind: replay(f"{kind}-before", 11 + n) for n, kind in enumerate(("deep", "off"))}
    everything = [alone, *after.values(), *before.values()]
    with system_for(*everything) as system:
        for kind, each in after.items():
            system.locate(each.picks(), each.origin("poor", **POOR_ORIGINS[kind]))
        system.settle(*(f"{each.name}/poor" for each in after.values()))
        system.processes["sccoda"].send_signal(signal.SIGSTOP)
        for kind, each in before.items():
            system.locate(each.picks(), each.origin("poor", **POOR_ORIGINS[kind]))
        for each in everything:
            system.locate(each.picks(), each.origin())
        system.processes["sccoda"].send_signal(signal.SIGCONT)
        system.settle(*(f"{each.name}/true" for each in everything))
        for each in everything:
            result = system.result(f"{each.name}/true")
            assert result.stations == expected, each.name
            assert result.value == pytest.approx(system.result("alone/true").value, abs=0.006)
        assert not system.query("select 1 from Amplitude group by pickID having count(*) > 1")


def test_a_class_is_withdrawn_with_all_that_stood_on_it_and_comes_back(
    host, system_for, replay, tmp_path
):
    """Without witnesses, a station of the first origin escapes the vote."""
    host.configure("global", "magnitudes.Kc.convertUncalibrated = true")
    host.configure("sccoda", "codakc.maxWitnesses = 0")
    quake = replay("refused", quake=REFUSED)
    assert not command_line(quake, tmp_path)
    with system_for(quake) as system:
        system.locate(quake.picks(), quake.origin("few", stations=6))
        system.settle("refused/few")
        assert set(system.result("refused/few").network) == {"Kc", "mb(Kc)", "M"}
        system.locate(quake.origin())
        system.settle("refused/true")
        for origin_id in ("refused/few", "refused/true"):
            assert system.result(origin_id).network == {}
        event_id = system.event_preferring("refused/true")
        host.run("scsendjournal", event_id, "EvPrefOrgID", "refused/few")
        # The database takes the three magnitudes one by one.
        wait_for(lambda: len(system.result("refused/few").network) == 3, "the class to return")
        network = system.result("refused/few").network
        assert network["M"] == network["mb(Kc)"] == pytest.approx((network["Kc"] - 2.1) / 2)


def test_an_analysts_work_is_never_touched(host, system_for, replay, expected, tmp_path):
    judged, measured = replay("judged"), replay("measured", 1)
    with system_for(judged, measured) as system:
        for each in (judged, measured):
            system.locate(each.picks(), each.origin("first", stations=12, late_s=3))
        system.settle("judged/first", "measured/first")
        text = system.dump("-O", "judged/first").path.read_text()
        confirmed = "<type>Kc</type><evaluationStatus>confirmed</evaluationStatus>"
        text = re.sub(r"(<magnitude publicID.*?)<type>Kc</type>", rf"\1{confirmed}", text)
        (tmp_path / "judged.xml").write_text(text)
        system.send(tmp_path / "judged.xml")
        own = system.dump("-O", "measured/first").amplitudes("Ac100")["CI.CLC"].xml
        manual = re.sub(r'publicID="[^"]*"', 'publicID="manual"', own).replace(
            "automatic", "manual"
        )
        system.locate(re.sub(r"/sent=[\d.]+", "", manual))
        rows = "select * from Amplitude where pickID like 'judged%' or pickID = ? order by _oid"
        before = system.query(rows, measured.pick_id("CLC")), system.result("judged/first")

        for each in (judged, measured):
            system.locate(each.origin())
        system.settle("judged/true", "measured/true")
        assert set(before[0]) < set(system.query(rows, measured.pick_id("CLC")))
        assert system.result("judged/first") == before[1]
        others = system.result("measured/true").stations | {"CI.CLC": expected.expected["CI.CLC"]}
        assert others == expected


def test_a_connection_that_breaks_within_a_message_costs_no_event(
    host, system_for, replay, expected
):
    """sccoda runs as a daemon here, and has no backlog that could find the missed event."""
    missed, later = replay("missed"), replay("later", 1)
    control = Installation(host.root).control
    with system_for(missed, later, modules=("scmag", "scevent")) as system:
        with relaying(system.port) as relay:
            host.configure("sccoda", f"connection.server = {relay.url}", "codakc.backlog = 0")
            try:
                control("start", "sccoda")
                wait_for(lambda: "Add sccoda to LOCATION" in system.log("scmaster"), "sccoda")
                relay.break_at = b"D:EVENT"
                system.locate(missed.picks(), missed.origin())
                wait_for_class(system, "missed/true", expected)
                assert relay.break_at is None
                system.locate(later.picks(), later.origin())
                wait_for_class(system, "later/true", expected)
                assert "is running" in control("status", "sccoda").stdout
            finally:
                control("stop", "sccoda")
        assert "is not running" in control("status", "sccoda").stdout


def test_what_sccoda_or_scmag_missed_is_made_up(system_for, replay, expected):
    unseen, unheard = replay("unseen"), replay("unheard", 1)
    with system_for(unseen, unheard, modules=("scmag", "scevent")) as system:
        system.locate(unseen.picks(), unseen.origin())
        wait_for(lambda: system.event_preferring("unseen/true"), "the event")
        system.start("sccoda")
        wait_for_class(system, "unseen/true", expected)
        system.kill("scmag")
        system.locate(unheard.picks(), unheard.origin())
        system.settle("unheard/true", quiet_s=0.5)
        system.start("scmag")
        wait_for_class(system, "unheard/true", expected)

        rows = system.query("select * from Amplitude")
        assert system.stop("sccoda") == 0
        system.start("sccoda")
        system.settle("unseen/true", "unheard/true")
        assert system.query("select * from Amplitude") == rows


def test_what_scmag_made_and_the_database_lost_is_made_again(system_for, replay, expected):
    quake = replay("lost")
    with system_for(quake) as system:
        system.locate(quake.picks(), quake.origin())
        wait_for_class(system, "lost/true", expected)
        system.kill("sccoda")
        for table in ("StationMagnitudeContribution", "StationMagnitude", "Magnitude"):
            system.change(f"delete from PublicObject where _oid in (select _oid from {table})")
            system.change(f"delete from {table}")
        system.start("sccoda")
        wait_for_class(system, "lost/true", expected)


def test_given_events_and_a_time_range(host, system_for, replay, expected):
    named, ranged, other = (replay(name, n) for n, name in enumerate(("named", "ranged", "other")))
    with system_for(named, ranged, other, modules=("scmag", "scevent")) as system:
        for each in (named, ranged, other):
            system.locate(each.picks(), each.origin())
        wait_for(lambda: system.event_preferring("other/true"), "the events")
        host.run("sccoda", "--test", "-E", system.event_preferring("other/true"))
        host.run("sccoda", "-E", system.event_preferring("named/true"))
        span = (str(ranged.time + offset_s)[:19] for offset_s in (-60, 60))
        host.run("sccoda", "--start-time", next(span), "--end-time", next(span))
        assert system.result("named/true").stations == expected
        assert system.result("ranged/true").stations == expected
        assert not system.result("other/true").stations


def test_a_silent_station_and_a_stream_that_goes_away_cost_only_time(host, system_for, replay):
    """The data's clock runs ten times as fast as the wall's."""
    quake = replay("paced")
    start_time_s = quake.time.timestamp
    records = cut_into_records(continuous([quake], quake.time - 100, 500))
    records = [each for each in records if each[2] != "MPM" or each[0] < start_time_s + 40]
    started_s = float("inf")

    def lapse_s():
        return 10 * (time.time() - started_s)

    with serving(records, lambda: start_time_s + max(lapse_s(), 20)) as server:
        host.configure("global", f"recordstream = {server.url}", "codakc.maxDelay = 2")
        with system_for() as system:
            system.locate(quake.picks(), quake.origin())
            wait_for(lambda: server.sessions, "a request")
            started_s = time.time() - 4
            server.go_away()
            time.sleep(2)
            server.is_away = False
            wait_for(lambda: len(system.result("paced/true").stations) == 18, "a first class")
            assert lapse_s() > 110
            assert re.search(r"interim Kc \S+ from 18 stations", system.log("sccoda"))
            assert "CI.MPM" not in system.result("paced/true").stations


@pytest.mark.parametrize("driver", ["mysql", "postgresql"])
def test_other_databases(host, system_for, replay, expected, driver):
    if not (server_program(driver) and (host.root / f"share/plugins/db{driver}.so").exists()):
        pytest.skip(f"there is no {driver} server, or SeisComP lacks its driver")
    quake = replay("stored")
    with system_for(quake, modules=("scmag", "scevent"), driver=driver) as system:
        system.locate(quake.picks(), quake.origin("poor", **POOR_ORIGINS["late"]))
        system.start("sccoda")
        system.settle("stored/poor")
        system.locate(quake.origin())
        system.settle("stored/true", quiet_s=6)
        bulletin = system.dump("-O", "stored/true")
        assert bulletin.stations("Kc", "stored/true") == expected
        assert "Kc" in bulletin.network("stored/true")
        assert not re.findall(r".*codakc: .*(?:again|could not).*", system.log("sccoda"))
