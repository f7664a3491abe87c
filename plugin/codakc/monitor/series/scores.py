"""Turn residuals into scores whose distribution is known, however heavy their tails."""

import numpy as np
from scipy.special import ndtri

from codakc.arrays import Floats
from codakc.kernel.signal.averages import median, step_scatter
from codakc.monitor.paper import grouped
from codakc.monitor.series.reference import Residuals

# A short series says little about its own tails, so it is ranked among the network's values too,
# which count for this many of its own.
NETWORK_VALUES = 300
# The same for the correlation between neighbours, in groups.
NETWORK_GROUPS = 50
# Among fewer groups than this, a step of the station's own would pass for that correlation.
OWN_FROM_GROUPS = 12


def normal_scores(residuals: Residuals, stations: list[slice]) -> list[Floats]:
    """For each station, the normal quantile of each value's rank."""
    standard = [
        (residuals.delta[rows] - median(residuals.delta[rows])) / residuals.sigma[rows]
        for rows in stations
    ]
    network = np.sort(np.concatenate(standard))
    scores = []
    for series in standard:
        order = np.argsort(series)
        ordered, rank = series[order], np.empty(len(series))
        rank[order] = _mid_ranks(ordered, ordered)
        rank[order] += _mid_ranks(ordered, network) * NETWORK_VALUES / len(network)
        scores.append(ndtri(rank / (len(series) + NETWORK_VALUES)))
    return scores


def variance_inflations(scores: list[Floats], group_size: int) -> list[float]:
    """How much more a group's mean varies than that of independent values: at least 1.

    What is left of swarms, and slow drifts of the sources, make neighbours alike.
    """
    ratios, weights = np.ones(len(scores)), np.zeros(len(scores))
    for station, series in enumerate(scores):
        groups = len(series) // group_size
        if groups > 2 and (single := step_scatter(series)) > 0:
            means = grouped(series, group_size).mean(axis=1)
            ratios[station] = group_size * (step_scatter(means) / single) ** 2
            weights[station] = groups - 1
    network = np.median(ratios[weights > 0]) if weights.any() else 1.0
    weights = np.maximum(weights - OWN_FROM_GROUPS, 0)
    blended = (weights * ratios + NETWORK_GROUPS * network) / (weights + NETWORK_GROUPS)
    return [max(1.0, float(each)) for each in blended]


def _mid_ranks(values: Floats, among: Floats) -> Floats:
    return (np.searchsorted(among, values, "left") + np.searchsorted(among, values, "right")) / 2
