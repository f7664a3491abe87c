"""Station terms: lg Ac100 = event + station, for the stations that events tie together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from codakc.arrays import Flags, Floats
from codakc.fitting.energy_class.data.readings import TooLittleDataError
from codakc.fitting.energy_class.terms.levels import Levels
from codakc.kernel.signal.averages import (
    biweights,
    clipped_sigma,
    group_means,
    group_medians,
    huber_weights,
    robust_sigma,
)
from codakc.textfiles import counted

LEAST_EVENTS = 3
# A few records can agree by chance, so their variance leans on that of a good network.
PRIOR_LG_SIGMA, PRIOR_FREEDOM = 0.05, 4
WILD = 0.1
OFF_THE_CURVE = "its clean coda lies outside the lapse times of the curve"
STEPS = (*[huber_weights] * 4, *[biweights] * 5)


@dataclass(frozen=True, kw_only=True, eq=False)
class Terms:
    """In lg amplitude. Stations and events without a value have NaN.

    ``residuals``, ``trust`` and ``weights`` (trust over variance) follow ``levels``, the records
    that took part. ``left_out`` says why a station has no term. ``lg_site_errors`` are against the
    reference; ``lg_own_errors`` are against the network, and so show in a station's residuals.
    """

    lg_sites: Floats
    lg_site_errors: Floats
    lg_own_errors: Floats
    lg_events: Floats
    lg_event_errors: Floats
    lg_station_sigma: float
    levels: Levels
    residuals: Floats
    trust: Floats
    weights: Floats
    left_out: Mapping[int, str]


def fit_terms(
    levels: Levels,
    within_variances: Floats,
    codes: Sequence[str],
    event_count: int,
    reference: int | None = None,
) -> Terms:
    """The terms against the ``reference`` station, or against their median.

    ``within_variances`` is what each record's readings and components add to its error.
    """
    kept, left_out = _tied_records(levels, codes, event_count, reference)
    levels, within = levels.where(kept), within_variances[kept]
    stations, station = np.unique(levels.station, return_inverse=True)
    event, values = levels.event, levels.lg_ac100
    # Each event and each station takes up a degree of freedom, which shrinks the residuals.
    sizes = np.bincount(event)[event]
    leverage = (1 - 1 / sizes) * (1 - 1 / np.bincount(station)[station])
    inflation = leverage**-0.5
    unknowns = len(np.unique(event)) + len(stations) - 1
    freedom = len(values) - unknowns

    sites: Floats = np.zeros(len(stations))
    for _ in range(4):
        events = group_medians(event, values - sites[station], event_count)
        sites = group_medians(station, values - events[event], len(stations))
    residuals = values - events[event] - sites[station]
    for weights_of in STEPS:
        seen = clipped_sigma(residuals * inflation, unknowns) ** 2 - within.mean()
        between = (freedom * max(seen, 0.0) + PRIOR_FREEDOM * PRIOR_LG_SIGMA**2) / (
            freedom + PRIOR_FREEDOM
        )
        sigmas = np.sqrt(between + within)
        scaled = residuals * inflation / sigmas
        scaled /= max(robust_sigma(scaled, unknowns), 0.7)
        # The floor keeps a level for an event whose records all disagree.
        trust = np.maximum(weights_of(scaled), 1e-6)
        weights = trust / sigmas**2
        table = sparse.csr_array((weights, (event, station)), (event_count, len(stations)))
        totals = np.bincount(event, weights, event_count)
        shares = sparse.csr_array((weights / totals[event], (event, station)), table.shape)
        normal = np.diag(np.bincount(station, weights)) - (table.T @ shares).toarray()
        covariance = np.linalg.pinv(normal, 1e-13, hermitian=True)
        spread = values - group_means(event, values, weights, event_count)[event]
        sites = covariance @ np.bincount(station, weights * spread)
        events = group_means(event, values - sites[station], weights, event_count)
        residuals = values - events[event] - sites[station]

    variances = np.diag(covariance)
    zero = float(np.median(sites))
    if reference is not None:
        at = int(np.searchsorted(stations, reference))
        zero, variances = sites[at], variances + variances[at] - 2 * covariance[at]
    lg_sites, errors, own_errors = np.full((3, len(codes)), np.nan)
    own_errors[stations] = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    lg_sites[stations], errors[stations] = sites - zero, np.sqrt(np.maximum(variances, 0.0))
    return Terms(
        lg_sites=lg_sites,
        lg_site_errors=errors,
        lg_own_errors=own_errors,
        lg_events=events + zero,
        lg_event_errors=np.where(totals > 0, totals, np.nan) ** -0.5,
        lg_station_sigma=float(np.sqrt(between)),
        levels=levels,
        residuals=residuals,
        trust=trust,
        weights=weights,
        left_out=left_out,
    )


def _tied_records(
    levels: Levels, codes: Sequence[str], event_count: int, reference: int | None
) -> tuple[Flags, dict[int, str]]:
    """The records of the reference's group of stations, or of the group with the most records."""
    kept = np.ones(len(levels.event), dtype=bool)
    left_out = dict.fromkeys(range(len(codes)), OFF_THE_CURVE)
    others = "other"
    while True:
        kept &= np.bincount(levels.event[kept], minlength=event_count)[levels.event] > 1
        shared = np.bincount(levels.station[kept], minlength=len(codes))
        for station in np.unique(levels.station).tolist():
            if shared[station] < LEAST_EVENTS and left_out[station] == OFF_THE_CURVE:
                left_out[station] = (
                    f"shares {counted(shared[station], 'event')} with {others} stations, "
                    f"and needs {LEAST_EVENTS}"
                )
        few = kept & (shared[levels.station] < LEAST_EVENTS)
        if not few.any():
            break
        kept &= ~few
        others = "calibrated"
    if not kept.any():
        raise TooLittleDataError(
            f"station terms need two stations with clean coda of the same {LEAST_EVENTS} events, "
            "and no two have that"
        )
    if reference is not None and not shared[reference]:
        raise TooLittleDataError(f"the reference {codes[reference]}: {left_out[reference]}")

    links = (levels.station[kept], len(codes) + levels.event[kept])
    size = len(codes) + event_count
    graph = sparse.csr_matrix((np.ones(len(links[0])), links), (size, size))
    groups = connected_components(graph, directed=False)[1][: len(codes)]
    chosen = np.bincount(groups, shared).argmax() if reference is None else groups[reference]
    partner = codes[int(np.argmax(np.where(groups == chosen, shared, 0)))]
    for station in np.flatnonzero(shared).tolist():
        if groups[station] == chosen:
            del left_out[station]
        else:
            left_out[station] = f"its group of stations shares no event with the group of {partner}"
    return kept & (groups[levels.station] == chosen), left_out
