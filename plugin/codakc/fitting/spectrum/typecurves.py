"""Clusters of events, and the free-form curves that their codas share."""

import math
from collections.abc import Sequence

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.typecurves import Cluster, Departure
from codakc.fitting.typecurve import fit_typecurve
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin

CLUSTER_RADIUS_KM = 15.0
KNOT_RATIO = 1.3
LEAST_RECORDS = 5
# There are thousands of curves, and more steps would move them by far less than their errors.
STEPS = (2, 5)
# How far a true curve is expected to depart; a less certain departure is shrunk towards none.
EXPECTED_DEPARTURE = 0.1


def find_clusters(origins: Sequence[Origin], radius_km: float) -> list[Cluster]:
    """Spheres around the hypocentres with the most neighbours."""
    spheres = [
        Cluster(each.latitude_deg, each.longitude_deg, each.depth_km or 0.0, radius_km)
        for each in origins
    ]
    north, east = np.radians([(each.latitude_deg, each.longitude_deg) for each in spheres]).T
    surface = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    places_km = np.column_stack(
        [*np.degrees(surface) * KM_PER_DEGREE, [each.depth_km for each in spheres]]
    )
    inside = np.array([np.linalg.norm(places_km - each, axis=1) < radius_km for each in places_km])
    clusters = []
    while inside.size and (sizes := inside.sum(axis=1)).max() >= LEAST_RECORDS:
        clusters.append(spheres[sizes.argmax()])
        inside = inside & ~inside[sizes.argmax()]
    return clusters


def fit_departure(records: Integers, taus_s: Floats, residuals: Floats) -> Departure | None:
    """The common curve in some records' residuals, as far as enough of the records reach."""
    _, numbers = np.unique(records, return_inverse=True)
    ends_s = np.zeros(numbers.max(initial=0) + 1)
    np.maximum.at(ends_s, numbers, taus_s)
    if len(ends_s) < LEAST_RECORDS:
        return None
    first_s, last_s = float(taus_s.min()), float(np.sort(ends_s)[-3])
    if last_s < KNOT_RATIO * first_s:
        return None
    reached = taus_s <= last_s
    count = 1 + math.ceil(math.log(last_s / first_s, KNOT_RATIO))
    knots_s = np.geomspace(first_s, last_s, count)
    fit = fit_typecurve(
        numbers[reached], taus_s[reached], residuals[reached], knots_s, bend=0.03, steps=STEPS
    )
    shares = np.array([np.interp(taus_s[reached], knots_s, row).mean() for row in np.eye(count)])
    linking = np.eye(count) - shares
    variances = np.maximum(np.diag(linking @ fit.covariance @ linking.T), 0.0)
    shrinking = EXPECTED_DEPARTURE**2 / (EXPECTED_DEPARTURE**2 + variances)
    values = linking @ (shrinking * (linking @ fit.values))
    return Departure(knots_s, values, np.sqrt(fit.scatter**2 + variances))
