"""What an event's stations decide together."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Reason, Settings, StationResult, measure_event
from codakc.kernel.energy_class.consensus import mark_outliers, network_class
from codakc.kernel.energy_class.votes import Vote, shared_delay_s
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import records_of
from testbed.mixing import KAMCHATKA, add_earthquake


def stations(classes, sigma=0.22):
    return [
        StationResult(stream=f"XX.S{number}..HHZ", method="power", kc=kc, uncertainty=sigma)
        for number, kc in enumerate(classes)
    ]


def outliers(classes, sigma=0.22):
    return [each.kc for each in mark_outliers(stations(classes, sigma)) if not each.used]


def test_a_tenfold_gain_is_set_aside_and_keeps_its_class():
    marked = mark_outliers(stations([11.0, 11.2, 12.7]))
    assert (marked[2].reason, marked[2].kc) == (Reason.OUTLIER, 12.7)
    assert network_class(marked)[0] == pytest.approx(11.1)


def test_of_two_stations_neither_is_blamed():
    assert outliers([11.0, 14.0]) == []


def test_the_monitors_anomalies_of_half_a_class_stay_in():
    assert outliers([11.0] * 10 + [10.4], sigma=0.05) == []


def test_uncorrected_sites_are_allowed_their_scatter():
    assert outliers([10.2, 11.0, 11.3, 12.2], sigma=0.77) == []


def test_five_stations_have_the_published_error():
    """Lemzikov & Gusev: 0.13 for one reading on one component at five stations."""
    sigma = np.sqrt(0.18**2 + 0.10**2 + 0.20**2)
    deviations = np.array([-2, -1, 0, 1, 2]) / np.std([-2, -1, 0, 1, 2], ddof=1)
    _, error = network_class(stations(11 + sigma * deviations, sigma))
    assert error == pytest.approx(0.13, abs=0.005)


def test_stations_that_disagree_widen_the_error():
    assert network_class(stations([10.5, 11.5] * 4))[1] > 2 * network_class(stations([11] * 8))[1]


def test_no_number_of_stations_makes_the_class_exact():
    assert network_class(stations([11.0] * 400))[1] > 0.01


@pytest.mark.parametrize("window", ["paper", "full"])
@pytest.mark.parametrize("witnesses", [2, 5])
def test_an_earthquake_that_most_stations_see_counts_against_the_rest(window, witnesses):
    (quake,) = random_quakes(1, mw=(4.8, 4.8), radius_km=1, depths_km=(10, 10), seed=1)
    network = random_stations(7, distances_km=(30, 55), seed=1)
    records = records_of(Simulation(quakes=(quake,), stations=network, components="Z"), quake)
    origin, delay_s = quake.origin, 60 if window == "paper" else 120
    for number in range(witnesses):
        records[number] = add_earthquake(
            records[number], origin, records[number], origin, delay_s, 1
        )
    rest = measure_event("", origin, records, KAMCHATKA, Settings(window=window)).stations[5:]
    if witnesses == 2:
        assert all(each.used and not each.flaws for each in rest)
    elif window == "paper":
        assert all(each.reason is Reason.OTHER_EVENT and each.kc for each in rest)
    else:
        assert all(each.used and 120 < each.window_s[1] < 135 for each in rest)


def network_with_echoes(distances_km, witnesses, delay_s=60):
    (quake,) = random_quakes(1, mw=(5.5, 5.5), radius_km=1, depths_km=(10, 10), seed=1)
    network = random_stations(7, distances_km=distances_km, seed=1)
    records = records_of(Simulation(quakes=(quake,), stations=network, components="Z"), quake)
    for number in range(witnesses):
        records[number] = add_earthquake(
            records[number], quake.origin, records[number], quake.origin, delay_s, 1
        )
    return quake.origin, records


@pytest.mark.parametrize(("witnesses", "used"), [(1, 6), (2, 0)])
def test_two_distant_stations_of_seven_carry_the_vote(witnesses, used):
    origin, records = network_with_echoes((80, 200), witnesses)
    assert len(measure_event("", origin, records, KAMCHATKA, Settings()).used_stations) == used


def test_a_station_with_two_sensors_has_one_vote():
    origin, records = network_with_echoes((80, 200), 1)
    records.append(replace(records[0], sensor=records[0].sensor[:-2] + "SH"))
    assert len(measure_event("", origin, records, KAMCHATKA, Settings()).used_stations) == 6


def test_the_peak_scale_keeps_the_coda_before_what_the_others_saw():
    origin, records = network_with_echoes((80, 120), 3, delay_s=100)
    rest = measure_event("", origin, records, KAMCHATKA, Settings(method="peak")).stations[3:]
    for each in rest:
        assert each.used
        assert 100 < each.window_s[1] < 100 + each.distance_km / 3.5


def test_sightings_at_unrelated_times_are_not_one_earthquake():
    quiet = [Vote(100.0)] * 4
    assert shared_delay_s([Vote(100.0, 60.0), Vote(100.0, 160.0), *quiet], 10) is None
    # P needs 17 s for 100 km.
    together = [Vote(100.0, 60.0), Vote(100.0, 72.0), *quiet]
    assert shared_delay_s(together, 10) == pytest.approx(43, abs=1)
