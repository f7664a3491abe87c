"""How far the stations' levels wander in ordinary times.

Gusev (1995) found such wandering at every station. It is real, and significant in a long series,
so an anomaly has to stand out from it as well as from the scatter.
"""

import math

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.averages import MAD_TO_SIGMA, median, step_scatter
from codakc.monitor.paper import grouped

FEWEST_GROUPS = 20
FEWEST_STATIONS = 3
LAGS = 6
# A step spoils the differences that span it: at most this share of them.
LONGEST_LAG_SHARE = 0.15
CLIP_SIGMAS = 2.5


def background_rms(stations: list[Floats], group_size: int) -> float:
    """The rms wandering of the median station, beyond its scatter; 0 if the series are short."""
    variances = [
        _slow_variance(series, group_size)
        for series in stations
        if len(series) >= FEWEST_GROUPS * group_size
    ]
    if len(variances) < FEWEST_STATIONS:
        return 0.0
    return math.sqrt(max(median(np.array(variances)), 0.0))


def _slow_variance(series: Floats, group_size: int) -> float:
    table = grouped(series, group_size)
    centres, limit = np.median(table, axis=1, keepdims=True), CLIP_SIGMAS * step_scatter(series)
    table = np.clip(table, centres - limit, centres + limit)
    means = table.mean(axis=1)
    lags = np.ceil(np.linspace(0, LONGEST_LAG_SHARE * len(means), LAGS + 1)[1:]).astype(int)
    differences = np.concatenate([means[lag:] - means[:-lag] for lag in lags])
    total = (MAD_TO_SIGMA * median(np.abs(differences))) ** 2 / 2
    return total - float(table.var(axis=1, ddof=1).mean()) / group_size
