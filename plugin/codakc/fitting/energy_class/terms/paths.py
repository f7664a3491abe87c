"""Path terms: the part of a station's residual that follows the source's position and depth.

Each station gets a damped gradient. The damping is the one that best predicts records left out
one at a time, and where none predicts better than no gradient at all, there are no path terms.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.energy_class.paths import PathTerm, fading, offsets_km
from codakc.fitting.energy_class.data.readings import Readings, Source
from codakc.fitting.energy_class.data.zones import middle_longitude_deg
from codakc.fitting.energy_class.terms.stations import Terms

LEAST_EVENTS = 8
# What one standard deviation of the source's position is expected to do to lg amplitude at 100 s.
DAMPINGS = (0.003, 0.006, 0.012, 0.025, 0.05)
LEAST_VARIANCE_GAIN = 0.01
# Sources that differ by less than their location errors say nothing of a gradient.
LEAST_SPREAD_KM = 2.0


def fit_paths(sources: Sequence[Source], terms: Terms) -> dict[int, PathTerm]:
    """By station number, from the residuals of a fit without them."""
    levels, fadings = terms.levels, terms.levels.fadings
    origins = [sources[event].origin for event in np.unique(levels.event)]
    latitude_deg = float(np.mean([origin.latitude_deg for origin in origins]))
    longitude_deg = middle_longitude_deg(origins)
    places_km = np.array([offsets_km(each.origin, latitude_deg, longitude_deg) for each in sources])
    depth_km = float(places_km[levels.event, 2].mean())
    places_km = places_km[levels.event] - (0, 0, depth_km)
    variances = places_km.var(axis=0)
    across_km = np.sqrt(variances[0] + variances[1])
    spreads_km = np.maximum([across_km, across_km, np.sqrt(variances[2])], LEAST_SPREAD_KM)
    design = np.c_[places_km / spreads_km * fadings[:, None], np.ones(len(fadings))]
    stations = {
        station: np.flatnonzero(levels.station == station)
        for station in np.flatnonzero(np.bincount(levels.station) >= LEAST_EVENTS).tolist()
    }

    def solve(rows: Integers, damping: float) -> tuple[Floats, float]:
        """The gradient, and the weighted squares of the residuals of records left out."""
        own, weights, residuals = design[rows], terms.weights[rows], terms.residuals[rows]
        inverse = np.linalg.inv(own.T @ (own * weights[:, None]) + np.diag([damping**-2] * 3 + [0]))
        solution = inverse @ own.T @ (weights * residuals)
        leverage = np.minimum(weights * np.sum(own @ inverse * own, axis=1), 0.99)
        return solution[:3], float(weights @ ((residuals - own @ solution) / (1 - leverage)) ** 2)

    def misfit(damping: float) -> float:
        return sum(solve(rows, damping)[1] for rows in stations.values())

    damping = min(DAMPINGS, key=misfit)
    if not misfit(damping) < (1 - LEAST_VARIANCE_GAIN) * misfit(1e-9):
        return {}
    return {
        station: PathTerm(
            latitude_deg=latitude_deg,
            longitude_deg=longitude_deg,
            depth_km=depth_km,
            lg_per_km=tuple((solve(rows, damping)[0] / spreads_km).tolist()),
            least_km=tuple(places_km[rows].min(axis=0).round(1).tolist()),
            most_km=tuple(places_km[rows].max(axis=0).round(1).tolist()),
        )
        for station, rows in stations.items()
    }


def less_paths(readings: Readings, values: Floats, paths: Mapping[int, PathTerm]) -> Floats:
    lg_at_100 = np.zeros(len(readings.event))
    for station, path in paths.items():
        own = np.flatnonzero(readings.station == station)
        events, which = np.unique(readings.event[own], return_inverse=True)
        of_events = [path.lg_at_100(readings.sources[event].origin) for event in events]
        lg_at_100[own] = np.array(of_events)[which]
    return values - lg_at_100[readings.envelope] * fading(readings.times_s)
