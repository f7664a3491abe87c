"""The fit of the ω² source to a moment-rate spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.source import (
    Population,
    fall_off,
    lg_corner,
    lg_moment_of,
    lg_stress_drop,
)

LG_CORNERS = np.arange(-2.3, 2.3, 0.01)
# How alike the misfits of neighbouring bands are.
BAND_CORRELATION = 0.6
STUDENT_FREEDOM = 4.0


@dataclass(frozen=True)
class SourceFit:
    """Means and standard deviations over all corner frequencies that the spectrum allows.

    ``misfit`` is the median size of the bands' residuals.
    """

    lg_moment: float
    lg_moment_error: float
    lg_corner: float
    lg_corner_error: float
    misfit: float


def fit_source(
    frequencies_hz: Floats, lg_spectrum: Floats, errors: Floats, population: Population
) -> SourceFit:
    """Weigh every corner frequency by its fit and, weakly, by the stress drop that it implies.

    Where the bands lie on one side of the corner, the prior carries the spread of stress drops
    into the error of the moment.
    """
    reduced = lg_spectrum + fall_off(frequencies_hz, LG_CORNERS[:, None])
    apart = bands_apart(frequencies_hz)
    corner = lg_corner(lg_spectrum[:1], population.lg_stress_pa)
    doubt: Floats = np.ones(len(errors))
    for _ in range(4):
        misfits = population.misfits(frequencies_hz, corner)
        variances = errors**2 + misfits**2
        covariance = np.outer(misfits, misfits) * BAND_CORRELATION**apart
        precision = np.linalg.inv(covariance + np.diag(errors**2 + (doubt - 1) * variances))
        total = precision.sum()
        lg_moments = reduced @ precision.sum(axis=0) / total
        residuals = reduced - lg_moments[:, None]
        squares = (residuals @ precision * residuals).sum(axis=1)
        # A spectrum that is rougher than the population's gets wider limits.
        roughness = max(1.0, squares.min() / max(len(errors) - 2, 1))
        surprise = lg_stress_drop(lg_moments, LG_CORNERS) - population.lg_stress_pa
        surprise = (surprise / population.stress_spread) ** 2 / STUDENT_FREEDOM
        log_weights = -squares / roughness / 2 - (STUDENT_FREEDOM + 1) / 2 * np.log1p(surprise)
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        corner = np.array([weights @ LG_CORNERS])
        typical = weights @ residuals
        doubt = np.maximum(typical**2 / variances / 4, 1.0)
    lg_moment = float(weights @ lg_moments)
    return SourceFit(
        lg_moment,
        math.sqrt(roughness / total + weights @ (lg_moments - lg_moment) ** 2),
        float(corner[0]),
        math.sqrt(weights @ (LG_CORNERS - corner) ** 2),
        float(np.median(np.abs(typical))),
    )


def bands_apart(frequencies_hz: Floats) -> Floats:
    """For each pair of frequencies, by how many bands of the usual width they differ."""
    return np.asarray(np.abs(np.log(frequencies_hz[:, None] / frequencies_hz)) / math.log(1.45))


def rupture_s(mw: float) -> float:
    """How long a typical earthquake radiates; zero where that ends before any window starts."""
    duration_s = float(10 ** -lg_corner(np.array([lg_moment_of(mw)]), Population().lg_stress_pa)[0])
    return duration_s if duration_s > 3.0 else 0.0
