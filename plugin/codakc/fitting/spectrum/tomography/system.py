"""The linear system of one band: sites, the terms in distance, and 1/Q at the nodes.

Each event's own term is eliminated, which is the same as fitting all ratios between stations.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.spatial.distance import cdist

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.grid import EARTH_RADIUS_KM, ray_ends
from codakc.calibration.spectrum.path import DistancePath, distance_terms, lg_loss_per_km
from codakc.fitting.spectrum.ratios import DEPARTURE_SPREAD, SITE_SPREAD, Levels
from codakc.fitting.spectrum.tomography.rays import cover
from codakc.kernel.signal.averages import group_means

SPREADING_ERROR = 0.5
INVERSE_Q_ERROR = 0.004


@dataclass(frozen=True)
class Smoothing:
    """The anomalies of 1/Q are expected to be of this size, and alike over this distance."""

    spread: float
    correlation_km: float


@dataclass(frozen=True, eq=False)
class Normal:
    """Normal equations. Those of different events add."""

    matrix: Floats
    right: Floats

    def without(self, part: "Normal") -> "Normal":
        return Normal(self.matrix - part.matrix, self.right - part.right)


class System:
    """The first ``plain`` unknowns are the one-dimensional model, and the rest are nodes.

    Only nodes that a ray touches are unknowns. The others follow from them, in ``whole_map``.
    """

    def __init__(self, levels: Levels, path: DistancePath) -> None:
        self.values = levels.values
        self.events = np.unique(levels.events, return_inverse=True)[1]
        self.event_count = int(self.events.max()) + 1
        self.ends = ray_ends(levels.rays)
        self.coverage = cover(self.ends)
        self.touched = np.flatnonzero(self.coverage.density > 0)
        plain, self._plain_errors = _plain_columns(levels, path)
        self.plain = len(self._plain_errors)
        self.loss_per_km = lg_loss_per_km(path.frequency_hz)
        lateral = -self.loss_per_km * self.coverage.kilometres[:, self.touched]
        self.design = sparse.hstack([plain, lateral], format="csr")
        self._precisions: dict[float, Floats] = {}

    def normal(self, weights: Floats, chosen: Flags | slice = slice(None)) -> Normal:
        """Of all records, or of those of some events."""
        design, weights, events = self.design[chosen], weights[chosen], self.events[chosen]
        weighted = sparse.diags(weights) @ design
        owners = np.unique(events, return_inverse=True)[1]
        scales = np.bincount(owners, weights)[owners] ** -0.5
        sums = sparse.csr_matrix((scales, (owners, np.arange(len(owners))))) @ weighted
        matrix = (design.T @ weighted).toarray()
        for first in range(0, sums.shape[0], 2000):
            block = sums[first : first + 2000].toarray()
            matrix -= block.T @ block
        centred = self.values[chosen]
        centred = centred - group_means(owners, centred, weights, len(owners))[owners]
        return Normal(matrix, weighted.T @ centred)

    def factor(self, normal: Normal, smoothing: Smoothing | None) -> Any:
        """The Cholesky factor with the priors. Without a smoothing there is no map."""
        size = len(normal.right) if smoothing else self.plain
        matrix = normal.matrix[:size, :size].copy()
        matrix[np.diag_indices(self.plain)] += self._plain_errors**-2
        if smoothing:
            precision = self._precision(smoothing.correlation_km)
            matrix[self.plain :, self.plain :] += precision / smoothing.spread**2
        return linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve(self, normal: Normal, smoothing: Smoothing | None) -> Floats:
        factor = self.factor(normal, smoothing)
        solution, size = np.zeros(len(normal.right)), len(factor[0])
        solution[:size] = linalg.cho_solve(factor, normal.right[:size], check_finite=False)
        return solution

    def centred(self, values: Floats, weights: Floats) -> Floats:
        """Each record's value less the mean of its event."""
        return values - group_means(self.events, values, weights, self.event_count)[self.events]

    def whole_map(self, correlation_km: float) -> tuple[Floats, Floats]:
        """What turns the touched nodes into all nodes, and the share of variance that they fix."""
        correlations = np.exp(-self._distances_km / correlation_km)
        spreading = correlations @ self._precision(correlation_km)
        return spreading, (spreading * correlations).sum(axis=1)

    @cached_property
    def _distances_km(self) -> Floats:
        nodes = self.coverage.frame.nodes(self.coverage.shape).reshape(-1, 3)
        return np.asarray(EARTH_RADIUS_KM * cdist(nodes, nodes[self.touched]))

    def _precision(self, correlation_km: float) -> Floats:
        if correlation_km not in self._precisions:
            correlations = np.exp(-self._distances_km[self.touched] / correlation_km)
            self._precisions[correlation_km] = linalg.inv(correlations, check_finite=False)
        return self._precisions[correlation_km]


def _plain_columns(levels: Levels, path: DistancePath) -> tuple[Any, Floats]:
    """The columns of the sites, the table in distance, p and Q, and the widths of their priors."""
    codes, sites = np.unique(levels.site_codes, return_inverse=True)
    distances_km = np.array([ray.hypocentral_km for ray in levels.rays])
    table = [np.interp(distances_km, path.knots_km, row) for row in np.eye(len(path.knots_km))]
    columns = [
        sparse.csr_matrix((np.ones(len(sites)), (np.arange(len(sites)), sites))),
        np.column_stack([*table, *distance_terms(distances_km, path.frequency_hz)]),
    ]
    errors = [SITE_SPREAD] * len(codes) + [DEPARTURE_SPREAD] * len(table)
    errors += [SPREADING_ERROR, INVERSE_Q_ERROR / path.frequency_hz**0.5]
    return sparse.hstack(columns), np.array(errors)
