"""The recorded window, short windows, late peaks, missing noise, and the calibrated ranges."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Settings, measure_event, measure_record
from codakc.errors import InputError
from testbed.mixing import RESERVED
from testbed.records import only, read_event, with_counts
from tests.support.synthetic import ORIGIN, SITE, coda_rms_m_s, kamchatka_with, tone_record


@pytest.mark.parametrize(
    ("recorded", "chosen", "end_s"),
    [(None, "auto", 110), ("full", "auto", 240), ("full", "paper", 110), ("paper", "full", 240)],
)
def test_the_recorded_window_serves_unless_another_is_set(tmp_path, recorded, chosen, end_s):
    calibration = kamchatka_with(tmp_path, window=recorded)
    result = measure_record(tone_record(), ORIGIN, calibration, Settings(window=chosen))
    assert result.window_s == pytest.approx((80, end_s))


def test_a_mistyped_window_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"scales\.power\.window is neither"):
        kamchatka_with(tmp_path, window="Full")


@pytest.mark.parametrize("name", ["depths_km", "distances_km", "classes"])
def test_a_result_outside_the_calibrated_ranges_says_so(tmp_path, name):
    calibration = kamchatka_with(tmp_path, calibrated={name: [0, 5]})
    notes = measure_record(tone_record(), ORIGIN, calibration, Settings()).notes
    outside = [note for note in notes if note.startswith("outside")]
    assert outside == [f"outside_calibrated_{name.removesuffix('_km')}"]


def test_a_short_window_counts_but_weighs_less(tmp_path):
    short = tone_record(1.3e-6, site=replace(SITE, station="BBB"), span_s=(-60, 102))
    errors = {"reading": 0.3, "component": 0, "station": 0.02, "site": 0}
    calibration = kamchatka_with(tmp_path, window="full", errors=errors)
    event = measure_event("", ORIGIN, [tone_record(), short], calibration, Settings())
    long, short = event.used_stations
    assert event.kc == pytest.approx((long.kc + short.kc) / 2)
    # 2 readings against 16.
    assert (event.weighted_kc - long.kc) / (short.kc - long.kc) == pytest.approx(2 / 18, abs=0.03)


def test_a_window_starts_after_a_late_peak(kamchatka):
    def broadened(lapse_s, counts):
        """It grows until 30 s, and then is the same coda as before."""
        growth = np.clip(lapse_s / 30, 0.3, 1) ** 3 * coda_rms_m_s(30.0, 1)
        early = (lapse_s > 17) & (lapse_s < 30)
        counts[early] *= growth[early] / coda_rms_m_s(lapse_s[early], 1)
        counts[(lapse_s > 10) & (lapse_s <= 17)] *= 0.1
        return counts

    settings, record = Settings(method="peak"), tone_record()
    plain = measure_record(record, ORIGIN, kamchatka, settings)
    late = measure_record(with_counts(record, ORIGIN, broadened), ORIGIN, kamchatka, settings)
    assert plain.window_s[0] == 25
    assert 35 < late.window_s[0] < 45
    assert late.kc == pytest.approx(plain.kc, abs=0.1)


@pytest.mark.parametrize("method", ["power", "peak"])
def test_the_end_stands_in_for_missing_noise(kamchatka, method):
    settings, record = Settings(method=method), tone_record()
    whole = measure_record(record, ORIGIN, kamchatka, settings)
    cut = measure_record(only(record, ORIGIN, (7, 400)), ORIGIN, kamchatka, settings)
    assert "noise_from_end" in cut.notes
    assert cut.kc == pytest.approx(whole.kc, abs=0.04)


@pytest.mark.parametrize("span_s", [(7, 135), (30, 400)], ids=["loud end", "starts in the coda"])
def test_an_end_that_cannot_be_trusted_does_not(kamchatka, span_s):
    result = measure_record(only(tone_record(), ORIGIN, span_s), ORIGIN, kamchatka, Settings())
    assert result.reason.value == "no_noise_window"


def test_the_end_does_not_hide_an_earlier_earthquake(kamchatka):
    def after_a_larger_one(lapse_s, counts):
        return counts + 1e9 * coda_rms_m_s(lapse_s + 60, 1e-5) * np.sin(2 * np.pi * 1.1 * lapse_s)

    record = only(with_counts(tone_record(), ORIGIN, after_a_larger_one), ORIGIN, (7, 400))
    result = measure_record(record, ORIGIN, kamchatka, Settings())
    assert result.reason.value == "no_noise_window"
    assert "earlier earthquake" in result.detail


def test_real_records_cut_at_the_origin_keep_their_class(data, kamchatka):
    settings, changes = Settings(method="peak"), []
    for name in RESERVED[:5]:
        origin, records = read_event(data / "ridgecrest-2019", name)
        for record in records.values():
            whole, cut = (
                measure_record(each, origin, kamchatka, settings)
                for each in (record, only(record, origin, (0, 600)))
            )
            if whole.used and "noise_from_end" in cut.notes:
                same = measure_record(record, origin, kamchatka, settings, cut.window_s)
                changes.append(cut.kc - (same if same.used else whole).kc)
    assert len(changes) >= 10
    assert np.abs(changes).max() < 0.02
