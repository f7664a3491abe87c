"""Path and site terms of one band, from ratios between stations.

A free term for each event is the same as fitting every station-to-station ratio, and cheaper.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.spectrum.path import DistancePath, PathTerm, distance_terms
from codakc.fitting.least_squares import Equations, Term
from codakc.kernel.signal.averages import biweights, huber_weights, robust_sigma
from codakc.kernel.signal.bands import Band
from codakc.kernel.signal.geometry import Ray

KNOT_RATIO = 1.4
# Priors, in lg amplitude. They decide only what the ratios leave open.
SITE_SPREAD = 0.3
DEPARTURE_SPREAD = 0.03
SOURCE_GUESS_ERROR = 0.4
LEAST_SCATTER = 0.01
UNKNOWN_SCATTER = 0.1
# Few records fit too well, so their scatter leans on that figure as if it came from so many.
SCATTER_PRIOR_RECORDS = 5.0
LEAST_SITE_RECORDS = 2
HUBER_STEPS, STEPS = 4, 8


@dataclass(frozen=True, eq=False)
class Levels:
    """One band's levels, an entry a record.

    ``source_guesses`` is by event: the lg spectrum that a known moment implies, or NaN.
    """

    band: Band
    events: Integers
    site_codes: Sequence[str]
    rays: Sequence[Ray]
    values: Floats
    errors: Floats
    source_guesses: Floats


@dataclass(frozen=True, eq=False)
class PathFit:
    """``scatter`` is what a station's level varies by, beyond the randomness of its envelope."""

    path: PathTerm
    sites: Mapping[str, float]
    scatter: float


PathFitter = Callable[[Levels], PathFit]


def linked(events: Integers, site_codes: Sequence[str]) -> Flags:
    """The records of the largest group of sites that share events, and have enough records."""
    _, sites, sizes = np.unique(site_codes, return_inverse=True, return_counts=True)
    enough = sizes[sites] >= LEAST_SITE_RECORDS
    if not enough.any():
        return np.asarray(enough)
    size = len(sizes) + int(events.max()) + 1
    ends = (sites[enough], len(sizes) + events[enough])
    graph = sparse.coo_matrix((np.ones(enough.sum()), ends), shape=(size, size))
    groups = connected_components(graph, directed=False)[1][sites]
    return np.asarray(enough & (groups == np.bincount(groups[enough]).argmax()))


def fit_distance_path(levels: Levels) -> PathFit:
    """Solve for events, sites and the one-dimensional path together, robustly."""
    distances_km = np.array([ray.hypocentral_km for ray in levels.rays])
    nearest_km, farthest_km = distances_km.min(), 1.001 * distances_km.max()
    knot_count = 1 + math.ceil(math.log(farthest_km / nearest_km, KNOT_RATIO))
    knots_km = np.geomspace(nearest_km, farthest_km, knot_count)
    codes, sites = np.unique(levels.site_codes, return_inverse=True)
    sizes = [len(levels.source_guesses), len(codes), knot_count, 1, 1, 1]
    event_at, site_at, knot_at, p_at, q_at, offset_at = np.split(
        np.arange(sum(sizes)), np.cumsum(sizes)[:-1]
    )
    frequency_hz = levels.band.centre_hz
    spreading, attenuation = distance_terms(distances_km, frequency_hz)
    left = np.clip(np.searchsorted(knots_km, distances_km) - 1, 0, knot_count - 2)
    share = (distances_km - knots_km[left]) / np.diff(knots_km)[left]
    terms: list[Term] = [
        (event_at[levels.events], 1.0),
        (site_at[sites], 1.0),
        (knot_at[left], 1 - share),
        (knot_at[left + 1], share),
        (p_at, spreading),
        (q_at, attenuation),
    ]
    guessed = np.flatnonzero(np.isfinite(levels.source_guesses))
    # Each event's and each site's term takes a degree of freedom from its records.
    freedom = 1 - 1 / np.bincount(levels.events)[levels.events]
    freedom *= 1 - 1 / np.bincount(sites)[sites]
    telling = freedom > 0

    scatter, trust = UNKNOWN_SCATTER, np.ones(len(sites))
    for step in range(STEPS):
        errors = np.hypot(scatter, levels.errors)
        equations = Equations(sum(sizes))
        equations.add(terms, levels.values, errors / np.sqrt(trust))
        # The paper's first step. With a single station it is all that there is.
        equations.add(
            [(event_at[guessed], 1.0), (offset_at, -1.0)],
            levels.source_guesses[guessed],
            SOURCE_GUESS_ERROR,
        )
        equations.expect(np.append(event_at, offset_at), 0.0, 1e3)
        equations.expect(site_at, 0.0, SITE_SPREAD)
        equations.expect(knot_at, 0.0, DEPARTURE_SPREAD)
        equations.expect(p_at, 0.3, 0.5)
        equations.expect(q_at, 0.002 / frequency_hz**0.5, 0.004 / frequency_hz**0.5)
        solution = equations.solve()
        residuals = levels.values - sum(solution[unknown] * entry for unknown, entry in terms)
        if telling.sum() < 10:
            break
        residuals = residuals / np.sqrt(np.where(telling, freedom, 1.0))
        scatter = excess_scatter(residuals[telling], levels.errors[telling])
        scaled = residuals / np.hypot(scatter, levels.errors)
        trust = np.maximum((huber_weights if step < HUBER_STEPS else biweights)(scaled), 1e-3)
    lean = SCATTER_PRIOR_RECORDS / (SCATTER_PRIOR_RECORDS + freedom.sum())
    scatter = math.sqrt(scatter**2 + lean * (UNKNOWN_SCATTER**2 - scatter**2))
    path = DistancePath(
        frequency_hz, solution[p_at[0]], solution[q_at[0]], knots_km, solution[knot_at]
    )
    return PathFit(
        path, dict(zip(codes.tolist(), solution[site_at].tolist(), strict=True)), scatter
    )


def excess_scatter(residuals: Floats, errors: Floats) -> float:
    """What must be added to the known errors to explain the residuals' robust spread."""
    trials: list[float] = np.geomspace(LEAST_SCATTER, 1.0, 80).tolist()
    first = bisect_left(trials, -1.0, key=lambda x: -robust_sigma(residuals / np.hypot(x, errors)))
    return float(trials[min(first, len(trials) - 1)])
