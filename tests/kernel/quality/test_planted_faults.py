"""Faults planted in simulated records: each is named, or the clean part is measured."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from codakc import Reason, Segment, Settings, measure_record
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import records_of
from testbed.mixing import KAMCHATKA, add_earthquake
from testbed.records import only, vertical, with_counts, with_segments

QUAKE = random_quakes(1, mw=(4.8, 4.8), radius_km=1, depths_km=(10, 10), seed=1)[0]
ORIGIN = QUAKE.origin
EVERY_WAY = [
    Settings(method=method, window=window)
    for method in ("power", "peak", "peak3c")
    for window in ("paper", "full")
]
every_way = pytest.mark.parametrize("chosen", EVERY_WAY, ids=lambda s: f"{s.method}-{s.window}")


@cache
def clean(seed=1):
    stations = random_stations(1, distances_km=(60, 60), seed=1)
    return records_of(Simulation(quakes=(QUAKE,), stations=stations, seed=seed), QUAKE)[0]


def measure(record, chosen=EVERY_WAY[0], window_s=None):
    return measure_record(record, ORIGIN, KAMCHATKA, chosen, window_s)


def changed(change):
    return with_counts(clean(), ORIGIN, change)


def size(lapse_s, counts, at_s=95):
    return counts[abs(lapse_s - at_s) < 5].std()


def spikes(*times_s, factor=300):
    def change(lapse_s, counts):
        counts[np.searchsorted(lapse_s, times_s)] += factor * size(lapse_s, counts)
        return counts

    return changed(change)


def replaced(start_s, end_s, filling):
    def change(lapse_s, counts):
        inside = (lapse_s > start_s) & (lapse_s < end_s)
        counts[inside] = filling(counts[inside])
        return counts

    return changed(change)


def clipped_until(end_s):
    def change(lapse_s, counts):
        limit = round(2 * size(lapse_s, counts, end_s))
        return counts.clip(-limit, limit)

    return changed(change)


def overlapping(offset):
    def twice(segment):
        first, last = (round((t + 60) * segment.sample_rate_hz) for t in (88, 91))
        start_time_s = segment.start_time_s + first / segment.sample_rate_hz
        again = segment.counts[first:last] + offset
        return [segment, Segment(start_time_s, segment.sample_rate_hz, again)]

    return with_segments(clean(), twice)


def with_second(delay_s, gain):
    return add_earthquake(clean(), ORIGIN, clean(seed=2), ORIGIN, delay_s, gain)


def hiss(counts):
    return np.random.default_rng(0).integers(-2, 3, len(counts))


# Each spoils the record somewhere between 88 and 98 s.
PASSING = {
    "gap": (Reason.GAP, lambda: only(clean(), ORIGIN, (-60, 88), (96, 300))),
    "not a number": (Reason.GAP, lambda: replaced(88, 96, lambda counts: np.nan)),
    "overlap": (Reason.OVERLAP, lambda: overlapping(7)),
    "zeros": (Reason.DEAD, lambda: replaced(88, 96, lambda counts: 0)),
    "hiss": (Reason.DEAD, lambda: replaced(88, 96, hiss)),
    "spike": (Reason.SPIKE, lambda: spikes(90)),
    "huge spike": (Reason.SPIKE, lambda: spikes(90, factor=1e5)),
    "step": (Reason.SPIKE, lambda: replaced(90, 400, lambda counts: counts + 50 * counts.std())),
}


@every_way
def test_a_clean_record_has_no_flaw(chosen):
    result = measure(clean(), chosen)
    assert (result.reason, result.flaws) == (None, ())


@every_way
@pytest.mark.parametrize("fault", PASSING)
def test_the_clean_part_beside_a_fault_is_measured(fault, chosen):
    reason, spoil = PASSING[fault]
    result = measure(spoil(), chosen)
    assert reason in {flaw.reason for flaw in result.flaws}
    assert result.window_s[1] <= 90 or result.window_s[0] >= 91
    assert result.kc == pytest.approx(measure(clean(), chosen, result.window_s).kc, abs=0.02)


@pytest.mark.parametrize("fault", PASSING)
def test_a_fault_that_leaves_no_window_is_the_reason(fault):
    reason, spoil = PASSING[fault]
    assert measure(only(spoil(), ORIGIN, (-60, 106))).reason is reason
    assert measure(spoil(), window_s=(80, 110)).reason is reason


def test_the_same_samples_twice_are_no_fault():
    assert measure(overlapping(0)).kc == measure(clean()).kc


def test_a_spike_in_the_noise_is_not_taken_for_noise():
    assert measure(spikes(-10, factor=1e4)).kc == pytest.approx(measure(clean()).kc, abs=0.01)


def test_a_spike_every_second():
    assert measure(spikes(*range(60, 290), factor=100)).reason in (Reason.SPIKE, Reason.CLIPPED)


def test_a_clipped_s_wave_does_not_spoil_the_coda():
    result = measure(clipped_until(35))
    assert result.flaws[0].reason is Reason.CLIPPED
    assert (result.window_s, result.direct_amplitude) == ((80, 110), None)
    assert result.kc == pytest.approx(measure(clean()).kc, abs=0.001)


@every_way
@pytest.mark.parametrize("corrected", [False, True], ids=["counts", "ground motion"])
def test_the_window_follows_clipping_at_any_level(chosen, corrected):
    record = clipped_until(100)
    if corrected:
        response = vertical(record).response
        record = with_counts(record, ORIGIN, lambda _, counts: counts / response.gain)
        unit_gain = replace(response, gain=1.0)
        channels = [replace(each, response=unit_gain) for each in record.channels]
        record = replace(record, channels=tuple(channels))
    result = measure(record, chosen)
    assert result.window_s[0] > 100
    assert result.kc == pytest.approx(measure(clean(), chosen, result.window_s).kc, abs=0.01)


def test_a_large_offset_is_not_clipping():
    result = measure(changed(lambda _, counts: counts / 10 - 8.2e6))
    assert (result.reason, result.flaws) == (None, ())


@pytest.mark.parametrize("factor", [0.2, 0.01])
def test_a_gain_that_drops(factor):
    record = replaced(70, 400, lambda counts: factor * counts)
    assert measure(record).reason is Reason.NOT_CODA_DECAY


def test_a_steady_hum_that_starts_after_the_earthquake():
    def hum(lapse_s, counts):
        onset = np.clip((lapse_s - 20) / 20, 0, 1)
        return counts + onset * 4 * size(lapse_s, counts) * np.sin(7.5 * lapse_s)

    assert measure(changed(hum)).reason is Reason.NOT_CODA_DECAY


def test_a_stuck_component_spoils_only_the_methods_that_read_it():
    weak = with_counts(clean(), ORIGIN, lambda _, counts: counts / 30)
    horizontals = [channel for channel in weak.channels if not channel.vertical]
    record = replace(clean(), channels=(vertical(clean()), *horizontals))
    assert measure(record, Settings(method="peak3c")).reason is Reason.DEAD
    assert measure(record).used


@every_way
@pytest.mark.parametrize(("delay_s", "gain"), [(25, 3.0), (50, 0.5), (75, 0.2), (90, 0.2)])
def test_no_window_holds_a_second_earthquake(chosen, delay_s, gain):
    result = measure(with_second(delay_s, gain), chosen)
    assert Reason.OTHER_EVENT in {flaw.reason for flaw in result.flaws}
    if result.used:
        assert result.kc == pytest.approx(measure(clean(), chosen, result.window_s).kc, abs=0.05)
    else:
        assert result.reason is Reason.OTHER_EVENT


def test_the_coda_before_a_second_earthquake_is_measured():
    # Its P arrives at 102 s.
    assert measure(with_second(91, 1.0)).window_s == pytest.approx((80, 100), abs=3)


def test_an_aftershock_too_small_to_matter_is_let_be():
    result = measure(with_second(35, 0.06))
    assert result.window_s == (80, 110)
    assert result.kc == pytest.approx(measure(clean()).kc, abs=0.03)


def test_a_window_chosen_by_hand_is_checked_too():
    record = with_second(120, 1.0)
    assert measure(record, window_s=(90, 120)).used
    assert measure(record, window_s=(170, 200)).reason is Reason.OTHER_EVENT


def test_an_earlier_earthquake_in_the_noise_window():
    assert measure(with_second(-20, 0.3)).reason is Reason.EVENT_IN_NOISE


def regional(distance_km, seed=1):
    (quake,) = random_quakes(1, mw=(5.5, 5.5), radius_km=1, depths_km=(10, 10), seed=1)
    stations = random_stations(1, distances_km=(distance_km, distance_km), seed=1)
    simulation = Simulation(quakes=(quake,), stations=stations, components="Z", seed=seed)
    return records_of(simulation, quake)[0]


def test_a_second_p_between_the_regional_p_and_s():
    result = measure(add_earthquake(regional(400), ORIGIN, regional(400, seed=2), ORIGIN, 25, 1))
    assert result.reason is Reason.OTHER_EVENT
    # Its Pg, at about 6 km/s.
    assert result.flaws[0].start_s == pytest.approx(25 + 400 / 6, abs=3)


def test_a_second_earthquake_on_the_heels_of_lg():
    result = measure(add_earthquake(regional(250), ORIGIN, regional(250, seed=2), ORIGIN, 20, 1))
    assert result.reason is Reason.OTHER_EVENT


@pytest.mark.parametrize(("factor", "reason"), [(1.1, None), (1.8, Reason.OTHER_EVENT)])
def test_a_regional_coda_that_swells_without_an_onset(factor, reason):
    def swell(lapse_s, counts):
        return counts * np.interp(lapse_s, (115, 125), (1, factor))

    assert measure(with_counts(regional(300), ORIGIN, swell)).reason is reason


@pytest.mark.parametrize("scattering", ["isotropic", "forward"])
def test_distant_and_large_earthquakes_are_not_their_own_aftershocks(scattering):
    quakes = random_quakes(3, mw=(5, 7), radius_km=20, depths_km=(5, 100), seed=3)
    stations = random_stations(6, distances_km=(100, 400), seed=3)
    medium = Medium(scattering=scattering)
    simulation = Simulation(quakes=quakes, stations=stations, medium=medium, components="Z")
    reasons = [
        measure_record(record, quake.origin, KAMCHATKA, Settings()).reason
        for quake in quakes
        for record in records_of(simulation, quake)
    ]
    assert reasons.count(None) >= 17


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: with_second(101, 30.0),
        lambda: with_second(90, 0.3),
        lambda: with_second(50, 0.3),
        lambda: spikes(112, factor=1e4),
        lambda: replaced(112, 400, lambda counts: 0),
    ],
    ids=["large event after", "event inside", "event before", "spike after", "dead after"],
)
def test_later_data_do_not_change_the_verdict(spoil):
    archived, live = measure(spoil()), measure(only(spoil(), ORIGIN, (-60, 111)))
    assert (live.reason, live.window_s) == (archived.reason, archived.window_s)
    assert live.kc == pytest.approx(archived.kc, abs=0.002)


@pytest.mark.parametrize("rate_hz", [5.0, 10.0])
def test_slow_channels_raise_no_false_alarms(rate_hz):
    stations = random_stations(40, distances_km=(30, 150), seed=4)
    simulation = Simulation(quakes=(QUAKE,), stations=stations, components="Z", rate_hz=rate_hz)
    assert sum(measure(record).used for record in records_of(simulation, QUAKE)) >= 38
