"""The selection and statistics of Gusev (1995), against the paper's figures and SciPy."""

import numpy as np
import pytest
from scipy import stats

from codakc.monitor import paper
from codakc.monitor.choices import Choices
from codakc.monitor.series.linear_scale import straightened
from codakc.monitor.series.selection import select
from codakc.monitor.series.values import Collector
from testbed.series import DAY_S, make_series


def test_half_a_class_is_thirty_percent_more_attenuation():
    assert paper.attenuation_change(-0.5) == pytest.approx(0.30, abs=0.02)


def test_groups_are_successive_and_whole():
    series = np.arange(30.0)
    groups = paper.groups_of(100 + series, series, 12)
    assert groups.median.tolist() == [5.5, 17.5]
    assert groups.time_s.tolist() == [105.5, 117.5]
    assert groups.iqr.tolist() == [5.5, 5.5]


def test_the_error_of_a_group_is_the_scatter_of_its_median():
    series = np.random.default_rng(0).normal(0, 0.22, 24_000)
    groups = paper.groups_of(series, series, 12)
    assert groups.error.mean() == pytest.approx(groups.median.std(), rel=0.1)


def test_the_f_ratio_is_the_analysis_of_variance():
    series = np.random.default_rng(0).normal(size=605) + np.linspace(0, 1, 605)
    expected, test = stats.f_oneway(*series[:600].reshape(50, 12)), paper.f_ratio(series, 12)
    assert (test.statistic, test.p) == pytest.approx(tuple(expected))


def test_kolmogorov_smirnov_pays_for_the_choice_of_interval():
    inside = (np.arange(49 * 12) >= 120) & (np.arange(49 * 12) < 168)
    series = np.random.default_rng(0).normal(0, 0.22, len(inside)) - 0.5 * inside
    test = paper.kolmogorov_smirnov(series, inside, ~inside, 12)
    assert test.p / stats.ks_2samp(series[inside], series[~inside]).pvalue == pytest.approx(49**2)
    assert test.p < 1e-8


def catalogue(*odd_ones):
    """200 plain events, ten days apart, and the given ones."""
    collector = Collector()
    plain = [{"day": 10 * number} for number in range(200)]
    for number, changes in enumerate([*plain, *odd_ones]):
        event = {"day": 5, "kc": 11, "depth": 30, "latitude": 53, "stations": 3} | changes
        place = event["depth"], event["latitude"], 160
        index = collector.event(str(number), event["day"] * DAY_S, event["kc"], *place)
        for station in range(event["stations"]):
            collector.value(index, f"XX.S{station}..SHZ", event["kc"])
    return collector.values()


def test_the_papers_selection():
    values = catalogue({"kc": 10.4}, {"kc": 10.5}, {"depth": 51}, {"depth": 50}, {"stations": 2})
    left_out = select(values, Choices(swarm_days=0)).events_left_out
    assert left_out == {"too_small": 1, "too_deep": 1, "few_stations": 1}


def test_a_swarm_is_thinned_and_a_distant_event_in_it_stays():
    swarm = [{"day": 505 + hour / 24, "latitude": 55} for hour in range(40)]
    selection = select(catalogue(*swarm, {"day": 505.51, "latitude": 51}), Choices())
    events = selection.values.events.latitude_deg[np.unique(selection.values.rows.event)]
    assert (np.sum(events == 55), np.sum(events == 51)) == (1, 1)


def test_defaults_give_way_on_a_short_series_and_settings_do_not():
    series = make_series(0, events=30)
    series.kc -= 1
    by_default = select(series.values(), Choices())
    assert by_default.events_used == 30
    assert by_default.group_size < 12
    assert "below class 10.5" in " ".join(by_default.notes)
    assert select(series.values(), Choices(min_class=10.5)).events_used < 30


@pytest.mark.parametrize("coefficients", [(0.1417, 3.664, 34.19), (0.8, 19.6)])
def test_only_the_published_parabola_is_straightened(coefficients):
    collector, gains = Collector(), np.array([0.5, 1, 2])
    for number, lg_s120 in enumerate(np.linspace(-10.8, -8.7, 5)):
        event = collector.event(str(number), number)
        for gain, level in zip(gains, lg_s120 + 2 * np.log10(gains), strict=True):
            collector.value(
                event, f"X.G{10 * gain:02.0f}", np.polyval(coefficients, level), lg_s120=level
            )
    straight = straightened(collector.values())
    assert (straight is None) == (len(coefficients) == 2)
    classes = (straight or collector.values()).rows.kc.reshape(3, 5)
    assert np.diff(classes, axis=0) == pytest.approx(1.6 * np.log10(2), abs=1e-3)
