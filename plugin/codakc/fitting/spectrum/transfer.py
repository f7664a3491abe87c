"""Band-to-band terms, which turn corrected coda levels into moment-rate spectra."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner, lg_stress_drop
from codakc.fitting.least_squares import Equations
from codakc.fitting.spectrum.ratios import excess_scatter
from codakc.kernel.signal.averages import huber_weights, robust_sigma

LEAST_EVENTS = 3
STEPS = 30
LONGEST_STEP = 0.2
MOMENT_ERROR = 0.2
# How far a region's typical stress drop may lie from 3 MPa, in lg.
REGIONAL_STRESS_SPREAD = 0.7
LEAST_STRESS_SPREAD = 0.3
# The bands of one event err together, so they count for fewer than they are.
BANDS_PER_FREEDOM = 3.0


@dataclass(frozen=True, eq=False)
class Transfer:
    """``terms`` are added to the levels. ``lg_corner_error`` is shared by all corners."""

    terms: Floats
    population: Population
    lg_corner_error: float


def fit_transfer(
    frequencies_hz: Floats, levels: Floats, errors: Floats, known_lg_moments: Floats
) -> Transfer:
    """From network levels by event and band, NaN where missing, and some events' moments."""
    terms, lg_moments = _flatten(frequencies_hz, levels, known_lg_moments)
    usable = np.isfinite(lg_moments)
    levels = np.where(np.isfinite(terms), levels, np.nan)[usable]
    refined = _refine(
        frequencies_hz,
        levels,
        errors[usable],
        known_lg_moments[usable],
        np.nan_to_num(terms),
        lg_moments[usable],
    )
    refined.terms[np.isnan(terms)] = np.nan
    return refined


def _flatten(
    frequencies_hz: Floats, levels: Floats, known_lg_moments: Floats
) -> tuple[Floats, Floats]:
    """The paper's steps: flatten below a quarter of the corner, then below half, and so on."""
    terms = np.full(len(frequencies_hz), np.nan)
    lg_moments = known_lg_moments.copy()
    for limit in 2.0 ** np.arange(-2, 12):
        for _ in range(3):
            corners = lg_corner(lg_moments, Population().lg_stress_pa)[:, None]
            wanted = lg_moments[:, None] - fall_off(frequencies_hz, corners) - levels
            below = np.isfinite(wanted) & (frequencies_hz < limit * 10**corners)
            least = min(LEAST_EVENTS, np.isfinite(lg_moments).sum())
            for row in np.flatnonzero(np.isnan(terms) & (below.sum(axis=0) >= least)):
                terms[row] = np.median(wanted[below[:, row], row])
            implied = levels + terms + np.nan_to_num(fall_off(frequencies_hz, corners))
            for event in np.flatnonzero(np.isfinite(implied).any(axis=1)):
                lowest = implied[event][np.isfinite(implied[event])][:3]
                lg_moments[event] = np.median(lowest)
    lg_moments[~np.isfinite(levels + terms).any(axis=1)] = np.nan
    return terms, lg_moments


def _refine(
    frequencies_hz: Floats,
    levels: Floats,
    errors: Floats,
    known_lg_moments: Floats,
    terms: Floats,
    lg_moments: Floats,
) -> Transfer:
    """Free every event's corner, so that the ratios of large to small events set the corners."""
    events, rows = np.nonzero(np.isfinite(levels))
    values, errors, hz = levels[events, rows], errors[events, rows], frequencies_hz[rows]
    sizes = [len(terms), len(levels), len(levels), 1]
    term_at, moment_at, corner_at, stress_at = np.split(
        np.arange(sum(sizes)), np.cumsum(sizes)[:-1]
    )
    population = first_guess = Population()
    lg_corners = lg_corner(lg_moments, population.lg_stress_pa)
    state = np.concatenate([terms, lg_moments, lg_corners, [population.lg_stress_pa]])
    known = np.flatnonzero(np.isfinite(known_lg_moments))
    counts = np.bincount(events)[events]
    inflation = np.sqrt(counts / np.maximum(counts - 2, 1))
    for step in range(STEPS):
        lg_moments, lg_corners, lg_stress_pa = state[moment_at], state[corner_at], state[-1]
        drops = fall_off(hz, lg_corners[events])
        residuals = values + state[term_at][rows] - lg_moments[events] + drops
        surprises = lg_stress_drop(lg_moments, lg_corners) - lg_stress_pa
        if step >= 5:
            below, above = (
                excess_scatter((residuals * inflation)[side], errors[side])
                if side.sum() >= 10
                else first_guess.misfit_above
                for side in (drops < math.log10(2), drops >= math.log10(2))
            )
            spread = max(robust_sigma(surprises), LEAST_STRESS_SPREAD)
            population = Population(float(lg_stress_pa), spread, below, max(above, below))
        sigmas = np.hypot(errors, population.misfits(hz, lg_corners[events]))
        equations = Equations(len(state))
        equations.add(
            [
                (term_at[rows], -1.0),
                (moment_at[events], 1.0),
                (corner_at[events], 2 * (1 - 10**-drops)),
            ],
            residuals,
            sigmas * np.sqrt(BANDS_PER_FREEDOM / huber_weights(residuals / sigmas)),
        )
        equations.add(
            [(moment_at, -1.0), (corner_at, -3.0), (stress_at, 1.0)],
            surprises,
            population.stress_spread / np.sqrt(huber_weights(surprises / population.stress_spread)),
        )
        missed = known_lg_moments[known] - lg_moments[known]
        equations.add(
            [(moment_at[known], 1.0)],
            missed,
            MOMENT_ERROR / np.sqrt(huber_weights(missed / MOMENT_ERROR)),
        )
        equations.expect(stress_at, first_guess.lg_stress_pa - lg_stress_pa, REGIONAL_STRESS_SPREAD)
        equations.expect(term_at, 0.0, 100.0)
        change = equations.solve()
        state += change * min(1.0, LONGEST_STEP / max(np.abs(change[corner_at]).max(), 1e-9))
    return Transfer(state[term_at], population, equations.error_of(int(stress_at[0])) / 3)
