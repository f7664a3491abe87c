"""The statistics of Gusev (1995), as published. They describe; detection.py decides."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from codakc.arrays import Flags, Floats
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.averages import IQR_TO_SIGMA, MEDIAN_ERROR_RATIO

FREQUENCY_HZ, LAPSE_S, QUALITY_FACTOR = 1.1, 100.0, 150.0
# The lg amplitude that the normal medium takes from the coda: about 1.
NORMAL_LG_LOSS = math.log10(math.e) * math.pi * FREQUENCY_HZ * LAPSE_S / QUALITY_FACTOR
NORMAL_ALPHA_PER_S = 0.0006


@dataclass(frozen=True)
class Groups:
    """Successive groups without overlap. ``error`` is the standard error of the median."""

    time_s: Floats
    median: Floats
    iqr: Floats
    error: Floats


@dataclass(frozen=True)
class Test:
    """A statistic and its p value."""

    statistic: float
    p: float


def grouped(series: Floats, size: int) -> Floats:
    """A row for each whole group."""
    return series[: len(series) // size * size].reshape(-1, size)


def groups_of(time_s: Floats, series: Floats, size: int) -> Groups:
    """The groups of those values that are known."""
    known = np.isfinite(series)
    if known.sum() < size:
        return Groups(*np.empty((4, 0)))
    low, middle, high = np.quantile(grouped(series[known], size), [0.25, 0.5, 0.75], axis=1)
    error = MEDIAN_ERROR_RATIO * IQR_TO_SIGMA * (high - low) / math.sqrt(size)
    return Groups(np.median(grouped(time_s[known], size), axis=1), middle, high - low, error)


def f_ratio(series: Floats, size: int) -> Test | None:
    """Variance between groups over that within them: is there any change at all?"""
    table = grouped(series, size)
    count = len(table)
    if count < 2 or (within := table.var(axis=1, ddof=1).mean()) < 1e-12:
        return None
    ratio = size * table.mean(axis=1).var(ddof=1) / within
    return Test(float(ratio), float(fdtrc(count - 1, count * (size - 1), ratio)))


def kolmogorov_smirnov(series: Floats, inside: Flags, normal: Flags, size: int) -> Test | None:
    """Anomalous against normal groups, with p multiplied by the square of the number of groups."""
    from scipy.stats import ks_2samp  # Slow to load, and most runs find no anomaly.

    table = grouped(series, size)
    anomalous = grouped(inside.astype(float), size).mean(axis=1) >= 0.5
    others = (grouped(normal.astype(float), size).mean(axis=1) > 0.5) & ~anomalous
    if not anomalous.any() or not others.any():
        return None
    samples = table[anomalous].ravel(), table[others].ravel()
    # The exact p takes time in proportion to the product of the sizes.
    test = ks_2samp(*samples, method="exact" if table.size <= 2000 else "asymp")
    return Test(float(test.statistic), min(1.0, float(test.pvalue) * len(table) ** 2))


def attenuation_change(shift: float) -> float:
    """The relative rise in attenuation that would shift the class so far: 0.31 for -0.5."""
    return -shift / CLASS_PER_LG_AMPLITUDE / NORMAL_LG_LOSS
