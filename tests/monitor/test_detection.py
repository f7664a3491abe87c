"""Planted anomalies are found, and nothing else. benchmarks/monitor_rates.py has the full rates."""

import numpy as np
import pytest

from codakc.monitor.analysis import analyse
from codakc.monitor.anomalies.scan import Search, best_interval
from codakc.monitor.choices import Choices
from testbed.series import DAY_S, Change, code, make_series

BAYS = [Change(0, 6, 1.5), Change(1, 2, 3.5)]


def anomalies(series, **choices):
    return analyse(series.values(), Choices(**choices)).anomalies


def only(changes, series, **choices):
    """Whether each change is found once, and nothing else."""
    found = [(s.code, a.start_s, a.end_s, a.shift) for s, a in anomalies(series, **choices)]
    return len(found) == len(changes) and all(
        any(change.matches(*each) for each in found) for change in changes
    )


@pytest.mark.parametrize("tails", ["normal", "t3", "wild"])
def test_the_papers_bays_are_found_and_quiet_series_stay_quiet(tails):
    assert sum(only(BAYS, make_series(seed, BAYS, tails=tails)) for seed in range(20)) >= 19
    assert sum(only([], make_series(seed, tails=tails)) for seed in range(20, 60)) >= 38


def test_p_allows_for_the_search():
    random, search = np.random.default_rng(0), Search(400, 12, stations=1, inflation=1.0)
    p = np.array([best_interval(random.normal(size=400), search)[2] for _ in range(1000)])
    assert 0.02 <= np.mean(p <= 0.05) <= 0.06


def test_p_allows_for_the_number_of_stations():
    scores = np.random.default_rng(0).normal(size=400) + (np.arange(400) > 300)
    one, many = (best_interval(scores, Search(400, 12, count, 1.0))[2] for count in (1, 50))
    assert many / one == pytest.approx(50)


@pytest.mark.parametrize(("stations", "per_event"), [(3, (3, 3)), (4, (3, 4)), (9, (5, 8))])
@pytest.mark.parametrize("shift", [-0.5, 4.8])
def test_a_fault_does_not_show_at_the_others(stations, per_event, shift):
    fault = [Change(1, 10, 20, shift)]
    assert only(fault, make_series(1, fault, stations=stations, per_event=per_event))


def test_two_faults_at_once_do_not_show_at_the_others():
    faults = [Change(1, 10, 6, 1.0), Change(2, 10, 6, 1.0)]
    assert only(faults, make_series(1, faults))


@pytest.mark.parametrize(
    "condition", [{"turnover": True, "unequal": True}, {"swarms": 10}, {"oscillation": 0.1}]
)
def test_what_real_networks_do_raises_few_alarms(condition):
    assert sum(only([], make_series(seed, **condition)) for seed in range(10)) >= 9


def test_the_background_is_measured():
    findings = analyse(make_series(0, BAYS, oscillation=0.15).values(), Choices())
    assert findings.background_rms == pytest.approx(0.15 / np.sqrt(2), rel=0.3)


def test_a_step_is_sized_and_dated():
    step = Change(2, 9, 20, 0.48)
    ((_, found),) = anomalies(make_series(2, [step]))
    assert found.shift == pytest.approx(0.48, abs=0.05)
    assert found.gain_factor == pytest.approx(2, rel=0.08)
    assert found.shape.onset.earliest_s <= step.start_s <= found.shape.onset.latest_s
    assert abs(found.start_s - step.start_s) < 45 * DAY_S
    assert found.current


def test_an_anomaly_at_a_closed_station_is_not_current():
    series = make_series(2, [Change(2, 9, 20, 0.48)])
    series.kc[-300:, 2] = np.nan
    ((_, found),) = anomalies(series)
    assert not found.current


def test_since_accepts_a_new_level():
    step = Change(2, 9, 20, 0.48)
    assert only([], make_series(2, [step]), since_s={code(2): step.start_s})


def test_classes_rounded_to_a_tenth():
    series = make_series(3, BAYS)
    series.kc = series.kc.round(1)
    assert only(BAYS, series)


@pytest.mark.parametrize("changes", [[], BAYS])
def test_series_without_scatter(changes):
    assert only(changes, make_series(3, changes, scatter=0.0))
