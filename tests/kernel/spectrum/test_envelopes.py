"""Envelopes of white noise under a coda that sinks into the ambient noise within two minutes."""

import numpy as np
import pytest

from codakc import Channel, Record, Segment
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from tests.support.synthetic import FLAT, ORIGIN, PICKS, S_S, SITE

RATE_HZ, LEAD_S = 100.0, 160.0


def horizontal(code, coda_counts, end_s):
    lapse_s = np.arange(-LEAD_S, end_s, 1 / RATE_HZ)
    coda = coda_counts * np.where(lapse_s > S_S, np.exp((S_S - lapse_s) / 12), 0)
    counts = np.random.default_rng(ord(code[-1])).normal(0, np.hypot(coda, 20))
    return Channel(code, False, (Segment(ORIGIN.time_s - LEAD_S, RATE_HZ, np.rint(counts)),), FLAT)


def envelopes(*channels):
    record = Record("XX.AAA..HH", SITE, channels, PICKS)
    return EnvelopeReader().of_records("", ORIGIN, [record]).records[0]


@pytest.mark.parametrize("end_s", [90, 400])
def test_a_dead_horizontal_that_hums_like_the_ground_is_left_out_however_long_the_record(end_s):
    north = horizontal("HHN", 1e4, end_s)
    found = envelopes(horizontal("HHE", 0, end_s), north)
    assert (found.stream, found.component_count) == ("XX.AAA..HHN", 1)
    assert np.array_equal(found.power, envelopes(north).power, equal_nan=True)


@pytest.mark.parametrize("east_counts", [2e3, 1e4])
def test_a_weaker_horizontal_counts(east_counts):
    found = envelopes(horizontal("HHE", east_counts, 400), horizontal("HHN", 1e4, 400))
    assert found.component_count == 2
