"""Estimates that a minority of wild values cannot move."""

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.consensus import MAD_TO_SIGMA

# Each keeps 95 % of the efficiency of least squares on Gaussian errors.
HUBER_LIMIT = 1.345
BIWEIGHT_LIMIT = 4.685


def robust_sigma(residuals: Floats, unknowns: int = 0) -> float:
    """The standard deviation of residuals about zero, from their median size.

    A robust fit can meet as many values exactly as it has ``unknowns``: so many are passed over.
    """
    sizes = np.sort(np.abs(residuals))[unknowns:] if unknowns else np.abs(residuals)
    return MAD_TO_SIGMA * float(np.median(sizes))


def clipped_sigma(residuals: Floats, unknowns: int = 0) -> float:
    """The standard deviation about zero of all but the wild residuals: heavy tails do count."""
    if not len(residuals):
        return 0.0
    tame = np.abs(residuals) <= BIWEIGHT_LIMIT * robust_sigma(residuals, unknowns)
    return float(np.sqrt(np.mean(residuals[tame] ** 2)))


def robust_mean(values: Floats) -> float:
    """One biweight step from the median."""
    offsets = values - np.median(values)
    weights = biweights(offsets / max(robust_sigma(offsets), 1e-9))
    return float(np.average(values, weights=weights))


def huber_weights(scaled: Floats) -> Floats:
    """Bounds the pull of a residual, given in standard deviations. Safe from any start."""
    return HUBER_LIMIT / np.maximum(np.abs(scaled), HUBER_LIMIT)


def biweights(scaled: Floats) -> Floats:
    """Takes all pull from a wild residual, given in standard deviations. Needs a fair start."""
    return np.asarray(np.maximum(1 - (scaled / BIWEIGHT_LIMIT) ** 2, 0.0) ** 2)


def group_means(groups: Integers, values: Floats, weights: Floats, count: int) -> Floats:
    """The weighted mean of each of ``count`` groups; NaN for one without weight."""
    totals = np.bincount(groups, weights, count)
    sums = np.bincount(groups, weights * values, count)
    return np.asarray(np.divide(sums, totals, out=np.full(count, np.nan), where=totals > 0))


def group_medians(groups: Integers, values: Floats, count: int) -> Floats:
    """The median of each of ``count`` groups; NaN for an empty one."""
    sizes = np.bincount(groups, minlength=count)
    filled = sizes > 0
    firsts = (np.cumsum(sizes) - sizes)[filled]
    ordered = values[np.lexsort((values, groups))]
    medians = np.full(count, np.nan)
    lower, upper = firsts + (sizes[filled] - 1) // 2, firsts + sizes[filled] // 2
    medians[filled] = (ordered[lower] + ordered[upper]) / 2
    return medians
