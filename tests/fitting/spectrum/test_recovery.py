"""Simulated earthquakes at 20 to 600 km, which the calibration has not seen."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from codakc.errors import InputError
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.signal.records import Segment
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.simulate.model import brune_corner_hz
from codakc.simulate.seismograms import records_of
from tests.support.spectra import REGIONAL, UNSEEN, envelopes_of


def sized(mw, name="sized"):
    return replace(UNSEEN[0], name=name, mw=mw, corner_hz=brune_corner_hz(mw))


QUAKE = sized(5.0)


@pytest.fixture
def measure(calibration):
    def measured(records=None, quake=QUAKE):
        return measure_spectrum(envelopes_of(REGIONAL, quake, records), calibration)

    return measured


@pytest.fixture(scope="module")
def records():
    return records_of(REGIONAL, QUAKE)


def counts_of(record):
    return record.channels[0].segments[0].counts


def with_counts(record, counts):
    (channel,) = record.channels
    segment = Segment(channel.segments[0].start_time_s, REGIONAL.rate_hz, counts)
    return replace(record, channels=(replace(channel, segments=(segment,)),))


def sample(lapse_s):
    return round((lapse_s - REGIONAL.span_s[0]) * REGIONAL.rate_hz)


def followed(records, mw, delay_s):
    other = sized(mw, "other")
    other = replace(other, origin=replace(other.origin, time_s=other.origin.time_s + delay_s))
    early = replace(REGIONAL, span_s=tuple(edge_s - delay_s for edge_s in REGIONAL.span_s))
    pairs = zip(records, records_of(early, other), strict=False)
    return [with_counts(first, counts_of(first) + counts_of(second)) for first, second in pairs]


def reasons(result):
    return {each.stream[3:6]: each.reason.value for each in result.stations if each.reason}


def test_moment_and_corner_are_recovered(measure):
    outside = 0
    for quake in UNSEEN:
        result = measure(quake=quake)
        assert result.mw.value == pytest.approx(quake.mw, abs=0.05)
        assert result.mw.high - result.mw.low < 0.35
        assert result.corner_hz.value == pytest.approx(quake.corner_hz, rel=0.2)
        stress_mpa = 3.0 * (quake.corner_hz / brune_corner_hz(quake.mw, 3.0)) ** 3
        assert result.stress_drop_mpa.low < stress_mpa < result.stress_drop_mpa.high
        outside += not result.mw.low < quake.mw < result.mw.high
    # Of eight 95 % intervals, more than two miss once in 170 trials.
    assert outside <= 2


def test_the_spectrum_is_the_moment_rate(measure, calibration):
    true = np.log10(np.abs(QUAKE.moment_rate_n_m(calibration.frequencies_hz)))
    above = calibration.frequencies_hz > 0.3
    assert measure().network.values[above] == pytest.approx(true[above], abs=0.08)


def test_bands_follow_from_the_sample_rate(calibration):
    assert calibration.bands[-1].band.high_hz == 0.4 * REGIONAL.rate_hz


def test_any_single_station_will_do(measure, records):
    network = measure(records)
    for record in records:
        alone = measure([record])
        assert alone.mw.value == pytest.approx(QUAKE.mw, abs=0.1)
        assert alone.uncertainty > network.uncertainty


def test_a_single_station_can_be_calibrated(archive, known, records):
    fitted = calibrate([replace(each, records=each.records[1:2]) for each in archive], known)
    result = measure_spectrum(envelopes_of(REGIONAL, QUAKE, records), fitted.calibration)
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.1)
    assert list(reasons(result).values()) == ["uncalibrated_site"] * 5


def test_a_late_window_is_measured_where_the_early_coda_is_clipped(measure, records):
    counts = counts_of(records[0])
    limit = np.abs(counts[sample(90) :]).max()
    result = measure([with_counts(records[0], np.clip(counts, -limit, limit))])
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.07)
    assert min(window[0] for window in result.stations[0].windows_s if window) > 70


def test_no_corner_is_given_above_the_bands(measure):
    result = measure(quake=replace(sized(4.2), corner_hz=9.0))
    assert result.mw.value == pytest.approx(4.2, abs=0.05)
    assert result.corner_hz is result.stress_drop_mpa is None


def test_a_great_earthquake_does_not_saturate(measure):
    result = measure(quake=sized(6.8))
    assert result.mw.value == pytest.approx(6.8, abs=0.12)
    assert {note.value for note in result.notes} == {"after_rupture", "outside_calibrated_sizes"}


def test_no_moment_is_given_without_bands_below_the_corner(calibration):
    high = replace(calibration, bands=calibration.bands[-5:])
    result = measure_spectrum(envelopes_of(REGIONAL, sized(6.2)), high)
    assert (result.mw, result.reason.value) == (None, "moment_unconstrained")


def test_a_wrong_gain_is_left_out(measure, records):
    result = measure([with_counts(records[0], 4 * counts_of(records[0])), *records[1:]])
    assert reasons(result) == {"S01": "outlier"}
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.05)


def test_two_stations_that_disagree_give_no_moment(measure, records):
    result = measure([with_counts(records[0], 10 * counts_of(records[0])), records[1]])
    assert (result.mw, result.reason.value) == (None, "stations_disagree")


def test_a_station_counts_once(measure, records):
    result = measure([records[0], replace(records[0], sensor=records[0].sensor[:-2] + "HH")])
    assert reasons(result) == {"S01": "duplicate_stream"}


def test_windows_end_before_a_larger_earthquake(measure, records):
    result = measure(followed(records, 5.5, 90.0))
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.07)
    assert max(window[1] for window in result.stations[0].windows_s if window) < 100


def test_a_larger_earthquake_in_the_early_coda_is_not_taken_for_this_one(measure, records):
    result = measure(followed(records[:3], 5.5, 10.0))
    assert (result.mw, result.reason.value) == (None, "other_event")


def test_a_smaller_earthquake_in_the_early_coda_does_not_cost_the_moment(measure, records):
    result = measure(followed(records[:3], 4.2, 9.0))
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.07)


def test_what_the_calibration_does_not_cover_is_refused(measure, records):
    deep = replace(QUAKE, origin=replace(QUAKE.origin, depth_km=150.0))
    assert measure(quake=deep).reason.value == "depth_out_of_range"
    far = replace(records[0].site, latitude_deg=QUAKE.origin.latitude_deg + 7.5)
    assert reasons(measure([replace(records[0], site=far)])) == {"S01": "uncalibrated_path"}


def test_every_bad_record_has_its_reason(measure, records):
    counts = counts_of(records[2])
    spoiled = [
        replace(records[0], site=None),
        with_counts(records[1], np.zeros_like(counts)),
        with_counts(records[2], counts[: sample(20)]),
        records_of(REGIONAL, sized(1.0))[3],
    ]
    result = measure(spoiled)
    assert result.reason.value == "no_usable_record"
    assert reasons(result) == {
        "S01": "no_metadata",
        "S02": "dead",
        "S03": "record_too_short",
        "S04": "low_snr",
    }
    assert measure([]).reason.value == "no_data"


def test_a_mistyped_moment_does_not_move_the_tie(archive, known):
    first = next(iter(known))
    fitted = calibrate(archive, known | {first: known[first] + 1})
    result = measure_spectrum(envelopes_of(REGIONAL, QUAKE), fitted.calibration)
    assert result.mw.value == pytest.approx(QUAKE.mw, abs=0.05)


def test_too_little_to_calibrate_is_an_error(archive, known):
    with pytest.raises(InputError, match="at least 3 events"):
        calibrate(archive[:2], known)
    with pytest.raises(InputError, match="known Mw"):
        calibrate(archive, {"elsewhere": 5.0})
    with pytest.raises(InputError, match="bands can be calibrated"):
        calibrate([replace(each, records=each.records[:1]) for each in archive[:3]], known)


def test_the_path_term_can_be_replaced(calibration):
    @dataclass
    class Louder:
        inner: object

        def lg_factors(self, rays):
            return self.inner.lg_factors(rays) + 0.3

        def lg_errors(self, rays):
            return self.inner.lg_errors(rays)

    bands = [replace(each, path=Louder(each.path)) for each in calibration.bands]
    result = measure_spectrum(envelopes_of(REGIONAL, QUAKE), replace(calibration, bands=bands))
    assert result.mw.value == pytest.approx(QUAKE.mw - 0.2, abs=0.05)


def test_a_spectrum_of_another_shape_gives_no_moment(calibration):
    bands = [
        replace(each, transfer=each.transfer + 0.4 * (-1) ** number)
        for number, each in enumerate(calibration.bands)
    ]
    result = measure_spectrum(envelopes_of(REGIONAL, QUAKE), replace(calibration, bands=bands))
    assert result.mw is None
    assert result.reason.value in ("not_omega_squared", "moment_unconstrained")
