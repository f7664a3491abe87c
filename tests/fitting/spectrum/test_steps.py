"""Each step alone, on numbers made from its formula."""

import numpy as np
import pytest
from scipy import signal

from codakc.calibration.spectrum.shape import Hyperbola, Shape
from codakc.calibration.spectrum.source import Population, lg_stress_drop
from codakc.fitting.spectrum.ratios import Levels, fit_distance_path, linked
from codakc.fitting.spectrum.shapes import fit_decay, fit_peak_velocity
from codakc.fitting.spectrum.transfer import fit_transfer
from codakc.fitting.spectrum.typecurves import find_clusters, fit_departure
from codakc.kernel.signal.bands import BANDS, Band, band_powers
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.records import Origin, Site
from codakc.kernel.signal.traces import Lines
from codakc.kernel.spectrum.source_fit import fit_source

BAND = Band(1, 1.5)
HZ = np.array([band.centre_hz for band in BANDS[2:]])


def brune(moment_n_m, corner_hz, frequencies_hz=HZ):
    return np.log10(moment_n_m / (1 + (frequencies_hz / corner_hz) ** 2))


@pytest.mark.parametrize("band", [Band(0.2, 0.3), BAND, Band(6, 8)], ids=str)
def test_band_power_is_that_of_scipys_filter_and_hilbert_envelope(band):
    noise = np.random.default_rng(1).standard_normal(100 * 200)
    sections = signal.butter(4, (band.low_hz, band.high_hz), "bandpass", fs=100, output="sos")
    expected = np.abs(signal.hilbert(signal.sosfilt(sections, noise))).reshape(10, -1) ** 2
    lines = Lines(0.0, 240.0, np.fft.rfft(noise, 24000), 1 / 24000)
    (found,) = band_powers(lines, [band], np.arange(0.0, 201, 20))
    assert found[1:-1] == pytest.approx(expected.mean(axis=1)[1:-1], rel=0.05)


def test_peak_velocity_ignores_late_peaks():
    distances_km = np.linspace(20, 600, 60)
    true_s = distances_km / (3.5 - 40 / (30 + distances_km))
    observed_s = true_s * np.where(np.arange(60) % 5 == 2, 1.5, 1.0)
    shape = fit_peak_velocity(BAND, distances_km, observed_s)
    assert shape.peak_s(distances_km) - BAND.delay_s == pytest.approx(true_s, rel=0.03)


def test_decay_is_recovered_despite_wild_readings():
    random = np.random.default_rng(2)
    records, taus_s = np.repeat(np.arange(40), 50), np.tile(np.linspace(4, 150, 50), 40)
    distances_km = np.linspace(20, 600, 40)[records]
    beta_per_s = -0.008 - 1.5 / (80 + distances_km)
    readings = np.log10(taus_s**-0.7 * np.exp(beta_per_s * taus_s))
    readings += random.normal(size=40)[records] + random.normal(0, 0.05, 2000)
    readings[random.random(2000) < 0.05] += 1.0
    start = Shape(BAND, (20, 600), Hyperbola(3.5))
    shape = fit_decay(start, records, distances_km, taus_s, readings)
    assert shape.gamma(distances_km) == pytest.approx(0.7, abs=0.05)
    assert shape.beta_per_s(distances_km) == pytest.approx(beta_per_s, abs=0.0012)


def test_typecurve_finds_a_bump_and_is_linked_by_a_zero_mean():
    random = np.random.default_rng(3)
    records, taus_s = np.repeat(np.arange(20), 40), np.tile(np.linspace(4, 120, 40), 20)
    bump = 0.2 * np.exp(-(np.log(taus_s / 40) ** 2) / 0.5)
    readings = bump + random.normal(size=20)[records] + random.normal(0, 0.05, 800)
    curve = fit_departure(records, taus_s, readings)
    assert curve.at(taus_s) == pytest.approx(bump - bump.mean(), abs=0.035)
    assert fit_departure(records[:120], taus_s[:120], readings[:120]) is None


def test_clusters_need_five_events_within_the_radius():
    origins = [Origin(0, 50 + 0.01 * n, 160, 10) for n in range(5)]
    origins += [Origin(0, 52 + 0.01 * n, 160, 10) for n in range(4)]
    (cluster,) = find_clusters(origins, 15)
    assert cluster.latitude_deg < 51
    assert find_clusters(origins, 0) == []


def test_ratios_give_path_and_sites_whatever_the_sources():
    random = np.random.default_rng(4)
    events, sites = np.divmod(np.arange(40 * 6), 6)
    origins = [Origin(0, 0, longitude, 10) for longitude in random.uniform(0, 5, 40)]
    rays = [Ray(origins[e], Site("XX", "S", 0.2, s)) for e, s in zip(events, sites, strict=True)]
    distances_km = np.array([ray.hypocentral_km for ray in rays])
    path = np.log10(distances_km**-0.5 * np.exp(-np.pi * BAND.centre_hz * distances_km / 3.5 / 300))
    terms = np.array([-0.3, -0.1, 0.0, 0.05, 0.1, 0.25])
    values = random.normal(size=40)[events] + terms[sites] + path + random.normal(0, 0.02, 240)
    values[::17] += 1.0
    errors, unknown = np.full(240, 0.02), np.full(40, np.nan)
    fit = fit_distance_path(
        Levels(BAND, events, list(map(str, sites)), rays, values, errors, unknown)
    )
    assert list(fit.sites.values()) == pytest.approx(terms, abs=0.015)
    assert np.std(fit.path.lg_factors(rays) - path) < 0.01
    assert 1 / fit.path.inverse_q == pytest.approx(300, rel=0.15)
    assert np.isnan(fit.path.lg_factors([Ray(origins[0], Site("XX", "S", 20, 0))])).all()


def test_sites_that_share_no_event_with_the_rest_are_not_linked():
    events = np.array([0, 0, 1, 1, 2, 3, 1])
    assert linked(events, list("ABABCCD")).tolist() == [True] * 4 + [False] * 3


def test_transfer_follows_from_ratios_even_if_stress_drops_are_unusual():
    moments = np.geomspace(1e13, 1e18, 15)
    corners_hz = 0.49 * 3500 * (20e6 / moments) ** (1 / 3)
    true = 20 - np.log10(HZ)
    levels = brune(moments[:, None], corners_hz[:, None]) - true
    known = np.where(np.arange(15) % 3 == 0, np.log10(moments), np.nan)
    transfer = fit_transfer(HZ, levels, np.full(levels.shape, 0.01), known)
    assert transfer.terms == pytest.approx(true, abs=0.03)
    assert 10**transfer.population.lg_stress_pa == pytest.approx(20e6, rel=0.15)


def test_stress_drop_is_brunes():
    radius_m = 2.34 * 3500 / (2 * np.pi * 1.0)
    found = lg_stress_drop(np.array([16.0]), np.array([0.0]))
    assert 10**found == pytest.approx(7 / 16 * 1e16 / radius_m**3, rel=1e-3)


def test_source_fit_ignores_one_wild_band():
    spectrum = brune(1e15, 2.0)
    spectrum[0] += 1.0
    fit = fit_source(HZ, spectrum, np.full(len(HZ), 0.02), Population())
    assert fit.lg_moment == pytest.approx(15, abs=0.03)
    assert 10**fit.lg_corner == pytest.approx(2.0, rel=0.05)


def test_moment_is_uncertain_where_all_bands_lie_above_the_corner():
    fit = fit_source(HZ[6:], brune(1e19, 0.1, HZ[6:]), np.full(len(HZ) - 6, 0.02), Population())
    assert fit.lg_moment_error > 0.3
