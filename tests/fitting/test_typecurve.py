import numpy as np
import pytest

from codakc.fitting.typecurve import fit_typecurve
from codakc.kernel.signal.averages import group_medians

KNOTS_S = np.arange(20.0, 201.0, 10.0)


def planted(times_s):
    """A coda with a hump that no formula has."""
    return -np.log10(times_s) - 0.006 * times_s + 0.1 * np.exp(-(((times_s - 90) / 25) ** 2))


def readings(seed, count=300, sigma=0.08):
    """Records that each cover a part of the curve; the louder, the later."""
    random = np.random.default_rng(seed)
    levels = random.uniform(-2, 2, count)
    starts_s = 20 + 25 * (levels + 2) * random.uniform(0, 1, count)
    times_s = (starts_s[:, None] + np.arange(0, 100, 5.0)).ravel().clip(max=200)
    records = np.repeat(np.arange(count), 20)
    values = levels[records] + planted(times_s) + random.normal(0, sigma, len(times_s))
    return records, times_s, values, levels


def misfit(fit):
    """Few records reach the knots at the ends."""
    difference = (fit.values - planted(KNOTS_S))[1:-2]
    return np.abs(difference - difference.mean()).max()


def test_it_finds_the_curve_the_levels_and_the_scatter():
    records, times_s, values, levels = readings(1)
    fit = fit_typecurve(records, times_s, values, KNOTS_S)
    difference = fit.values - planted(KNOTS_S)
    assert (np.abs(difference - difference.mean()) < 3 * fit.errors).all()
    assert np.median(fit.errors) < 0.01
    assert fit.values.mean() == pytest.approx(0, abs=1e-12)
    assert np.std(fit.levels - levels) == pytest.approx(0.08 / np.sqrt(20), rel=0.2)
    assert np.median(fit.level_errors) == pytest.approx(0.08 / np.sqrt(20), rel=0.2)
    assert fit.scatter == pytest.approx(0.08, rel=0.25)


def test_second_earthquakes_in_a_fifth_of_the_records_do_not_bend_it():
    records, times_s, values, _ = readings(2)
    values += (records % 5 == 0) * (times_s > 80) * 0.5
    fit = fit_typecurve(records, times_s, values, KNOTS_S)
    assert misfit(fit) < 0.025


def test_the_stated_errors_match_the_spread_between_trials():
    fits = [fit_typecurve(*readings(seed, 80)[:3], KNOTS_S) for seed in range(40)]
    spread = np.std([fit.values for fit in fits], axis=0)
    stated = np.mean([fit.errors for fit in fits], axis=0)
    assert np.median(stated / spread) == pytest.approx(1, abs=0.25)


def test_knots_without_readings_follow_the_decay_and_empty_records_have_no_level():
    times_s = np.tile([20.0, 30, 40, 50, 150, 160, 200], 3)
    records = np.repeat([0, 1, 3], 7)
    decay = -1.2 * np.log10(KNOTS_S) - 0.004 * KNOTS_S
    fit = fit_typecurve(records, times_s, records + np.interp(times_s, KNOTS_S, decay), KNOTS_S)
    assert fit.values == pytest.approx(decay - decay.mean(), abs=1e-4)
    assert np.isnan(fit.levels).tolist() == [False, False, True, False]


def test_readings_beyond_the_knots_are_refused():
    with pytest.raises(ValueError, match="span"):
        fit_typecurve(np.array([0, 0]), np.array([10.0, 30.0]), np.zeros(2), KNOTS_S)


def test_group_medians():
    medians = group_medians(np.array([2, 0, 2, 0, 2]), np.array([5.0, 1, 9, 2, 6]), 4)
    np.testing.assert_array_equal(medians, [1.5, np.nan, 6, np.nan])
