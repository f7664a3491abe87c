import json

import numpy as np
import pytest

from codakc.monitor.analysis import analyse
from codakc.monitor.choices import Choices
from testbed.commands import codakc
from testbed.series import DAY_S, make_series, seconds


def with_small_events(change):
    """The network records events of class 8 to 10 too, but only in its later half."""
    series, random = make_series(3), np.random.default_rng(3)
    small = (np.arange(1600) > 800) & (random.random(1600) < 0.7)
    sizes = random.uniform(8, 10, small.sum())
    series.kc[small] += (sizes - np.nanmean(series.kc[small], axis=1))[:, None]
    series.kc[small] += change(random, series.kc[small].shape)
    return analyse(series.values(), Choices())


def test_small_events_that_behave_are_used():
    findings = with_small_events(lambda random, shape: 0.0)
    assert findings.selection.choices.min_class <= 8
    assert findings.anomalies == []


@pytest.mark.parametrize(
    "change",
    [lambda random, shape: random.normal(0, 0.5, shape), lambda *_: 0.4 * (np.arange(9) == 2)],
    ids=["they scatter", "a noisy station reads them high"],
)
def test_small_events_that_do_not_are_left_out(change):
    findings = with_small_events(change)
    assert findings.selection.choices.min_class >= 10
    assert findings.anomalies == []


def test_the_known_steps_of_yellowstone_are_dated(data):
    table = data / "yellowstone" / "stations-by-event.csv"
    stations = json.loads(codakc("monitor", "--results", table, "--format=json").out)["stations"]
    found = {each["station"]: each["anomalies"] for each in stations if each["anomalies"]}
    # The bulletin's corrections changed on these dates, by so much ML.
    for station, date, step_ml in (("WY.YNR", "2009-01-02", 0.35), ("WY.YUF", "2012-03-20", 0.61)):
        [anomaly] = found[station]
        assert abs(seconds(anomaly["start"]) - seconds(f"{date}T00:00:00Z")) < 60 * DAY_S
        assert anomaly["shift"] == pytest.approx(1.6 * step_ml, rel=0.3)
