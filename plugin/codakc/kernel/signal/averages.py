"""Means, medians and spreads, most of which a minority of wild values cannot move."""

import math

import numpy as np

from codakc.arrays import Floats, Integers

# Each keeps 95 % of the efficiency of least squares on Gaussian errors.
HUBER_LIMIT = 1.345
BIWEIGHT_LIMIT = 4.685
MAD_TO_SIGMA = 1.4826
IQR_TO_SIGMA = 1 / 1.349
# The standard error of a median over that of a mean, for normal scatter.
MEDIAN_ERROR_RATIO = math.sqrt(math.pi / 2)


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


def mean_of(values: Floats) -> float:
    """The mean of a few values in a row."""
    numbers: list[float] = values.tolist()
    return sum(numbers) / len(numbers)


def mean_row(rows: Floats) -> Floats:
    """The mean of each column."""
    return np.asarray(np.add.reduce(rows) / len(rows))


def median(values: Floats) -> float:
    """As a plain float."""
    return float(np.median(values))


def step_scatter(series: Floats) -> float:
    """The standard deviation from successive differences, which steps and bays leave alone."""
    differences = np.abs(np.diff(series))
    # Clipped squares and not a median alone: classes are often rounded to a tenth.
    limit = 3 * max(MAD_TO_SIGMA * median(differences), float(np.quantile(differences, 0.75)))
    return math.sqrt(float(np.mean(np.minimum(differences, limit) ** 2)) / 2)


def median_difference(inside: Floats, outside: Floats) -> tuple[float, float]:
    """One median less the other, and its standard error."""
    spread = [step_scatter(each) for each in (inside, outside)]
    # A few values may agree by luck, so the smaller sample is no steadier than the larger.
    floor = spread[1] if len(outside) > len(inside) else spread[0]
    variance = sum(
        max(sigma, floor) ** 2 / len(each)
        for sigma, each in zip(spread, (inside, outside), strict=True)
    )
    return median(inside) - median(outside), MEDIAN_ERROR_RATIO * math.sqrt(variance)


def within(values: Floats, low: float, high: Floats | float) -> Floats:
    """Like ``np.clip``, whose checks cost more than the work on so few values."""
    return np.asarray(np.minimum(np.maximum(values, low), high))
