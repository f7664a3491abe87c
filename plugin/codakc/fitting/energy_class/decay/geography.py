"""Which paths resemble each other: those between neighbouring sources and neighbouring stations."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.energy_class.paths import PathNodes, hypocentres, likeness, points_km
from codakc.fitting.energy_class.data.readings import Readings

MOST_NODES = 32
MOST_STATION_PATTERNS = 24
# Likeness fades over twice the spread of the places, but not within their location errors.
REACH_IN_SPREADS, LEAST_REACH_KM = 2.0, 5.0
# Choosing among more points takes long, and finds no better nodes.
MOST_CANDIDATES = 500
# What neighbouring stations share for all sources, against what changes with the source.
REGIONAL_SIZE = 1.5


@dataclass(frozen=True, eq=False)
class Geography:
    """A path term is a sum of products of a station pattern and a source pattern.

    With independent weights of one size, these sums have the correlations of ``likeness``. The
    first source pattern is constant, and the others average to zero over the events.
    """

    nodes: PathNodes
    of_stations: Floats
    of_nodes: Floats
    of_events: Floats


def geography_of(readings: Readings) -> Geography:
    origins, heard = [each.origin for each in readings.sources], np.unique(readings.event)
    places = hypocentres(origins)[heard]
    nodes = PathNodes(places[_typical(points_km(places))], _reach_km(places))
    shares = nodes.shares(origins)
    patterns = _patterns(nodes.places, nodes.reach_km, MOST_NODES)
    patterns -= shares[heard].mean(axis=0) @ patterns
    of_nodes = np.c_[np.full(len(patterns), REGIONAL_SIZE), patterns]
    sites = np.array([(site.latitude_deg, site.longitude_deg, 0.0) for site in readings.sites])
    of_stations = _patterns(sites, _reach_km(sites), MOST_STATION_PATTERNS)
    return Geography(nodes, of_stations, of_nodes, shares @ of_nodes)


def _reach_km(places: Floats) -> float:
    spread_km = float(np.sqrt(points_km(places).var(axis=0).sum()))
    return max(LEAST_REACH_KM, round(REACH_IN_SPREADS * spread_km, 1))


def _patterns(places: Floats, reach_km: float, most: int) -> Floats:
    """The largest principal components of the likeness, a column for each."""
    variances, directions = np.linalg.eigh(likeness(places, places, reach_km))
    return np.asarray((directions * np.sqrt(np.maximum(variances, 0.0)))[:, -most:])


def _typical(points: Floats) -> Integers:
    """Points that stand for all: each is the one that leaves the least distance to cover."""
    step = -(-len(points) // MOST_CANDIDATES)
    apart_km = np.linalg.norm(points[::step, None] - points[::step], axis=2)
    chosen: list[int] = []
    nearest_km = np.full(len(apart_km), np.inf)
    while len(chosen) < MOST_NODES and nearest_km.max() > 0:
        chosen.append(int(np.minimum(apart_km, nearest_km).sum(axis=1).argmin()))
        nearest_km = np.minimum(nearest_km, apart_km[chosen[-1]])
    return np.array([step * number for number in sorted(chosen)])
