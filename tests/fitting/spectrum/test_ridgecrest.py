"""Real records: each half of the events is measured with a calibration from the other half."""

import numpy as np
import pytest

from codakc.archive.spectra import read_envelopes
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.kernel.spectrum.event import measure_spectrum
from testbed.spectra import archive_in, cut_off, read_set


@pytest.fixture(scope="module")
def crossed(data):
    events, known = read_set(data / "ridgecrest-2019")
    results = {}
    for half in (0, 1):
        calibration = calibrate(events[half::2], known).calibration
        for event in events[1 - half :: 2]:
            results[event.id] = measure_spectrum(event, calibration), calibration, event
    return known, results


def test_mw_matches_the_moment_tensors(crossed):
    known, results = crossed
    misses = [results[name][0].mw.value - mw for name, mw in known.items()]
    assert len(misses) == 9
    assert np.sqrt(np.mean(np.square(misses))) <= 0.05
    assert all(
        results[name][0].mw.low < mw < results[name][0].mw.high for name, mw in known.items()
    )


def test_the_halves_give_the_same_corners(crossed):
    results = list(crossed[1].values())
    ratios = []
    for _, _, event in results[::3]:
        one, other = (measure_spectrum(event, results[end][1]).corner_hz for end in (0, -1))
        ratios += [one.value / other.value] if one and other else []
    assert len(ratios) >= 6
    assert np.abs(np.log(ratios)).max() < np.log(1.25)


def test_a_minute_of_record_is_enough(crossed):
    for result, calibration, event in list(crossed[1].values())[::2]:
        if result.mw:
            early = measure_spectrum(cut_off(event, 60), calibration)
            assert early.mw.value == pytest.approx(result.mw.value, abs=0.1)


def test_stations_agree_in_every_band_from_half_a_hertz_to_eight(crossed):
    scatter = [
        result.network.scatter[(used.frequencies_hz > 0.5) & (used.frequencies_hz < 8)]
        for result, used, _ in crossed[1].values()
        if result.mw
    ]
    assert np.shape(scatter)[0] >= 23
    assert (np.sqrt(np.nanmean(np.square(scatter), axis=0)) <= [0.10] * 8).all()


def test_larger_earthquakes_in_the_coda_are_not_measured(crossed):
    results = crossed[1]
    # An M 4.5 follows this ML 3.5 after 14 s, and an Mw 3.5 follows the ML 3.06 after 37 s.
    assert results["smi:local/ci38458071"][0].reason.value == "other_event"
    assert results["smi:local/ci38474119"][0].mw.value == pytest.approx(3.06, abs=0.25)


def test_the_main_shock_gets_no_saturated_moment(crossed, data):
    archive = archive_in(data / "awkward")
    (event,) = (each for each in archive.events if "ci38457511" in each.id)
    envelopes = read_envelopes(EnvelopeReader(), archive, event)
    for _, calibration, _ in list(crossed[1].values())[:: len(crossed[1]) - 1]:
        mw = measure_spectrum(envelopes, calibration).mw
        assert mw is None or mw.low < 7.1 < mw.high
