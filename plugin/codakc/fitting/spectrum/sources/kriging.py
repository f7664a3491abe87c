"""Ordinary kriging of lg stress drop, with each event's own error (Phillips et al. 2004).

Kriging is regression with a Gaussian process, which scikit-learn does. The covariance is fitted by
maximum likelihood, so the same fit also tests whether there is any spatial structure.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from codakc.arrays import Floats
from codakc.calibration.spectrum.grid import (
    EARTH_RADIUS_KM,
    longitudes_near,
    positions_deg,
    unit_vectors,
)
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.errors import InputError
from codakc.kernel.signal.averages import group_means
from codakc.readers.stress_drops import StressDrop

LEAST_EVENTS = 3
LEAST_EVENTS_FOR_STRUCTURE = 10
# The time grows with the cube of these.
MOST_FITTED, MOST_KRIGED = 600, 3000
# The gain in log likelihood that chance alone gives to about one set of events in a hundred.
LEAST_EVIDENCE = 3.5
# Matérn's orders, from rough to smooth.
SMOOTHNESS = (0.5, 1.5, math.inf)
VARIANCES = (1e-4, 10.0)
# A prior this wide leaves the mean free, which makes the kriging ordinary.
MEAN_VARIANCE = 10.0
LEAST_SPAN_KM = 2.0
NODES_ACROSS = 70
MARGIN = 0.12
SEED = 2004


@dataclass(frozen=True, eq=False)
class Kriged:
    """``range_km`` is None if the events show no spatial structure; the map is then flat.

    ``event_spread`` is what events at one place differ by, beyond their own errors.
    """

    map: StressMap
    mean_lg_mpa: float
    event_spread: float
    range_km: float | None
    evidence: float

    @property
    def verdict(self) -> str:
        if self.range_km is None:
            return (
                "The data show no spatial structure: neighbours are no more alike than distant "
                "events, or there are too few to tell. The map is flat, at the regional mean."
            )
        return (
            f"The stress drop varies from place to place by a factor of {10**self.map.spread:.1f}, "
            f"and is alike over about {float(f'{self.range_km:.2g}'):g} km."
        )


def krige(drops: Sequence[StressDrop]) -> Kriged:
    """A map over the epicentres and a margin around them."""
    if len(drops) < LEAST_EVENTS:
        raise InputError(
            f"a map needs {LEAST_EVENTS} events with a stress drop, and there are {len(drops)}; "
            "an event gets one only if it has bands on both sides of its corner frequency"
        )
    latitudes_deg, longitudes_deg, values, errors = np.array(
        [(each.latitude_deg, each.longitude_deg, each.lg_mpa, each.lg_error) for each in drops]
    ).T
    points_km = EARTH_RADIUS_KM * unit_vectors(latitudes_deg, longitudes_deg)
    field, nugget, evidence = _covariance(points_km, values - values.mean(), errors**2)
    variances = errors**2 + nugget
    step_deg, north_deg, east_deg = _axes(latitudes_deg, longitudes_deg)
    shape = (len(north_deg), len(east_deg))
    mean = float(np.average(values, weights=1 / variances))
    anomalies, map_errors = np.zeros(shape), np.full(shape, np.sum(1 / variances) ** -0.5)
    spread, range_km = 0.0, None
    if field is not None:
        points_km, values, variances = _merged(points_km, values, variances)
        model = GaussianProcessRegressor(_mean() + field, alpha=variances, optimizer=None)
        model.fit(points_km, values - mean)
        nodes_km = EARTH_RADIUS_KM * unit_vectors(*np.meshgrid(north_deg, east_deg, indexing="ij"))
        rows = [
            model.predict(row, return_std=True)
            for row in np.array_split(nodes_km.reshape(-1, 3), 8)
        ]
        departures, map_errors = (
            np.concatenate(each).reshape(shape) for each in zip(*rows, strict=True)
        )
        shift = MEAN_VARIANCE * float(model.alpha_.sum())
        mean, anomalies = mean + shift, departures - shift
        spread, range_km = math.sqrt(field.k1.constant_value), float(field.k2.length_scale)
    corner_deg = float(north_deg[0]), float(east_deg[0])
    stress_map = StressMap(*corner_deg, step_deg, anomalies, map_errors, spread)
    return Kriged(stress_map, mean, math.sqrt(nugget), range_km, evidence)


def _mean() -> Any:
    return ConstantKernel(MEAN_VARIANCE, "fixed")


def _covariance(points_km: Floats, values: Floats, variances: Floats) -> tuple[Any, float, float]:
    """The field's kernel or None, the variance between events at one place, and the evidence."""
    some = np.random.default_rng(SEED).permutation(len(values))[:MOST_FITTED]
    half = float(np.clip(values.var() / 2, *VARIANCES))

    def fitted(kernel: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # A variance may well be nil.
            model = GaussianProcessRegressor(
                kernel + WhiteKernel(half, VARIANCES), alpha=variances[some]
            )
            return model.fit(points_km[some], values[some])

    best = flat = fitted(_mean())
    if len(values) >= LEAST_EVENTS_FOR_STRUCTURE:
        span_km = max(float(np.linalg.norm(np.ptp(points_km, axis=0))), LEAST_SPAN_KM)
        # Nothing shorter than this can be drawn on the grid.
        ranges_km = (span_km / NODES_ACROSS, span_km)
        models = [
            fitted(_mean() + ConstantKernel(half, VARIANCES) * Matern(span_km / 10, ranges_km, nu))
            for nu in SMOOTHNESS
        ]
        best = max(models, key=lambda model: model.log_marginal_likelihood_value_)
    evidence = max(best.log_marginal_likelihood_value_ - flat.log_marginal_likelihood_value_, 0.0)
    if evidence < LEAST_EVIDENCE:
        return None, float(flat.kernel_.k2.noise_level), evidence
    return best.kernel_.k1.k2, float(best.kernel_.k2.noise_level), evidence


def _merged(points_km: Floats, values: Floats, variances: Floats) -> tuple[Floats, Floats, Floats]:
    """Too many events are averaged in the smallest cubes that leave few enough."""
    side_km, groups = 0.01, np.arange(len(values))
    while groups.max() >= MOST_KRIGED:
        side_km *= 1.4
        groups = np.unique(points_km // side_km, axis=0, return_inverse=True)[1].ravel()
    columns = (*points_km.T, values)
    means = [group_means(groups, each, 1 / variances, groups.max() + 1) for each in columns]
    return np.column_stack(means[:3]), means[3], 1 / np.bincount(groups, 1 / variances)


def _axes(latitudes_deg: Floats, longitudes_deg: Floats) -> tuple[float, Floats, Floats]:
    """A round step, and the latitudes and longitudes of the nodes."""
    middle_deg = positions_deg(unit_vectors(latitudes_deg, longitudes_deg).mean(axis=0))[1]
    longitudes_deg = longitudes_near(longitudes_deg, float(middle_deg))
    span_deg = max(float(np.ptp(latitudes_deg)), float(np.ptp(longitudes_deg)), 0.02)
    step_deg = float(f"{span_deg / NODES_ACROSS:.1g}")
    north_deg, east_deg = (
        step_deg
        * np.arange(
            math.floor((each.min() - MARGIN * span_deg) / step_deg),
            math.ceil((each.max() + MARGIN * span_deg) / step_deg) + 1,
        )
        for each in (latitudes_deg, longitudes_deg)
    )
    return step_deg, north_deg[np.abs(north_deg) <= 90], east_deg
