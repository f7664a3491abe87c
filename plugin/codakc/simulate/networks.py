"""Stations and earthquakes: Kamchatka's own stations, or random ones around a point."""

import math

import numpy as np

from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin, Site
from codakc.simulate.model import CLASS_PER_LG_AMPLITUDE, Explosion, Quake, Station, brune_corner_hz
from codakc.simulate.patterns import Pattern

AVACHA_BAY_DEG = (52.6, 159.6)
FIRST_TIME_S = 1_577_836_800.0  # 2020-01-01
DAY_S = 86_400.0
# Round figures for a buried explosion of 1 kt in hard rock. Lengths scale with the cube root.
KILOTON_MW, KILOTON_CORNER_HZ, KILOTON_DEPTH_KM = 3.5, 3.0, 0.12
TEST_SITE_RADIUS_KM = 3.0
SITE_FREQUENCIES_HZ = (0.15, 0.4, 1.2, 3.5, 10.0)
# Latitude and longitude (ISC station registry) and δst (Lemzikov & Gusev 1989).
KAMCHATKA_STATIONS = {
    "PET": (53.024, 158.653, 0.0),
    "SPN": (53.098, 160.023, -0.2),
    "TOP": (53.230, 158.041, -0.2),
    "KII": (54.036, 159.449, -0.5),
    "PAU": (51.467, 156.811, -0.3),
    "KRI": (54.596, 161.134, -0.8),
}


def kamchatka_stations() -> tuple[Station, ...]:
    """The six nearest Avacha Bay with a published correction, each as loud as that implies."""
    return tuple(
        Station(Site("XX", code, latitude_deg, longitude_deg), -delta_st / CLASS_PER_LG_AMPLITUDE)
        for code, (latitude_deg, longitude_deg, delta_st) in KAMCHATKA_STATIONS.items()
    )


def random_stations(
    count: int,
    *,
    distances_km: tuple[float, float] = (20.0, 150.0),
    lg_site_scatter: float = 0.2,
    lg_site_ripple: float = 0.0,
    centre_deg: tuple[float, float] = AVACHA_BAY_DEG,
    seed: int = 0,
) -> tuple[Station, ...]:
    """XX.S01 and on, at evenly spaced distances from the centre. The lg sites have zero mean.

    ``lg_site_ripple`` adds a part that changes with frequency.
    """
    random = np.random.default_rng([seed, 1])
    levels = lg_site_scatter * random.standard_normal((count, 1))
    levels = levels + lg_site_ripple * random.standard_normal((count, len(SITE_FREQUENCIES_HZ)))
    levels -= levels.mean(axis=0)
    stations = []
    for number, distance_km in enumerate(np.linspace(*distances_km, count)):
        position_deg = _away(centre_deg, distance_km, random.uniform(0, 2 * math.pi))
        pairs = tuple(zip(SITE_FREQUENCIES_HZ, levels[number].tolist(), strict=True))
        site = Site("XX", f"S{number + 1:02d}", *position_deg)
        stations.append(Station(site, pairs if lg_site_ripple else pairs[0][1]))
    return tuple(stations)


def random_quakes(
    count: int,
    *,
    mw: tuple[float, float] = (4.0, 5.5),
    depths_km: tuple[float, float] = (5.0, 40.0),
    radius_km: float = 40.0,
    stress_drop_mpa: float = 3.0,
    lg_stress_drop_scatter: float = 0.3,
    lg_stress_field: float = 0.0,
    patch_km: float = 200.0,
    centre_deg: tuple[float, float] = AVACHA_BAY_DEG,
    seed: int = 0,
) -> tuple[Quake, ...]:
    """One a day, spread evenly over a disc and over the ranges of Mw and depth.

    ``lg_stress_field`` is the deviation of the part of lg stress drop that neighbours share.
    """
    random, field = np.random.default_rng([seed, 2]), stress_pattern(patch_km, seed)
    quakes = []
    for number in range(count):
        away_km, azimuth = radius_km * math.sqrt(random.random()), random.uniform(0, 2 * math.pi)
        origin = Origin(
            FIRST_TIME_S + number * DAY_S,
            *_away(centre_deg, away_km, azimuth),
            round(random.uniform(*depths_km), 1),
        )
        size = round(random.uniform(*mw), 2)
        drop_mpa = stress_drop_mpa * 10 ** (lg_stress_drop_scatter * random.standard_normal())
        if lg_stress_field:
            score = float(field.at(origin.latitude_deg, origin.longitude_deg))
            drop_mpa *= 10 ** (lg_stress_field * score)
        name = f"simulated-{number + 1:04d}"
        quakes.append(Quake(name, origin, size, brune_corner_hz(size, drop_mpa)))
    return tuple(quakes)


def stress_pattern(patch_km: float, seed: int) -> Pattern:
    return Pattern(patch_km, (seed, 3))


def random_explosions(
    count: int,
    *,
    yields_kt: tuple[float, float] = (1.0, 100.0),
    lg_coupling_scatter: float = 0.08,
    centre_deg: tuple[float, float] = AVACHA_BAY_DEG,
    seed: int = 0,
) -> tuple[Explosion, ...]:
    """One a day at noon, at one test site. The moment is proportional to the yield."""
    random = np.random.default_rng([seed, 4])
    explosions = []
    for number in range(count):
        yield_kt = float(f"{math.exp(random.uniform(*np.log(yields_kt))):.3g}")
        away_km = TEST_SITE_RADIUS_KM * math.sqrt(random.random())
        origin = Origin(
            FIRST_TIME_S + (number + 0.5) * DAY_S,
            *_away(centre_deg, away_km, random.uniform(0, 2 * math.pi)),
            round(KILOTON_DEPTH_KM * yield_kt ** (1 / 3), 2),
        )
        lg_size = math.log10(yield_kt) + lg_coupling_scatter * random.standard_normal()
        mw, corner_hz = (
            round(KILOTON_MW + lg_size / 1.5, 2),
            KILOTON_CORNER_HZ / yield_kt ** (1 / 3),
        )
        name = f"simulated-explosion-{number + 1:04d}"
        explosions.append(Explosion(name, origin, mw, corner_hz, yield_kt))
    return tuple(explosions)


def _away(
    start_deg: tuple[float, float], distance_km: float, azimuth: float
) -> tuple[float, float]:
    """The point at a distance along a great circle."""
    latitude, arc = math.radians(start_deg[0]), math.radians(distance_km / KM_PER_DEGREE)
    north = math.sin(arc) * math.cos(azimuth)
    sine = math.sin(latitude) * math.cos(arc) + math.cos(latitude) * north
    east = math.atan2(
        math.sin(arc) * math.sin(azimuth),
        math.cos(latitude) * math.cos(arc) - math.sin(latitude) * north,
    )
    longitude_deg = (start_deg[1] + math.degrees(east) + 180) % 360 - 180
    return round(math.degrees(math.asin(sine)), 4), round(longitude_deg, 4)
