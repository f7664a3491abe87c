"""Levels of wide regions without waveforms, and how well a path model predicts new events."""

import csv
import math
from dataclasses import replace

import numpy as np

from codakc.calibration.spectrum.grid import positions_deg
from codakc.fitting.spectrum.ratios import Levels
from codakc.kernel.signal.bands import Band
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.records import Origin, Site
from codakc.readers.stress_drops import StressDrop
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.patterns import LateralQ, Pattern

BAND = Band(0.7, 1.0)
VARIED_Q = LateralQ(200, 800, Pattern(250.0, (1,)))
UNIFORM_Q = replace(VARIED_Q, least=400, greatest=400)


def region_rays(events, stations, centre_deg=(40.0, 90.0), radius_km=750.0, share=1.0, seed=0):
    """Event numbers and rays in a disc. Each record exists with the chance ``share``."""
    quakes = random_quakes(events, radius_km=radius_km, centre_deg=centre_deg, seed=seed)
    network = random_stations(
        stations, distances_km=(0.15 * radius_km, radius_km), centre_deg=centre_deg
    )
    heard = np.random.default_rng(seed).random((events, stations)) < share
    numbers, sites = np.nonzero(heard)
    pairs = zip(numbers, sites, strict=True)
    return numbers, [Ray(quakes[event].origin, network[site].site) for event, site in pairs]


def planted_levels(events, rays, q, band=BAND, noise=0.05, seed=0):
    """Random sources and sites, Δ^-0.5, and each ray's ``q`` or that of a ``LateralQ``."""
    random = np.random.default_rng([seed, 7])
    if isinstance(q, LateralQ):
        q = np.array([q.along(ray.origin, ray.site) for ray in rays])
    distances_km = np.array([ray.hypocentral_km for ray in rays])
    codes = [ray.site.station for ray in rays]
    sites = np.random.default_rng(0).normal(0, 0.2, 1000)[[int(code[1:]) for code in codes]]
    paths = distances_km**-0.5 * np.exp(-math.pi * band.centre_hz * distances_km / (3.5 * q))
    values = random.normal(0, 1, events.max() + 1)[events] + sites + np.log10(paths)
    return _levels(band, events, codes, rays, values + random.normal(0, noise, len(rays)))


def yellowstone_levels(path):
    """Wood-Anderson peaks, which stand in for a band near 2 Hz."""
    with path.open() as table:
        rows = list(csv.DictReader(table))
    rays = [
        Ray(
            Origin(0.0, *(float(row[name]) for name in ("latitude", "longitude", "depth_km"))),
            Site(
                *row["station"].split("."),
                float(row["station_latitude"]),
                float(row["station_longitude"]),
            ),
        )
        for row in rows
    ]
    events = np.unique([row["event"] for row in rows], return_inverse=True)[1]
    values = np.log10([float(row["amplitude_mm"]) for row in rows])
    return _levels(Band(2.0, 3.0), events, [row["station"] for row in rows], rays, values)


def _levels(band, events, codes, rays, values):
    guesses = np.full(events.max() + 1, np.nan)
    return Levels(band, events, codes, rays, values, np.full(len(rays), 0.02), guesses)


def of_events(levels, chosen):
    """The records with a true flag."""
    kept = np.flatnonzero(chosen)
    return replace(
        levels,
        events=levels.events[kept],
        site_codes=[levels.site_codes[each] for each in kept],
        rays=[levels.rays[each] for each in kept],
        values=levels.values[kept],
        errors=levels.errors[kept],
    )


def deviations(fit, levels):
    """Of corrected levels from their event's mean, scaled so that their rms is the scatter."""
    sites = [fit.sites.get(code, np.nan) for code in levels.site_codes]
    corrected = levels.values - fit.path.lg_factors(levels.rays) - sites
    events, corrected = levels.events[np.isfinite(corrected)], corrected[np.isfinite(corrected)]
    counts = np.bincount(events)[events]
    centred = corrected - np.bincount(events, corrected)[events] / counts
    return (centred * np.sqrt(counts / np.maximum(counts - 1, 1)))[counts > 1]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def held_out_scatter(fit_path, levels, folds):
    """Every event is predicted by a fit, smoothing included, that has not seen it."""
    held = [levels.events % folds == fold for fold in range(folds)]
    parts = [deviations(fit_path(of_events(levels, ~h)), of_events(levels, h)) for h in held]
    return rms(np.concatenate(parts))


def map_correlation(fit, q, least_rays=5):
    """Between the fitted 1/Q and the planted one, at the nodes that rays cross."""
    crossed = fit.resolution.density >= least_rays
    planted = 1 / q.at(*positions_deg(fit.path.frame.nodes(crossed.shape)))
    return float(np.corrcoef(fit.path.anomalies[crossed], planted[crossed])[0, 1])


def planted_stress_drops(count, pattern, spread=0.4, centre_deg=(40.0, 90.0), seed=0):
    """3 MPa times a pattern. Events scatter by 0.2, and have their own errors of 0.05 to 0.4."""
    random = np.random.default_rng([seed, 8])
    drops = []
    for quake in random_quakes(count, radius_km=750, centre_deg=centre_deg, seed=seed):
        place, error = (
            (quake.origin.latitude_deg, quake.origin.longitude_deg),
            random.uniform(0.05, 0.4),
        )
        lg_mpa = (
            math.log10(3) + spread * pattern.at(*place) + random.normal(0, math.hypot(0.2, error))
        )
        drops.append(StressDrop(quake.id, *place, float(lg_mpa), error))
    return drops


def stress_recovery(kriged, pattern, spread=0.4, centre_deg=(40.0, 90.0)):
    """At new points: the correlation with the planted field, and the share within one error."""
    points = [q.origin for q in random_quakes(400, radius_km=750, centre_deg=centre_deg, seed=999)]
    anomalies, errors = np.transpose([kriged.map.at(each) for each in points])
    planted = spread * np.array([pattern.at(p.latitude_deg, p.longitude_deg) for p in points])
    misses = kriged.mean_lg_mpa + anomalies - math.log10(3) - planted
    return float(np.corrcoef(anomalies, planted)[0, 1]), float(np.mean(np.abs(misses) <= errors))


def wide_simulation(events, stations, q=VARIED_Q, centre_deg=(-20.0, 180.0), radius_km=750.0):
    """Seismograms of a region across the 180th meridian. Records scatter by 0.03 in lg."""
    return Simulation(
        quakes=random_quakes(
            events, mw=(4.5, 5.6), depths_km=(5, 20), radius_km=radius_km, centre_deg=centre_deg
        ),
        stations=tuple(
            replace(each, noise_m_s_per_root_hz=1e-10)
            for each in random_stations(
                stations, distances_km=(0.15 * radius_km, radius_km), centre_deg=centre_deg
            )
        ),
        medium=Medium(q=400, q_exponent=0.5, mean_free_time_s=150),
        lateral_q=q,
        components="Z",
        rate_hz=10,
        span_s=(-40, 120 + 0.6 * radius_km),
        lg_station_scatter=0.03,
    )
