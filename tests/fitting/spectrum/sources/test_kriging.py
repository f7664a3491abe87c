"""Kriging of planted stress drops."""

import math
from dataclasses import replace

import numpy as np
import pytest

from codakc.fitting.spectrum.sources import kriging
from codakc.fitting.spectrum.sources.kriging import krige
from codakc.kernel.signal.records import Origin
from codakc.readers.stress_drops import StressDrop
from codakc.simulate.patterns import Pattern
from testbed.regions import planted_stress_drops, stress_recovery

PATTERN = Pattern(250.0)
FIJI = (-20.0, 180.0)


def test_a_planted_field_is_recovered_within_its_error():
    found = []
    for seed in range(5):
        pattern = Pattern(250.0, (seed,))
        kriged = krige(planted_stress_drops(150, pattern, centre_deg=FIJI, seed=seed))
        assert np.ptp(kriged.map.longitudes_deg) < 25
        found.append(stress_recovery(kriged, pattern, centre_deg=FIJI))
    correlation, within = np.mean(found, axis=0)
    assert correlation > 0.85
    assert 0.60 <= within <= 0.76


@pytest.mark.parametrize("count", [3, 40, 120])
def test_without_structure_the_map_is_flat_and_says_so(count):
    kriged = krige(planted_stress_drops(count, PATTERN, spread=0.0))
    assert "no spatial structure" in kriged.verdict
    assert not kriged.map.anomalies.any()
    assert kriged.mean_lg_mpa == pytest.approx(math.log10(3), abs=0.8 / math.sqrt(count))


def test_an_event_counts_by_its_own_error():
    drops, place = planted_stress_drops(80, PATTERN), Origin(0.0, 40.0, 90.0, 10.0)

    def with_event(error):
        kriged = krige([*drops, StressDrop("high", 40.0, 90.0, 1.6, error)])
        return kriged.mean_lg_mpa + kriged.map.at(place)[0]

    assert with_event(0.05) > with_event(3.0) + 0.1
    assert with_event(3.0) == pytest.approx(with_event(100.0), abs=0.02)


def test_events_at_one_point_give_a_flat_map():
    drops = [replace(e, latitude_deg=5, longitude_deg=5) for e in planted_stress_drops(30, PATTERN)]
    assert krige(drops).range_km is None


def test_a_large_catalogue_is_merged_and_gives_nearly_the_same_map(monkeypatch):
    drops = planted_stress_drops(150, PATTERN)
    whole = krige(drops)
    monkeypatch.setattr(kriging, "MOST_KRIGED", 130)
    assert np.std(krige(drops).map.anomalies - whole.map.anomalies) < 0.04
