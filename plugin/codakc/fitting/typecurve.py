"""One free-form curve and a level for each record, solved together (Phillips et al. 2004).

    value = level[record] + curve(time)

The levels are eliminated, so a step costs one pass over the readings and one small dense solve.
"""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.kernel.signal.averages import (
    BIWEIGHT_LIMIT,
    biweights,
    group_means,
    huber_weights,
    robust_sigma,
)

HUBER_STEPS = 5
MOST_STEPS = 20
SETTLED = 1e-4
LEAST_SCATTER = 1e-4
# A knot's scatter leans on the overall figure as if that came from so many readings.
SCATTER_PRIOR_READINGS = 20.0


@dataclass(frozen=True, eq=False)
class Typecurve:
    """The curve at its knots, linear between them and with zero mean, and the records' levels.

    ``scatter`` is the standard deviation of one reading at each knot. ``levels`` is NaN for a
    record without readings. ``residuals`` and ``trust`` (1 for a reading that counted in full,
    0 for one that was ignored) follow the order of the readings.
    """

    knots_s: Floats
    values: Floats
    covariance: Floats
    scatter: Floats
    levels: Floats
    level_errors: Floats
    residuals: Floats
    trust: Floats

    @property
    def errors(self) -> Floats:
        """The standard error of each of ``values``."""
        return np.sqrt(np.maximum(np.diag(self.covariance), 0.0))

    def at(self, times_s: Floats) -> Floats:
        return np.asarray(np.interp(times_s, self.knots_s, self.values))


def fit_typecurve(
    records: Integers,
    times_s: Floats,
    values: Floats,
    knots_s: Floats,
    *,
    weights: Floats | None = None,
    bend: float = 0.05,
    record_count: int | None = None,
    steps: tuple[int, int] = (HUBER_STEPS, MOST_STEPS),
) -> Typecurve:
    """Fit readings, usually lg amplitudes, given as three arrays of one length.

    ``records`` numbers each reading's record from 0. ``knots_s`` rise, are positive and span the
    times. ``weights`` are relative inverse variances, 1 for an ordinary reading. ``bend`` is how
    far a knot is expected to lie off the line between its neighbours, beyond what a power law
    times an exponential would do: it bridges knots that few readings reach. ``steps`` are how many
    use Huber's weights before the biweight takes over, and the most in all.
    """
    if len(knots_s) < 2 or knots_s[0] <= 0 or (np.diff(knots_s) <= 0).any():
        raise ValueError("a typecurve needs at least two rising, positive knots")
    if not (len(values) and np.isfinite(values).all()):
        raise ValueError("a typecurve needs finite readings")
    if not knots_s[0] <= times_s.min() <= times_s.max() <= knots_s[-1]:
        raise ValueError("the knots must span the readings")
    count = int(records.max()) + 1 if record_count is None else record_count
    given = np.ones(len(values)) if weights is None else weights
    grid = Grid(records, times_s, knots_s, count)
    stiffness = _stiffness(knots_s) / bend**2
    # A record's level takes up one degree of freedom, which shrinks its residuals.
    sizes = np.bincount(records, minlength=count)[records]
    inflation = np.sqrt(given * sizes / np.maximum(sizes - 1, 1))
    telling = sizes > 1

    trust: Floats = np.ones(len(values))
    curve: Floats = np.zeros(len(knots_s))
    scatter: Floats = np.full(len(knots_s), 0.1)
    huber_steps, most_steps = steps
    for step in range(most_steps):
        precisions = given * trust / grid.spread(scatter) ** 2
        before = curve
        curve, covariance = grid.solve(values, precisions, stiffness)
        reduced = values - grid.spread(curve)
        levels = group_means(records, reduced, precisions, count)
        residuals = reduced - levels[records]
        if not telling.any() or (step > huber_steps and np.ptp(curve - before) < SETTLED):
            break
        scatter = _scatter(grid, residuals * inflation, telling)
        scaled = residuals * inflation / grid.spread(scatter)
        trust = huber_weights(scaled) if step < huber_steps else biweights(scaled)
        # The floor leaves a level to a record whose readings are all wild.
        trust = np.maximum(trust * _record_trust(records, scaled, count)[records], 1e-6)
    totals = np.bincount(records, precisions, count)
    level_errors = np.where(totals > 0, totals, np.nan) ** -0.5
    return Typecurve(knots_s, curve, covariance, scatter, levels, level_errors, residuals, trust)


class Grid:
    """Where each reading lies between two knots."""

    def __init__(self, records: Integers, times_s: Floats, knots_s: Floats, count: int) -> None:
        self.records, self.record_count, self.size = records, count, len(knots_s)
        self.left = np.clip(np.searchsorted(knots_s, times_s) - 1, 0, self.size - 2)
        self.share = (times_s - knots_s[self.left]) / np.diff(knots_s)[self.left]
        self.cells = records.astype(np.intp) * self.size + self.left

    def spread(self, at_knots: Floats) -> Floats:
        return np.asarray(at_knots[self.left] + self.share * np.diff(at_knots)[self.left])

    def gather(self, at_readings: Floats) -> Floats:
        right = at_readings * self.share
        return np.asarray(
            np.bincount(self.left, at_readings - right, self.size)
            + np.bincount(self.left + 1, right, self.size)
        )

    def normal_equations(self, values: Floats, precisions: Floats) -> tuple[Floats, Floats]:
        """Matrix and right side for the curve's knots, with the records' levels eliminated."""
        right = precisions * self.share
        cell_count = self.record_count * self.size
        by_record = np.bincount(self.cells, precisions - right, cell_count)
        by_record[1:] += np.bincount(self.cells, right, cell_count)[:-1]
        coupling = by_record.reshape(self.record_count, self.size)
        totals = np.maximum(coupling.sum(axis=1), 1e-300)
        beside = np.bincount(self.left, right * (1 - self.share), self.size - 1)
        normal = np.diag(coupling.sum(axis=0) - np.r_[beside, 0] - np.r_[0, beside])
        normal += np.diag(beside, 1) + np.diag(beside, -1)
        normal -= (coupling.T / totals) @ coupling
        means = np.bincount(self.records, precisions * values, self.record_count) / totals
        return normal, self.gather(precisions * (values - means[self.records]))

    def solve(self, values: Floats, precisions: Floats, stiffness: Floats) -> tuple[Floats, Floats]:
        """The weighted least-squares curve with zero mean, and its covariance."""
        normal, right_side = self.normal_equations(values, precisions)
        # The levels take up any constant, and the pseudo-inverse leaves the constant at zero.
        covariance = np.linalg.pinv(normal + stiffness, 1e-11, hermitian=True)
        curve = covariance @ right_side
        return curve - curve.mean(), covariance


def _stiffness(knots_s: Floats) -> Floats:
    """The quadratic form of the bends that no power law times an exponential accounts for."""
    identity = np.eye(len(knots_s))
    shares = (np.diff(knots_s)[:-1] / (knots_s[2:] - knots_s[:-2]))[:, None]
    bends = identity[1:-1] - (1 - shares) * identity[:-2] - shares * identity[2:]
    if len(bends) > 1:
        power_law = bends @ np.log(knots_s)
        bends -= np.outer(power_law, power_law @ bends) / (power_law @ power_law)
    return np.asarray(bends.T @ bends)


def _scatter(grid: Grid, residuals: Floats, telling: Flags) -> Floats:
    """The standard deviation at each knot, with wild residuals capped."""
    overall = max(robust_sigma(residuals[telling]), LEAST_SCATTER)
    squares = np.where(telling, np.minimum(residuals**2, (BIWEIGHT_LIMIT * overall) ** 2 / 2), 0.0)
    sums = grid.gather(squares) + SCATTER_PRIOR_READINGS * overall**2
    return np.asarray(np.sqrt(sums / (grid.gather(telling.astype(float)) + SCATTER_PRIOR_READINGS)))


def _record_trust(records: Integers, scaled: Floats, count: int) -> Floats:
    """Fades out a record that misfits as a whole, such as one that holds two earthquakes."""
    sizes = np.maximum(np.bincount(records, minlength=count), 1)
    mean_squares = np.bincount(records, scaled**2, count) / sizes
    # Wilson and Hilferty: the cube root of a mean square is close to Gaussian.
    variances = 2 / (9 * sizes)
    excess = (np.cbrt(mean_squares) - 1 + variances) / np.sqrt(variances)
    return biweights(np.maximum(excess - 1.5, 0.0))
