"""Late readings of a full window count less, and a stored amplitude remembers that."""

import math
from dataclasses import replace

import numpy as np
import pytest

from codakc import Settings, measure_record
from codakc.errors import InputError
from codakc.kernel.energy_class import method_id
from codakc.kernel.energy_class.amplitude import reduce_again
from testbed.mixing import plan_of
from testbed.records import with_counts
from tests.support.synthetic import ORIGIN, kamchatka_with, tone_record

# Of the 16 blocks from 80 to 240 s: 1 / (1 + (10 s × place / 50 s)²).
WEIGHTS = 25 / (25 + np.arange(16) ** 2)


@pytest.fixture
def weighted(tmp_path):
    errors = {"reading": 0.2, "component": 0, "station": 0, "site": 0}
    line = {"coefficients": [20, 0.8], "slope_beyond": 0.8}
    return kamchatka_with(tmp_path, window="full", half_weight_s=50, errors=errors, formula=line)


def measured(calibration, record=None, origin=ORIGIN, window_s=None, **settings):
    record = record or tone_record()
    return measure_record(record, origin, calibration, Settings(**settings), window_s)


def plan_for(calibration, origin):
    return replace(plan_of(tone_record(), origin, Settings()), calibration=calibration)


def test_a_raised_end_moves_the_class_by_its_share_of_the_weights(weighted):
    def raised(lapse_s, counts):
        return counts * np.interp(lapse_s, (157, 163), (1, 10**0.1))

    moved = measured(weighted, with_counts(tone_record(), ORIGIN, raised))
    assert moved.window_s == pytest.approx((80, 240))
    share = WEIGHTS[8:].sum() / WEIGHTS.sum()
    assert moved.kc - measured(weighted).kc == pytest.approx(1.6 * 0.1 * share, abs=0.002)
    assert moved.component_ac100["HHZ"] == pytest.approx(moved.ac100)


def test_the_uncertainty_is_that_of_the_weighted_mean(weighted):
    expected = 0.2 * np.linalg.norm(WEIGHTS / WEIGHTS.sum())
    assert measured(weighted).uncertainty == pytest.approx(expected)


def test_the_paper_window_is_read_as_published(weighted, kamchatka):
    result = measured(weighted, window="paper")
    assert result.ac100 == measured(kamchatka).ac100
    assert "half" not in method_id.encode(result.reduction)


@pytest.mark.parametrize("half_weight_s", [50, None])
def test_a_stored_amplitude_follows_a_relocation_with_its_own_weights(
    weighted, tmp_path, half_weight_s
):
    """The calibration in force has weights; the amplitude may be older than they are."""
    then = kamchatka_with(tmp_path, window="full", half_weight_s=half_weight_s)
    stored = measured(then, window_s=(90, 230))
    later = replace(ORIGIN, time_s=ORIGIN.time_s + 8)
    reduction = method_id.decode(method_id.encode(stored.reduction))
    again = reduce_again(stored.ac100, reduction, (82, 222), plan_for(weighted, later))
    fresh = measured(then, origin=later, window_s=(82, 222))
    assert math.log10(stored.ac100 / fresh.ac100) > 0.05
    assert again.ac100 == pytest.approx(fresh.ac100, rel=1e-4, abs=0)


def test_a_reader_that_ignores_the_weights_stays_close(weighted):
    stored = measured(weighted, window_s=(90, 230))
    text = method_id.encode(stored.reduction)
    assert text.startswith("codakc/1/")
    unaware = method_id.decode(text.partition("/half=")[0])
    later = replace(ORIGIN, time_s=ORIGIN.time_s + 8)
    again = reduce_again(stored.ac100, unaware, (82, 222), plan_for(weighted, later))
    fresh = measured(weighted, origin=later, window_s=(82, 222))
    assert 1.6 * abs(math.log10(again.ac100 / fresh.ac100)) < 0.03


@pytest.mark.parametrize(
    "keys", ["half=50", "weighted=0.1", "half=0/weighted=0.1", "half=50/weighted=nan"]
)
def test_damaged_weights_are_refused(kamchatka, keys):
    with pytest.raises(InputError, match="methodID is damaged"):
        method_id.decode(f"{method_id.encode(measured(kamchatka).reduction)}/{keys}")


def test_the_longest_method_id_fits_seiscomps_column(weighted):
    reduction = replace(measured(weighted).reduction, zone="z" * 200)
    text = method_id.stamped(method_id.encode(reduction), 1.8e9)
    assert len(method_id.withdrawn(text, "duplicate_stream")) <= 255


@pytest.mark.parametrize("value", [0, -50, 9, "50"])
def test_a_mistyped_half_weight_is_refused(tmp_path, value):
    with pytest.raises(InputError, match=r"scales\.power\.half_weight_s"):
        kamchatka_with(tmp_path, half_weight_s=value)
