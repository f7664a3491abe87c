"""The stations' vote on a second earthquake, in the real scamp."""

import pytest

from codakc import Settings
from testbed.feeds import write_feed
from testbed.mixing import add_earthquake, measurable
from testbed.quakes import LARGE
from testbed.records import read_event

# Half of the stations beyond 60 km, and a quarter of all.
DISTANT = ("CCA", "GSC", "ISA", "TEH", "WHF")


def feed(quake, witnesses, *, delay_s=50, without=(), **order):
    """The earthquake comes again at the witnesses alone, so no other station can see it."""
    origin, _ = read_event(quake.source, quake.name)
    records = {
        code: record
        for code, (record, *_) in measurable(quake.source, quake.name, Settings()).items()
        if code not in without
    }
    echoes = [
        add_earthquake(record, origin, record, origin, delay_s, 1)
        for record in map(records.pop, witnesses)
    ]
    # One witness leads, and the rest vote last.
    ordered = [echoes[0], *records.values(), *echoes[1:]]
    quake.waveforms = write_feed(quake.folder / "feed.mseed", ordered, **order)
    return {record.station for record in records.values()} & quake.picked


def test_stations_wait_for_a_vote_that_sets_them_aside(host, quake):
    others = feed(quake, DISTANT, by_time=False)
    run = host.process(quake, ["scamp_kc"])
    assert not run.bulletin.amplitudes("Ac100")
    assert "Kc" not in run.bulletin.network()
    assert run.log.count("other stations see another earthquake") == len(others) >= 8


def test_the_first_stations_wait_for_witnesses_that_are_a_moment_late(host, quake):
    """Sent at once, they would be all that scmag has."""
    silent = measurable(quake.source, quake.name, Settings()).keys() - {"CLC", "DTP", *DISTANT}
    feed(quake, DISTANT, without=silent, latencies_s=dict.fromkeys(DISTANT, 4))
    run = host.process(quake, ["scamp_kc"])
    assert not run.bulletin.amplitudes("Ac100")
    assert run.log.count("other stations see another earthquake") == 2


@pytest.mark.parametrize("by_time", [True, False])
@pytest.mark.parametrize("silent", [(), DISTANT[1:]])
def test_one_witness_costs_no_other_station_its_class(host, quake, silent, by_time):
    """Not even where the stations that could have confirmed it never send a record."""
    others = feed(quake, DISTANT[:1], without=silent, by_time=by_time)
    expected = {code: each["kc"] for code, each in quake.command_line().items() if code in others}
    assert set(expected) == others
    classes = host.process(quake, ["scamp_kc"]).bulletin.stations("Kc")
    assert classes == pytest.approx(expected, abs=0.02)


def test_a_long_window_ends_before_what_the_others_saw(host, ridgecrest):
    quake = ridgecrest(LARGE)
    host.configure("global", "amplitudes.Ac100.window = full")
    others = feed(quake, DISTANT, delay_s=110, by_time=False)
    amplitudes = host.process(quake, ["scamp_kc"]).bulletin.amplitudes("Ac100")
    ends_s = [amplitudes[code].start + amplitudes[code].length_s - quake.time for code in others]
    assert len(ends_s) >= 8
    # Its S needs up to 32 s to these stations.
    assert min(ends_s) > 100
    assert max(ends_s) < 110 + 32


def test_a_relocation_remembers_the_vote(host, quake):
    """scamp measures a pick once, so the second origin has none of the witnesses."""
    feed(quake, DISTANT)
    picks = quake.event.picks
    quake.event.picks = [pick for pick in picks if pick.waveform_id.station_code in DISTANT]
    first = quake.origin("first")
    quake.event.picks = picks
    quake.write(first, quake.origin(time=quake.time + 1))
    assert not host.process(quake, ["scamp_kc"]).bulletin.amplitudes("Ac100")


def test_a_vote_does_not_pass_from_a_poor_origin(host, quake):
    """For an origin 8 s too early, the first stations take the earthquake itself for a second."""
    picks = quake.event.picks
    quake.event.picks = sorted(picks, key=lambda pick: pick.time)[:12]
    first = quake.origin("first", time=quake.time - 8, depth=100)
    later = quake.picked
    quake.event.picks = picks
    later = quake.picked - later
    quake.write(first, quake.origin())
    assert len(later) >= 5
    assert later <= set(host.process(quake, ["scamp_kc"]).bulletin.stations("Kc"))
