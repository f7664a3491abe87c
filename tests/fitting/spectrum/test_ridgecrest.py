"""Real records: each half of the events is measured with a calibration from the other half."""

import argparse

import numpy as np
import pytest

from codakc.archive.measurers import read_envelopes
from codakc.cli.inputs import add_input_arguments, open_archive
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.readers.catalogue.moments import catalogue_moments
from testbed.commands import inputs


def archive_in(folder):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    return open_archive(parser.parse_args(inputs(folder)))


@pytest.fixture(scope="module")
def crossed(data):
    archive = archive_in(data / "ridgecrest-2019")
    known = catalogue_moments(archive.events)
    events = [read_envelopes(EnvelopeReader(), archive, event) for event in archive.events]
    results = {}
    for half in (0, 1):
        calibration = calibrate(events[half::2], known).calibration
        for event in events[1 - half :: 2]:
            results[event.id] = measure_spectrum(event, calibration), calibration
    return known, results


def test_mw_matches_the_moment_tensors(crossed):
    known, results = crossed
    misses = [results[name][0].mw.value - mw for name, mw in known.items()]
    assert len(misses) == 9
    assert np.sqrt(np.mean(np.square(misses))) <= 0.10


def test_stations_agree_in_every_band_from_half_a_hertz_to_eight(crossed):
    scatter = [
        result.network.scatter[(used.frequencies_hz > 0.5) & (used.frequencies_hz < 8)]
        for result, used in crossed[1].values()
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
    for _, calibration in list(crossed[1].values())[:: len(crossed[1]) - 1]:
        mw = measure_spectrum(envelopes, calibration).mw
        assert mw is None or mw.low < 7.1 < mw.high
