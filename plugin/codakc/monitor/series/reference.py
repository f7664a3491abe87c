"""ΔKc: each value against what the other stations say of the same event.

A plain network mean moves when a station opens, closes or goes wrong, and every residual moves
with it. So events and station levels are fitted together, and no station is its own reference.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.averages import group_medians, median, step_scatter

CLASS_RESOLUTION = 0.01
HUBER_SIGMAS = 1.5
REWEIGHTINGS = 4
# A station's scatter is drawn towards the network's with the weight of this many values.
SCATTER_PRIOR_VALUES = 10


@dataclass(frozen=True)
class Residuals:
    """``delta`` still holds the station's own level; ``sigma`` is its expected scatter."""

    delta: Floats
    sigma: Floats


def residuals(
    values: Floats, event: Integers, level: Integers, stations: list[slice], resolution: float
) -> Residuals:
    """Fit ``value = event + level``. Every event needs two values or more.

    ``level`` numbers the stretches over which a station is taken to be constant.
    ``resolution`` is the least scatter that is believed.
    """
    event = np.unique(event, return_inverse=True)[1]
    weight, sigma = np.ones(len(values)), np.ones(len(values))
    levels: Floats = np.zeros(level.max() + 1)
    for _ in range(REWEIGHTINGS):
        levels = _fit_levels(values, event, level, weight, levels)
        corrected = values - levels[level]
        misfit = corrected - _mean_of_others(corrected, event, weight)
        sigma = np.maximum(_station_scatter(misfit, stations), resolution)
        medians = group_medians(event, corrected, int(event.max()) + 1)
        off_centre = np.abs(corrected - medians[event]) / sigma
        weight = HUBER_SIGMAS / np.maximum(off_centre, HUBER_SIGMAS) / sigma**2

    # With fewer stations the reference is less certain.
    precision = 1 / sigma**2
    variance = sigma**2 + 1 / (np.bincount(event, precision)[event] - precision)
    for rows in stations:
        if rows.stop > rows.start:
            sigma[rows] *= np.sqrt(variance[rows] / variance[rows].mean())
    return Residuals(values - _mean_of_others(corrected, event, weight), sigma)


def _fit_levels(
    values: Floats, event: Integers, level: Integers, weight: Floats, guess: Floats
) -> Floats:
    """Weighted least squares with the event terms eliminated, by conjugate gradients."""
    size, event_weight = len(guess), np.bincount(event, weight)
    level_weight = np.bincount(level, weight, size)
    # A common shift of all levels is free; this holds it at zero.
    damping = 1e-9 * level_weight + 1e-12

    def within_events(column: Floats) -> Floats:
        centred = column - (np.bincount(event, weight * column) / event_weight)[event]
        return np.asarray(np.bincount(level, weight * centred, size), dtype=float)

    normal = LinearOperator((size, size), lambda x: within_events(x[level]) + damping * x)
    scaling = LinearOperator((size, size), lambda x: x / (level_weight + damping))
    levels: Floats = cg(normal, within_events(values), guess, M=scaling, atol=1e-12)[0]
    return levels


def _mean_of_others(values: Floats, event: Integers, weight: Floats) -> Floats:
    total = np.bincount(event, weight * values)[event] - weight * values
    return total / (np.bincount(event, weight)[event] - weight)


def _station_scatter(misfit: Floats, stations: list[slice]) -> Floats:
    own = [(rows, step_scatter(misfit[rows])) for rows in stations if rows.stop - rows.start > 1]
    network = median(np.array([scatter for _, scatter in own])) if own else 0.0
    sigma = np.full(len(misfit), network)
    for rows, scatter in own:
        share = 1 / (1 + SCATTER_PRIOR_VALUES / (rows.stop - rows.start - 1))
        sigma[rows] = np.sqrt(share * scatter**2 + (1 - share) * network**2)
    return sigma
