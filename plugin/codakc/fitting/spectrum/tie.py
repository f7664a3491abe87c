"""The level of all spectra, and its change with depth: from known moments, or from physics."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import stats

from codakc.arrays import Floats
from codakc.calibration.spectrum.model import SpectralCalibration, Tie
from codakc.errors import InputError
from codakc.fitting.spectrum.survey import Survey
from codakc.kernel.signal.averages import huber_weights, robust_sigma
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.network import measure_network

log = logging.getLogger(__name__)

# Phillips et al. found this scatter in Mw. It stands in where too few moments are known, and
# always counts as one event, because a few events agree better than those that come later.
PUBLISHED_TIE_SCATTER = 0.12
LEAST_TIE_EVENTS = 4
MOST_TIE_EVENTS = 500
LEAST_SCATTER = 0.03
# Mostly the unknown amplification of the mean site, which is seldom beyond a factor of three.
PHYSICS_MW_ERROR = 0.15
# The velocity model may miss by a smooth curve in ln(depth + 10 km), of this size in Mw.
DEPTH_OFFSET_KM, DEPTH_CURVE_MW = 10.0, 0.2
LN_KNOTS = np.linspace(math.log(DEPTH_OFFSET_KM), math.log(710.0), 30)
KNOTS_KM = np.round(np.exp(LN_KNOTS) - DEPTH_OFFSET_KM, 1) + 0.0


def tie_to_moments(
    calibration: SpectralCalibration, survey: Survey, known_mw: Floats
) -> SpectralCalibration:
    """Shift all bands and refine the depth term, so that the moments match the known ones."""
    bare = replace(calibration, errors=replace(calibration.errors, event_mw=0.0))
    known = np.flatnonzero(np.isfinite(known_mw))
    found = []
    for number in known[:: math.ceil(len(known) / MOST_TIE_EVENTS)]:
        result = measure_spectrum(survey.events[number], bare)
        if result.mw is not None and result.origin is not None:
            miss = known_mw[number] - result.mw.value
            found.append((miss, result.uncertainty, result.origin.depth_km or 0.0))
    if not found:
        raise InputError("none of the events with a known Mw has a spectrum that gives a moment")
    misses, own_errors, depths_km = np.array(found).T
    if (count := len(misses)) < LEAST_TIE_EVENTS:
        log.warning("the tie rests on %d event(s) with a known Mw, so intervals are wide", count)
    curve, variances, variance, freedom = fit_depth_curve(depths_km, misses)
    # Each spectrum's own error is added when it is measured, and must not count twice.
    shared = max(variance - float(np.mean(own_errors**2)), variance / 4)
    shift = float(np.interp(np.median(depths_km), KNOTS_KM, curve))
    errors = replace(
        calibration.errors,
        event_mw=math.sqrt(shared + variances.min()),
        coverage=float(stats.t.ppf(0.975, freedom)),
    )
    # The prior's share of the depth error is no estimate from few events, and needs no Student's t.
    depth_errors = np.sqrt(variances - variances.min()) * 1.96 / errors.coverage
    shifted = _shifted(calibration, 1.5 * shift, 1.5 * (curve - shift), depth_errors)
    return replace(shifted, errors=errors)


def fit_depth_curve(depths_km: Floats, misses: Floats) -> tuple[Floats, Floats, float, float]:
    """A robust, smooth curve through misses in Mw, which is level where they say nothing.

    Returns its values and variances at ``KNOTS_KM``, the variance of the misses about it, and the
    degrees of freedom of that.
    """
    design = np.column_stack([np.interp(depths_km, KNOTS_KM, row) for row in np.eye(len(KNOTS_KM))])
    prior = _depth_covariance() + 1.0
    centre = float(np.median(misses))
    residuals = misses - centre
    borrowed = max(LEAST_TIE_EVENTS - len(misses), 1)
    noise = max(robust_sigma(residuals), LEAST_SCATTER) ** 2
    for _ in range(10):
        scale = max(robust_sigma(residuals), LEAST_SCATTER)
        trust = huber_weights(residuals / scale) ** 2
        weighted = design.T * trust / noise
        covariance = np.linalg.solve(np.eye(len(prior)) + prior @ weighted @ design, prior)
        curve = centre + covariance @ weighted @ (misses - centre)
        residuals = misses - design @ curve
        freedom = max(len(misses) + borrowed - float(np.trace(covariance @ weighted @ design)), 2.0)
        # A mistyped moment must not widen every interval without limit.
        squares = float(np.minimum(residuals**2, (4 * scale) ** 2).sum())
        noise = max(
            (squares + (borrowed - 1) * PUBLISHED_TIE_SCATTER**2) / freedom, LEAST_SCATTER**2
        )
        variance = (squares + borrowed * PUBLISHED_TIE_SCATTER**2) / freedom
    return curve, np.diag(covariance), variance, freedom


def tie_to_physics(
    calibration: SpectralCalibration, survey: Survey, spectra: Mapping[Band, Floats]
) -> SpectralCalibration:
    """Shift all bands, so that the spectra match those of radiative transfer."""
    misses, depths_km = [], []
    for number in survey.sample:
        result = measure_network(survey.event(number), calibration, survey.ruptures_s[number])[0]
        if result.network is not None and result.origin is not None:
            pairs = zip(survey.bands, result.network.values, strict=True)
            misses += [spectra[band][number] - value for band, value in pairs if band in spectra]
            depths_km.append(result.origin.depth_km or 0.0)
    if not np.isfinite(misses).any():
        raise InputError("no calibrated band has the direct waves that --tie physics needs")
    usual = int(np.abs(KNOTS_KM - np.median(depths_km)).argmin())
    covariance = _depth_covariance()
    depth_errors = np.sqrt(2 * (covariance[usual, usual] - covariance[usual]))
    shifted = _shifted(calibration, float(np.nanmedian(misses)), 0 * KNOTS_KM, depth_errors)
    errors = replace(calibration.errors, event_mw=PHYSICS_MW_ERROR)
    return replace(shifted, errors=errors, tie=Tie.PHYSICS)


def _depth_covariance() -> Floats:
    return np.asarray(DEPTH_CURVE_MW**2 * np.exp(-((LN_KNOTS[:, None] - LN_KNOTS) ** 2) / 2))


def _shifted(
    calibration: SpectralCalibration, lg_shift: float, lg_refinements: Floats, mw_errors: Floats
) -> SpectralCalibration:
    depth = replace(
        calibration.depth,
        knots_km=tuple(KNOTS_KM.tolist()),
        lg_refinements=tuple(lg_refinements.tolist()),
        mw_errors=tuple(mw_errors.tolist()),
    )
    bands = [replace(each, transfer=each.transfer + lg_shift) for each in calibration.bands]
    return replace(calibration, bands=bands, depth=depth)
