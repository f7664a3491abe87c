"""The known flaws of the real records."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Reason, Settings, measure_event, measure_record
from codakc.kernel.energy_class.components import prepare_component
from codakc.kernel.signal.traveltime import Onsets
from testbed.mixing import DEVELOPMENT, GERMAN, KAMCHATKA, RESERVED, calibrated, plan_of, run_pairs
from testbed.records import read_event

RIDGECREST = "ridgecrest-2019"


@pytest.fixture
def event(data):
    def run(folder, name, **chosen):
        origin, records = read_event(data / folder, name)
        return measure_event(name, origin, records.values(), KAMCHATKA, Settings(**chosen))

    return run


@pytest.fixture
def alone(data):
    """Without help from the other stations, as in scolv."""

    def run(folder, name, **chosen):
        origin, records = read_event(data / folder, name)
        return {
            station: measure_record(record, origin, KAMCHATKA, Settings(**chosen))
            for station, record in records.items()
        }

    return run


def by_station(event):
    return {result.station.partition(".")[2]: result for result in event.stations}


def spans_s(result, reason):
    return [(flaw.start_s, flaw.end_s) for flaw in result.flaws if flaw.reason is reason]


@pytest.mark.parametrize("window", ["paper", "full"])
@pytest.mark.parametrize("name", ["ci38474119", "ci38458071"])
def test_no_station_takes_the_class_of_a_larger_event_that_follows(alone, name, window):
    results = alone(RIDGECREST, name, window=window).values()
    assert {result.reason for result in results} <= {Reason.OTHER_EVENT, Reason.EVENT_IN_NOISE}


def test_the_peak_scale_measures_only_the_coda_before_the_follower(alone):
    # The follower begins at 36.6 s, and its S needs over 3 s for each 10 km.
    for result in alone(RIDGECREST, "ci38474119", method="peak").values():
        assert not result.used or result.window_s[1] < 36.6 + 0.3 * result.distance_km


def test_a_coda_under_three_later_events_has_no_class(event):
    assert event(RIDGECREST, "ci38464799").kc is None


def test_a_foreshock_in_the_noise_window_is_named(event):
    result = event(RIDGECREST, "ci38443535")
    assert {each.reason for each in result.stations} == {Reason.EVENT_IN_NOISE, Reason.OTHER_EVENT}


def test_a_fragment(alone):
    assert alone(RIDGECREST, "ci38458999")["WCS2"].reason is Reason.NO_NOISE_WINDOW


def test_a_loud_site_is_set_aside_until_it_has_a_correction(data, event):
    loud = by_station(result := event(RIDGECREST, "ci38451079"))["TOW2"]
    assert loud.reason is Reason.OUTLIER
    assert loud.kc > result.kc + 1.5
    origin, records = read_event(data / RIDGECREST, "ci38451079")
    terms = {"CI.TOW2": -1.7}
    again = measure_event("", origin, records.values(), KAMCHATKA, Settings(), delta_st=terms)
    assert len(again.used_stations) == 20


def test_counts_beyond_24_bits_do_not_cost_a_record(data, alone):
    _, records = read_event(data / RIDGECREST, "ci38450263")
    segments = [each.segments[0] for record in records.values() for each in record.channels]
    assert max(np.abs(segment.counts).max() for segment in segments) > 2**23
    assert all(result.used for result in alone(RIDGECREST, "ci38450263").values())


def test_small_events_fall_below_class_10(event):
    for name in ("ci38483591", "ci38589287", "ci38483215"):
        assert 8 < event(RIDGECREST, name).kc < 10


def test_a_deep_event_keeps_p_out_of_its_noise(alone):
    results = alone("kamchatka-2019", "us70006a9e", method="peak")
    late = results.pop("EH05")
    assert spans_s(late, Reason.DEAD) == [pytest.approx((40, 65), abs=2)]
    assert late.reason in (Reason.DEAD, Reason.OTHER_EVENT)
    assert all(result.used and result.snr > 5 for result in results.values())


def test_false_notches_leave_no_trace(event):
    stations = by_station(result := event("byron-2019", "40191336"))
    for name in ("BUCR", "OAKV", "QRDG", "WELL"):
        assert stations[name].kc == pytest.approx(result.kc, abs=1.0)


@pytest.mark.parametrize("method", ["power", "peak", "peak3c"])
def test_samos_is_near_15_without_its_stuck_sensor(event, alone, method):
    assert event("samos-2020", "samos", method=method).kc == pytest.approx(15.2, abs=0.5)
    stuck = alone("samos-2020", "samos", method=method)["THERA"]
    assert stuck.reason in (Reason.NOT_CODA_DECAY, Reason.CLIPPED)


def test_stations_that_all_clip_agree_in_the_coda(alone):
    results = alone("awkward", "hv70907436")
    assert all(spans_s(result, Reason.CLIPPED) for result in results.values())
    assert spans_s(results["HUAD"], Reason.CLIPPED)[-1][1] > 60
    assert np.ptp([result.kc for result in results.values()]) < 0.4


def test_a_short_period_channel_that_clips_near_2200_counts(alone):
    results = alone("awkward", "nc51194936")
    assert 150 < results["SBT"].window_s[0] < 175
    assert results["GASB"].reason is Reason.MISSING_COMPONENT


def test_a_great_earthquake_on_accelerometers(event):
    result = event("awkward", "ci38457511")
    assert by_station(result)["MPM"].reason is Reason.RECORD_TOO_SHORT
    assert len(result.used_stations) >= 7
    assert result.kc == pytest.approx(15, abs=0.5)
    assert event("awkward", "uu60363602").kc == pytest.approx(13.8, abs=0.5)


def test_an_offset_a_long_gap_and_distant_stations(data, alone):
    results = alone("awkward", "ak20090407")
    assert [results[name].reason for name in ("ALPI", "ATKA", "BESE")] == [
        None,
        Reason.TOO_FAR,
        Reason.TOO_FAR,
    ]
    origin, records = read_event(data / "awkward", "ak20090407")
    flaws = {}
    for name in ("ATKA", "BESE"):
        plan = plan_of(records[name], origin, Settings(method="peak"))
        east = next(each for each in records[name].channels if each.code == "BHE")
        flaws[name] = prepare_component(east, replace(plan, onsets=Onsets(0, 0, 0))).flaws
    assert [(flaw.reason, round(flaw.end_s - flaw.start_s)) for flaw in flaws["ATKA"]] == [
        (Reason.GAP, 60)
    ]
    assert flaws["BESE"] == ()


@pytest.mark.parametrize(("shifts", "least_alone"), [(None, 0.95), ((0.2, 1.0), 0.88)])
def test_an_added_earthquake_is_caught(data, shifts, least_alone):
    trials = run_pairs(data / RIDGECREST, RESERVED, 14, Settings(), shifts)
    assert len(trials) > 100
    assert np.mean([trial.right_in_network for trial in trials]) >= 0.95
    assert np.mean([trial.right_alone for trial in trials]) >= least_alone


@pytest.mark.parametrize("shifts", [None, (0.2, 1.0)])
def test_an_added_earthquake_is_caught_at_regional_distances(data, shifts):
    """So few trials cannot show the benchmark's 95 %."""
    trials = run_pairs(data / "germany-grsn", GERMAN, 40, Settings(), shifts)
    assert len(trials) > 80
    assert np.mean([trial.right_in_network for trial in trials]) >= 0.9


def test_an_earthquake_on_the_steep_early_coda_is_caught(data, tmp_path):
    settings = calibrated(data / RIDGECREST, tmp_path, Settings())
    trials = run_pairs(data / RIDGECREST, RESERVED, 21, settings, (0.2, 1.0), delays_s=(20, 30))
    assert len(trials) > 100
    assert np.mean([trial.right_in_network for trial in trials]) >= 0.95


def test_few_clean_records_are_rejected(alone):
    results = [each for name in DEVELOPMENT for each in alone(RIDGECREST, name).values()]
    too_quiet = (Reason.LOW_SNR, Reason.EVENT_IN_NOISE)
    assert np.mean([not each.used for each in results if each.reason not in too_quiet]) <= 0.05
