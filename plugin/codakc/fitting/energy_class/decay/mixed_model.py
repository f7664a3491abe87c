"""The normal equations of all stations' departures and path terms together.

    reading = station(t) + path × fading(t) + event level and slope + record level and bends + noise

Everything is linear between common knots. What belongs to one record or one event is random and is
eliminated, so the unknowns are the stations' values at the knots, and the path weights.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from codakc.arrays import Floats
from codakc.calibration.energy_class.paths import fading
from codakc.fitting.energy_class.data.readings import Readings
from codakc.fitting.energy_class.decay.geography import Geography
from codakc.fitting.typecurve import Grid

# Standard deviations, as shares of the scatter of readings about their record's level.
NOISE, RECORD_LEVEL, RECORD_BEND, EVENT_SLOPE = 0.75, 0.15, 0.35, 0.6
# A record's bends last this long, in natural logarithms of lapse time.
BEND_LENGTH = 0.5
# In lg amplitude: the levels of stations and events are as good as free.
FREE = 10.0
EVENTS_AT_ONCE = 500


@dataclass(frozen=True)
class Sizes:
    """Expected sizes in lg amplitude: a departure's change while lapse time grows by a factor e,
    and a path term at 100 s. Zero means that there is none."""

    step: float = 0.0
    path: float = 0.0


class MixedModel:
    """``weights`` follow the readings. Where a record's ``trust`` is 0, only its shape counts."""

    def __init__(
        self,
        readings: Readings,
        values: Floats,
        knots_s: Floats,
        geography: Geography,
        *,
        sigma: float,
        weights: Floats,
        trust: Floats,
    ) -> None:
        self.knots_s, self.geography, self.fadings = knots_s, geography, fading(knots_s)
        self.event, self.station = map(readings.of_records, (readings.event, readings.station))
        self.shape = len(readings.sites), len(knots_s)
        self.path_shape = geography.of_stations.shape[1], geography.of_events.shape[1]
        self.first_path = self.shape[0] * self.shape[1]
        size = self.first_path + self.path_shape[0] * self.path_shape[1]
        self.normal, self.right_side = np.zeros((size, size)), np.zeros(size)
        grid = Grid(readings.record[readings.envelope], readings.times_s, knots_s, len(self.event))
        normals, sides = _of_records(grid, values, weights / (NOISE * sigma) ** 2)
        ln_s = np.log(knots_s / 100)
        bends = RECORD_BEND**2 * np.exp(-0.5 * ((ln_s[:, None] - ln_s) / BEND_LENGTH) ** 2)
        own = sigma**2 * (bends + (RECORD_LEVEL**2 / np.maximum(trust, 1e-6))[:, None, None])
        both = np.linalg.solve(np.eye(len(knots_s)) + normals @ own, np.dstack([normals, sides]))
        self._add_stations(both[..., :-1], both[..., -1])
        trends = np.c_[np.full(len(ln_s), FREE), EVENT_SLOPE * sigma * ln_s]
        for first in range(0, self.event.max() + 1, EVENTS_AT_ONCE):
            self._remove_events(first, trends, both)

    def evidence(self, sizes: Sizes) -> float:
        """ln of the marginal likelihood, less a constant."""
        root, ln_prior = self._factor(sizes)
        whitened = linalg.solve_triangular(root, self.right_side[: len(root)], lower=True)
        return float(whitened @ whitened / 2 - np.log(np.diag(root)).sum() + ln_prior)

    def solve(self, sizes: Sizes, levers: Floats) -> tuple[Floats, Floats, Floats]:
        """For each station: its values at the knots, its path term at the nodes, and the standard
        error of the product of its values with its row of ``levers``."""
        root, _ = self._factor(sizes)
        found = np.zeros(len(self.right_side))
        found[: len(root)] = linalg.cho_solve((root, True), self.right_side[: len(root)])
        paths = self.geography.of_stations @ found[self.first_path :].reshape(self.path_shape)
        # The constant pattern is the same for every source, so it belongs to the departure.
        regional = self.geography.of_nodes[0, 0] * self.fadings
        values = found[: self.first_path].reshape(self.shape) + np.outer(paths[:, 0], regional)
        on_paths = np.zeros((len(levers), *self.path_shape))
        on_paths[..., 0] = self.geography.of_stations * (levers @ regional)[:, None]
        rows = np.c_[linalg.block_diag(*levers), on_paths.reshape(len(levers), -1)]
        spread = linalg.solve_triangular(root, rows.T[: len(root)], lower=True)
        at_nodes = paths[:, 1:] @ self.geography.of_nodes[:, 1:].T
        return values, at_nodes, np.linalg.norm(spread, axis=0)

    def _factor(self, sizes: Sizes) -> tuple[Floats, float]:
        """The Cholesky factor with the priors, and half the ln of their determinant."""
        (stations, knots), step = self.shape, max(sizes.step, 1e-4)
        size = len(self.normal) if sizes.path else self.first_path
        normal = self.normal[:size, :size].copy()
        # A departure is a random walk in the logarithm of lapse time.
        walk = np.diff(np.eye(knots), axis=0) / np.sqrt(np.diff(np.log(self.knots_s)))[:, None]
        prior = walk.T @ walk / step**2 + 1 / (FREE * knots) ** 2
        for first in range(0, self.first_path, knots):
            normal[first : first + knots, first : first + knots] += prior
        paths, path = np.arange(self.first_path, size), sizes.path or 1.0
        normal[paths, paths] += path**-2
        ln_prior = -stations * (knots - 1) * np.log(step) - len(paths) * np.log(path)
        return linalg.cholesky(normal, lower=True, overwrite_a=True, check_finite=False), ln_prior

    def _add_stations(self, normals: Floats, sides: Floats) -> None:
        (stations, knots), paths = self.shape, slice(self.first_path, None)
        among_sources = np.zeros((stations, self.path_shape[1], self.path_shape[1]))
        patterns = self.geography.of_stations
        for station in np.unique(self.station).tolist():
            own, at = self.station == station, slice(station * knots, (station + 1) * knots)
            sources, faded = self.geography.of_events[self.event[own]], normals[own] @ self.fadings
            self.normal[at, at] = normals[own].sum(axis=0)
            self.normal[at, paths] = np.kron(patterns[station], faded.T @ sources)
            self.normal[paths, at] = self.normal[at, paths].T
            among_sources[station] = sources.T * (faded @ self.fadings) @ sources
            self.right_side[at] = sides[own].sum(axis=0)
            self.right_side[paths] += np.kron(
                patterns[station], sides[own] @ self.fadings @ sources
            )
        block = np.einsum("si,sj,skl->ikjl", patterns, patterns, among_sources, optimize=True)
        self.normal[paths, paths] = block.reshape(self.normal[paths, paths].shape)

    def _remove_events(self, first: int, trends: Floats, both: Floats) -> None:
        """``trends`` has an event's level and slope, of one standard deviation, at the knots."""
        own = (self.event >= first) & (self.event < first + EVENTS_AT_ONCE)
        events, event = np.unique(self.event[own], return_inverse=True)
        if not len(events):
            return
        by_station = np.zeros((len(events), 2, self.shape[0], self.shape[1] + 1))
        by_station[event, :, self.station[own]] = trends.T @ both[own]
        coupling, sides = by_station[..., :-1], by_station[..., -1].sum(axis=2)
        with_paths = np.einsum(
            "eti,ek->etik",
            coupling @ self.fadings @ self.geography.of_stations,
            self.geography.of_events[events],
        )
        rows = np.dstack([each.reshape(len(events), 2, -1) for each in (coupling, with_paths)])
        roots = np.linalg.cholesky(coupling.sum(axis=2) @ trends + np.eye(2))
        whitened = (np.linalg.inv(roots) @ np.dstack([rows, sides])).reshape(2 * len(events), -1)
        products = whitened.T @ whitened
        self.normal -= products[:-1, :-1]
        self.right_side -= products[:-1, -1]


def _of_records(grid: Grid, values: Floats, precisions: Floats) -> tuple[Floats, Floats]:
    """Each record's own normal equations for a curve through the knots."""

    def summed(at_left: Floats, at_right: Floats) -> Floats:
        count = grid.record_count * grid.size
        sums = np.bincount(grid.cells, at_left, count)
        sums += np.bincount(grid.cells + 1, at_right, count)
        return np.asarray(sums, dtype=float).reshape(-1, grid.size)

    left, right = precisions * (1 - grid.share), precisions * grid.share
    normals: Floats = np.zeros((grid.record_count, grid.size, grid.size))
    knots = np.arange(grid.size)
    normals[:, knots, knots] = summed(left * (1 - grid.share), right * grid.share)
    beside = summed(left * grid.share, np.zeros(len(left)))[:, :-1]
    normals[:, knots[:-1], knots[1:]] = normals[:, knots[1:], knots[:-1]] = beside
    return normals, summed(left * values, right * values)
