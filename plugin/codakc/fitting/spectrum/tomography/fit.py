"""Fit a band's map of Q, and decide whether to keep it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.path import DistancePath
from codakc.calibration.spectrum.q_map import MappedPath
from codakc.fitting.spectrum.ratios import Levels, PathFit, fit_distance_path
from codakc.fitting.spectrum.tomography.system import System
from codakc.fitting.spectrum.tomography.validation import FOLDS, SEED, Validation, validate
from codakc.kernel.signal.averages import biweights, huber_weights, robust_sigma

# Only events with two records or more give ratios.
LEAST_EVENTS = FOLDS
# With fewer, the error of the gain is itself too poorly known to decide by.
LEAST_EVENTS_TO_DECIDE = 20
LEAST_GAIN, LEAST_GAIN_SIGMAS = 0.05, 2.0
OUTLIER_SIGMAS, MOST_OUTLIER_SHARE = 4.0, 0.01
LEAST_TRUST = 1e-4
SQUARES_ACROSS = 6


@dataclass(frozen=True, eq=False)
class Resolution:
    """By node: the rays that cross it, a planted checkerboard of ±1, and what comes back of it."""

    density: Floats
    planted: Floats
    recovered: Floats


@dataclass(frozen=True, eq=False)
class ValidatedFit(PathFit):
    """A fit for which a map was tried. The scatters are those of held-out events, weighted, in lg.

    There is a ``resolution`` if the map was kept.
    """

    plain_scatter: float
    mapped_scatter: float
    gain: float
    resolution: Resolution | None = None


def fit_best_path(levels: Levels) -> PathFit:
    """Two dimensions where they clearly predict held-out events better, and otherwise one."""
    return _fit(levels, insist=False)


def fit_mapped_path(levels: Levels) -> PathFit:
    """Two dimensions wherever there are ratios to fit them to."""
    return _fit(levels, insist=True)


def map_benefit(fit: PathFit) -> float:
    """The factor by which a map has lowered the scatter of stations; 1 without a map."""
    if isinstance(fit, ValidatedFit) and fit.resolution and fit.mapped_scatter > 0:
        return fit.plain_scatter / fit.mapped_scatter
    return 1.0


def _fit(levels: Levels, insist: bool) -> PathFit:
    plain = fit_distance_path(levels)
    counts = np.bincount(levels.events)
    if np.count_nonzero(counts > 1) < (LEAST_EVENTS if insist else LEAST_EVENTS_TO_DECIDE):
        return plain
    assert isinstance(plain.path, DistancePath)
    system = System(levels, plain.path)
    errors = np.hypot(plain.scatter, levels.errors)
    paired = counts[levels.events] > 1
    sites = np.array([plain.sites[code] for code in levels.site_codes])
    residuals = levels.values - sites - plain.path.lg_factors(levels.rays)
    # The weights come from one dimension alone, so that they cannot favour the map.
    weights = _without_outliers(system, residuals, errors, paired)
    validation = validate(system, weights, plain.scatter)
    freedom = weights.sum() * (1 - system.event_count / len(weights))
    before, after = (
        math.sqrt(weights @ each**2 / freedom)
        for each in (validation.plain_residuals, validation.mapped_residuals)
    )
    tested = ValidatedFit(plain.path, plain.sites, plain.scatter, before, after, validation.gain)
    if insist or validation.gain > max(LEAST_GAIN, LEAST_GAIN_SIGMAS * validation.gain_error):
        return _with_map(tested, levels, system, validation, paired)
    return tested


def _without_outliers(system: System, residuals: Floats, errors: Floats, paired: Flags) -> Floats:
    """Weights. The paper removes under 1 % of the data; we also bound the pull of the rest."""
    weights = errors**-2
    for _ in range(3):
        sizes = np.abs(system.centred(residuals, weights)) / errors
        sizes /= max(robust_sigma(sizes[paired]), 1e-6)
        limit = max(OUTLIER_SIGMAS, float(np.quantile(sizes, 1 - MOST_OUTLIER_SHARE)))
        weights = np.where(sizes > limit, LEAST_TRUST, huber_weights(sizes / 2)) / errors**2
    return weights


def _with_map(
    tested: ValidatedFit, levels: Levels, system: System, validation: Validation, paired: Flags
) -> ValidatedFit:
    # Now that the map explains much, smaller outliers show among the held-out residuals.
    errors = np.hypot(tested.scatter, levels.errors)
    scaled = validation.mapped_residuals / errors
    noise = max(robust_sigma(scaled[paired]), 1e-6)
    weights = np.maximum(biweights(scaled / noise / 1.5), LEAST_TRUST) / errors**2
    normal, smoothing = system.normal(weights), validation.smoothing
    factor = system.factor(normal, smoothing)
    solution = linalg.cho_solve(factor, normal.right)
    extension, fixed = system.whole_map(smoothing.correlation_km)
    shape, nodes = system.coverage.shape, slice(system.plain, None)
    anomalies = extension @ solution[nodes]

    # The weights and the prior are right only in their ratio, and ``noise`` gives their scale.
    covariance = linalg.cho_solve(factor, np.eye(len(solution)))[nodes, nodes]
    left = (extension @ covariance * extension).sum(axis=1) / smoothing.spread**2 + 1 - fixed
    density = system.coverage.density.ravel()
    usual = float(np.average(left, weights=density))
    unresolved = usual * (noise * smoothing.spread) ** 2
    spread = math.sqrt(np.average(anomalies**2, weights=density) + unresolved)
    doubts = spread * np.sqrt(np.clip((left - usual) / max(1 - usual, 1e-6), 0.0, 1.0))

    # The one-dimensional fit is the more robust, and also heeds the known moments.
    lateral = system.design[:, nodes] @ solution[nodes]
    rest = fit_distance_path(replace(levels, values=levels.values - lateral))
    assert isinstance(rest.path, DistancePath)
    path = MappedPath(
        rest.path,
        system.coverage.frame,
        anomalies.reshape(shape),
        doubts.reshape(shape),
        spread,
        smoothing.correlation_km,
    )
    # A map fits its own events better than new ones, but new ones no worse than no map does.
    own = system.centred(levels.values - system.design @ solution, weights)
    held, seen = (robust_sigma(each[paired]) for each in (validation.mapped_residuals, own))
    scatter = min(math.sqrt(rest.scatter**2 + max(held**2 - seen**2, 0.0)), tested.scatter)

    planted = _checkerboard(shape)
    noises = noise * errors * np.random.default_rng(SEED).standard_normal(len(errors))
    made_up = system.design[:, nodes] @ (spread * planted.ravel()[system.touched]) + noises
    answer = linalg.cho_solve(
        factor, system.design.T @ (weights * system.centred(made_up, weights))
    )
    recovered = (extension @ answer[nodes]).reshape(shape) / max(spread, 1e-12)
    resolution = Resolution(system.coverage.density, planted, recovered)
    return replace(tested, path=path, sites=rest.sites, scatter=scatter, resolution=resolution)


def _checkerboard(shape: tuple[int, int]) -> Floats:
    rows, columns = np.indices(shape) // max(2, round(max(shape) / SQUARES_ACROSS))
    return np.asarray((-1.0) ** (rows + columns))
