"""Maps of Q in a whole calibration, and shapes by station group."""

import json
from dataclasses import replace

import numpy as np
import pytest

from codakc.calibration.spectrum.files import calibration_text, read_calibration
from codakc.calibration.spectrum.grid import Frame
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.errors import InputError
from codakc.fitting.spectrum.groups import group_curves, site_groups
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.records import Origin, Site
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.results import Note
from tests.support.spectra import REGIONAL, UNSEEN, envelopes_of


def with_map(calibration, anomaly=0.0, doubt=0.0):
    frame, ones = Frame(52.6, 159.6, 400.0), np.ones((5, 5))
    bands = [
        replace(each, path=MappedPath(each.path, frame, anomaly * ones, doubt * ones, doubt, 300.0))
        for each in calibration.bands
    ]
    return replace(calibration, bands=bands)


def test_a_stored_map_corrects_the_stations_and_its_doubt_widens_mw(calibration, tmp_path):
    event, path = envelopes_of(REGIONAL, UNSEEN[0]), tmp_path / "calibration.json"
    path.write_text(calibration_text(with_map(calibration, anomaly=2e-5)))
    plain, mapped, doubtful = (
        measure_spectrum(event, each)
        for each in (calibration, read_calibration(path), with_map(calibration, doubt=0.02))
    )
    for before, after in zip(plain.used_stations, mapped.used_stations, strict=True):
        lost = np.pi * calibration.frequencies_hz * before.distance_km * 2e-5 / 3.5 / np.log(10)
        assert np.nanmax(np.abs(after.spectrum - before.spectrum - lost)) < 1e-3
    assert doubtful.uncertainty > np.hypot(plain.uncertainty, 0.05)
    assert [Note.OUTSIDE_Q_MAP in each.notes for each in (mapped, doubtful)] == [False, True]


def test_a_damaged_map_is_refused_by_name(calibration, tmp_path):
    document = json.loads(calibration_text(with_map(calibration)))
    document["bands"][1]["path"]["doubts"][2].pop()
    (tmp_path / "c.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"bands\[1\].path needs anomalies and doubts"):
        read_calibration(tmp_path / "c.json")


def test_a_group_is_the_near_sites_with_the_same_component(archive):
    places = {"A..H": 10.0, "B..H": 10.3, "C..Z": 10.1, "D..H": 14.0, "E..H": 9.9}
    records = [
        replace(
            archive[0].records[0],
            site_code=code,
            ray=Ray(Origin(0.0, 2.0, 11.0, 5.0), Site("XX", code, 0.0, longitude_deg)),
        )
        for code, longitude_deg in places.items()
    ]
    groups = site_groups(records)
    assert (groups["A..H"], groups["D..H"]) == (["A..H", "E..H", "B..H"], ["D..H"])


def test_a_poorly_sampled_site_takes_its_groups_decay_only_if_it_shares_it():
    codes = ["basin"] * 8 + ["alike"] * 2 + ["rock"] * 2
    records, taus_s = np.repeat(np.arange(12), 30), np.tile(np.linspace(5, 95, 30), 12)
    residuals = np.where(records < 10, 0.003 * taus_s, 0.0)
    residuals += np.random.default_rng(0).normal(0, 0.03, len(records))
    groups = {"alike": ["alike", "basin"], "rock": ["rock", "basin"]}
    curves = group_curves(groups, codes, records, taus_s, residuals)
    assert list(curves) == ["alike"]
    assert np.diff(curves["alike"].at(np.array([20.0, 80.0]))) == pytest.approx(0.18, abs=0.03)
