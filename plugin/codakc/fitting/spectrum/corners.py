"""Corner frequencies and band terms together, from the spectral ratios of neighbouring events.

A free term for each band is the same as fitting the ratio of every pair of events. The terms may
drift with depth and position, so it is the ratios of neighbours that count. Each event may also
fall off more or less steeply than ω², which must not pass for a shift of every corner.
"""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner, lg_stress_drop
from codakc.fitting.spectrum.references import Anchors
from codakc.kernel.signal.averages import huber_weights
from codakc.kernel.spectrum.source_fit import BAND_CORRELATION, bands_apart

STEPS = 25
LONGEST_STEP = 0.2
MOMENT_ERROR = 0.2
# What earthquakes are like, in lg; the exponent of their fall-off is 2, give or take 15 %.
USUAL = Population(stress_spread=0.35, misfit_below=0.04, misfit_above=0.08)
FALL_OFF_SPREAD = 0.15
# How far a region's typical stress drop may lie from 3 MPa, in lg.
REGIONAL_STRESS_SPREAD = 0.7
# How far a band's term may drift over one unit of ``places``, and how alike the bands drift.
DRIFT, DRIFT_CORRELATION = 0.2, 0.85
REFERENCE_ERROR, REFERENCE_MISFIT_SHARE = 0.01, 0.2
# The error that stands for a band without a value.
UNMEASURED = 1e4


@dataclass(frozen=True, eq=False)
class Sources:
    """Arrays by event. ``levels`` and ``errors`` have a column a band, ``places`` one an axis."""

    levels: Floats
    errors: Floats
    known_lg_moments: Floats
    places: Floats
    anchors: Anchors
    stress_anomalies: Floats


def refine_terms(
    frequencies_hz: Floats, sources: Sources, terms: Floats, lg_moments: Floats
) -> tuple[Floats, float]:
    """From a first guess: the bands' terms, and the standard error that all lg corners share."""
    size, anchors = len(terms), sources.anchors
    measured = np.isfinite(sources.levels)
    levels = sources.levels - anchors.departures
    free = np.isnan(anchors.corners) & np.isnan(anchors.stresses_pa)
    places = np.column_stack([np.ones(len(levels)), sources.places * free[:, None]])
    # Each event has its moment and corner. All share the terms, their drifts and a stress drop.
    shared = np.concatenate([terms, np.zeros(sources.places.shape[1] * size), [USUAL.lg_stress_pa]])
    own = np.column_stack(
        [lg_moments, lg_corner(lg_moments, USUAL.lg_stress_pa + sources.stress_anomalies)]
    )
    expected, prior = shared.copy(), _prior_precision(frequencies_hz, places.shape[1])
    by_shared = np.zeros((len(levels), size + 4, len(shared)))
    by_shared[:, :size, :-1] = -np.kron(places[:, None, :], np.eye(size))
    by_shared[:, size, -1] = 1.0
    # After the bands come four equations: usual stress, known moment, known corner, known stress.
    by_own = np.zeros((len(levels), size + 4, 2))
    by_own[:, :size, 0] = 1.0
    by_own[:, size:] = [(-1, -3), (1, 0), (0, 1), (1, 3)]
    spreads = np.array([USUAL.stress_spread, MOMENT_ERROR, REFERENCE_ERROR, 3 * REFERENCE_ERROR])
    for _ in range(STEPS):
        drops, stresses = fall_off(frequencies_hz, own[:, 1:]), lg_stress_drop(*own.T)
        by_own[:, :size, 1] = 2 * (1 - 10**-drops)
        misses = levels + places @ shared[:-1].reshape(-1, size) - own[:, :1] + drops
        misses = np.where(measured, misses, 0.0)
        others = np.column_stack(
            [
                stresses - sources.stress_anomalies - shared[-1],
                sources.known_lg_moments - own[:, 0],
                anchors.corners - own[:, 1],
                anchors.stresses_pa - stresses,
            ]
        )
        weights = np.where(np.isfinite(others), spreads**-2.0, 0.0)
        others = np.nan_to_num(others)
        weights[:, :2] *= huber_weights(others / spreads)[:, :2]
        precision = np.zeros((len(levels), size + 4, size + 4))
        errors = np.where(measured, sources.errors, UNMEASURED)
        precision[:, :size, :size] = _band_precision(frequencies_hz, own, errors, misses, free)
        precision[:, size:, size:] = weights[..., None] * np.eye(4)
        residuals = np.hstack([misses, others])[..., None]

        # Each event's own two unknowns are eliminated, which leaves a small dense system.
        pulled = by_own.swapaxes(1, 2) @ precision
        gains = np.linalg.solve(pulled @ by_own, pulled)
        reduced = by_shared.swapaxes(1, 2) @ (precision - pulled.swapaxes(1, 2) @ gains)
        normal = (reduced @ by_shared).sum(axis=0) + prior
        right = (reduced @ residuals).sum(axis=0)[:, 0] + prior @ (expected - shared)
        change = np.linalg.solve(normal, right)
        own_change = (gains @ (residuals - by_shared @ change[:, None]))[..., 0]
        shared += change * min(1.0, LONGEST_STEP / max(abs(np.median(own_change[:, 1])), 1e-9))
        own += np.clip(own_change, -LONGEST_STEP, LONGEST_STEP)
    return shared[:size], math.sqrt(np.linalg.inv(normal)[-1, -1]) / 3


def _prior_precision(frequencies_hz: Floats, place_count: int) -> Floats:
    size = len(frequencies_hz)
    drift = np.linalg.inv(DRIFT**2 * DRIFT_CORRELATION ** bands_apart(frequencies_hz))
    prior = np.pad(np.kron(np.eye(place_count), drift), (0, 1))
    prior[:size, :size] = np.eye(size) / 100**2
    prior[-1, -1] = REGIONAL_STRESS_SPREAD**-2
    return prior


def _band_precision(
    frequencies_hz: Floats, own: Floats, errors: Floats, misses: Floats, free: Flags
) -> Floats:
    """By event, the inverse covariance of its bands' misses; a wild band gets less weight."""
    misfits = USUAL.misfits(frequencies_hz, own[:, 1:])
    misfits *= np.where(free, 1.0, REFERENCE_MISFIT_SHARE)[:, None]
    tilts = np.where(free, FALL_OFF_SPREAD, 0.0)[:, None] * fall_off(frequencies_hz, own[:, 1:])
    covariance = misfits[:, None] * misfits[..., None]
    covariance *= BAND_CORRELATION ** bands_apart(frequencies_hz)
    covariance += tilts[:, None] * tilts[..., None]
    variances = errors**2 + misfits**2 + tilts**2
    wild = np.where(free[:, None], np.maximum(misses**2 / 4 - variances, 0.0), 0.0)
    return np.linalg.inv(covariance + (errors**2 + wild)[..., None] * np.eye(len(frequencies_hz)))
