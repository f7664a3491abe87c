"""What an event's type changes, and what a calibration's map of stress drop does."""

import math
from dataclasses import replace

import numpy as np
import pytest

from codakc.calibration.spectrum.files import calibration_text, read_calibration
from codakc.calibration.spectrum.source import fall_off, lg_corner
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.fitting.spectrum.fit import calibrate
from codakc.fitting.spectrum.transfer import fit_transfer
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.kinds import Kind
from codakc.kernel.spectrum.results import Limit, Note
from codakc.kernel.spectrum.stations import station_scatter
from codakc.readers.catalogue.yields import KnownYield
from codakc.simulate.model import brune_corner_hz
from codakc.simulate.networks import random_explosions
from testbed.explosions import KnownSite
from testbed.regions import rms
from tests.support.spectra import REGIONAL, SMALL, UNSEEN, envelopes_of

SHOTS = random_explosions(7, yields_kt=(2, 60), lg_coupling_scatter=0.02, seed=1)


def shot_envelopes(shot, simulation=SMALL):
    return replace(envelopes_of(simulation, shot), kind=Kind.EXPLOSION)


@pytest.fixture(scope="module")
def site():
    yields = {shot.id: KnownYield(shot.yield_kt) for shot in SHOTS[1:]}
    return calibrate([shot_envelopes(each) for each in SHOTS[1:]], {}, yields=yields).calibration


def test_types_are_told_apart():
    kinds = {
        Kind.EXPLOSION: ("nuclear explosion", "quarry blast", "road cut"),
        Kind.OTHER_SOURCE: ("sonic blast", "mine collapse", "landslide"),
        Kind.EARTHQUAKE: ("earthquake", "induced or triggered event"),
        Kind.UNKNOWN: ("", None, "not reported", "outside of network interest"),
    }
    for kind, types in kinds.items():
        assert {Kind.of(each) for each in types} == {kind}


def test_only_an_explosion_at_the_site_gets_a_yield(site):
    event = shot_envelopes(SHOTS[0])
    found = {kind: measure_spectrum(replace(event, kind=kind), site) for kind in Kind}
    assert [kind for kind in Kind if found[kind].yield_kt] == [Kind.UNKNOWN, Kind.EXPLOSION]
    assert math.log10(found[Kind.EXPLOSION].yield_kt.value / SHOTS[0].yield_kt) == pytest.approx(
        0, abs=0.15
    )
    assert Note.ASSUMED_EXPLOSION in found[Kind.UNKNOWN].notes
    assert Note.NOT_A_REAL_EVENT in found[Kind.UNREAL].notes
    away = replace(SHOTS[0], origin=replace(SHOTS[0].origin, latitude_deg=52.8))
    elsewhere = measure_spectrum(shot_envelopes(away), site)
    assert (elsewhere.network is not None, elsewhere.yield_kt) == (True, None)


def test_a_clipped_explosion_is_measured_on_its_late_coda(site):
    whole = measure_spectrum(shot_envelopes(SHOTS[0]), site)
    stations = tuple(replace(each, saturation_counts=2**13) for each in SMALL.stations)
    clipped = measure_spectrum(shot_envelopes(SHOTS[0], replace(SMALL, stations=stations)), site)
    starts_s = [each.used_stations[0].windows_s[-1][0] for each in (whole, clipped)]
    assert starts_s[1] > starts_s[0] + 10
    assert math.log10(clipped.yield_kt.value / whole.yield_kt.value) == pytest.approx(0, abs=0.12)


def test_explosions_and_unreal_events_have_no_say_in_the_source_model():
    quakes = [envelopes_of(SMALL, quake) for quake in SMALL.quakes]
    known = {quake.id: quake.mw for quake in SMALL.quakes}
    others = [shot_envelopes(each) for each in SHOTS]
    others += [replace(quakes[0], id=f"twin {n}", kind=Kind.UNREAL) for n in range(7)]
    fitted = calibrate([*quakes, *others], known | {each.id: 6.5 for each in others})
    alone = calibrate(quakes, known).calibration
    assert len(fitted.spectra) == len(quakes) + len(SHOTS)
    assert [e.mw.value for e in fitted.spectra[:6]] == pytest.approx(list(known.values()), abs=0.08)
    assert fitted.calibration.population.lg_stress_pa == pytest.approx(
        alone.population.lg_stress_pa, abs=0.15
    )


def test_left_out_korean_tests_lie_inside_their_intervals(data):
    known = KnownSite(data / "dprk-tests")
    first, *middle, last = map(known.left_out, known.yields)
    assert all(e.yield_kt.low < known.yields[e.id].kt < e.yield_kt.high for e in middle)
    assert rms([known.miss(each) for each in middle]) <= 0.22
    marked = [e for e in (first, *middle, last) if Note.YIELD_EXTRAPOLATED in e.notes]
    assert marked == [first, last]
    centres_hz, scatter = (
        known.fitted.calibration.frequencies_hz,
        station_scatter(known.fitted.spectra),
    )
    assert scatter[(centres_hz > 0.3) & (centres_hz < 1.5)].max() <= 0.06


def test_a_map_constrains_mw_where_the_low_bands_are_missing(calibration, tmp_path):
    quake = replace(UNSEEN[0], mw=5.0, corner_hz=brune_corner_hz(5.0, 40))
    upper = replace(calibration, bands=[e for e in calibration.bands if e.band.low_hz >= 1])
    stress_map = StressMap(50.0, 157.0, 5.0, np.full((2, 2), 1.0), np.full((2, 2), 0.1), 0.5)
    (tmp_path / "c.json").write_text(calibration_text(replace(upper, stress_map=stress_map)))
    event = envelopes_of(REGIONAL, quake)
    plain, mapped = (
        measure_spectrum(event, c) for c in (upper, read_calibration(tmp_path / "c.json"))
    )
    assert plain.reason is Limit.MOMENT_UNCONSTRAINED
    assert mapped.mw.value == pytest.approx(5.0, abs=0.08)


def test_a_map_keeps_regional_stress_drops_out_of_the_band_terms():
    """The large events lie where stress drops are low, which looks like attenuation."""
    frequencies_hz, lg_moments = np.geomspace(0.3, 10, 9), np.linspace(14, 16.5, 16)
    anomalies = np.where(lg_moments > 15.3, -0.6, 0.6)
    levels = lg_moments[:, None] - fall_off(
        frequencies_hz, lg_corner(lg_moments, 6.5 + anomalies)[:, None]
    )
    origins = [Origin(0.0, 0.0 if each < 0 else 0.2, 0.1, 10.0) for each in anomalies]
    stress_map = StressMap(0.0, 0.0, 0.2, np.array([[-0.6] * 2, [0.6] * 2]), np.zeros((2, 2)), 0.6)
    known = np.where(lg_moments > 16, lg_moments, np.nan)
    plain, mapped = (
        fit_transfer(frequencies_hz, levels, np.full_like(levels, 0.03), known, origins, None, each)
        for each in (None, stress_map)
    )
    assert np.ptp(mapped.terms) < min(0.03, np.ptp(plain.terms) / 2)
