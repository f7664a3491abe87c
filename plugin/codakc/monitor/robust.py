"""Small estimators that a few wild values do not move."""

import math

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.consensus import MAD_TO_SIGMA

IQR_TO_SIGMA = 1 / 1.349
# The standard error of a median over that of a mean, for normal scatter.
MEDIAN_ERROR_RATIO = math.sqrt(math.pi / 2)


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
    floor = spread[len(outside) > len(inside)]
    variance = sum(
        max(sigma, floor) ** 2 / len(each)
        for sigma, each in zip(spread, (inside, outside), strict=True)
    )
    return median(inside) - median(outside), MEDIAN_ERROR_RATIO * math.sqrt(variance)
