"""Band-to-band terms, which turn corrected coda levels into moment-rate spectra."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner, lg_stress_drop
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.fitting.spectrum.corners import Sources, refine_terms
from codakc.fitting.spectrum.ratios import excess_scatter
from codakc.fitting.spectrum.references import Anchors
from codakc.kernel.signal.averages import robust_sigma
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.source_fit import fit_source

LEAST_EVENTS = 3
LEAST_STRESS_SPREAD = 0.3
# Events are no neighbours when ln(depth + 3 km) differs by one, or they lie this far apart.
DEPTH_OFFSET_KM, APART_KM = 3.0, 300.0


@dataclass(frozen=True, eq=False)
class Transfer:
    """``terms`` are added to the levels. ``lg_corner_error`` is shared by all corners."""

    terms: Floats
    population: Population
    lg_corner_error: float


def fit_transfer(
    frequencies_hz: Floats,
    levels: Floats,
    errors: Floats,
    known_lg_moments: Floats,
    origins: Sequence[Origin] = (),
    anchors: Anchors | None = None,
    stress_map: StressMap | None = None,
) -> Transfer:
    """From network levels by event and band, NaN where missing, and some events' moments."""
    anomalies = np.zeros(len(levels))
    if stress_map:
        anomalies[:] = [stress_map.at(origin)[0] for origin in origins]
    first_terms, lg_moments = _flatten(frequencies_hz, levels, known_lg_moments, anomalies)
    usable = np.isfinite(lg_moments)
    if not usable.any():
        return Transfer(first_terms, Population(), 0.0)
    places = _places(origins)[usable] if origins else np.zeros((usable.sum(), 0))
    sources = Sources(
        np.where(np.isfinite(first_terms), levels, np.nan)[usable],
        errors[usable],
        known_lg_moments[usable],
        places - np.median(places, axis=0) if origins else places,
        (anchors or Anchors.none(*levels.shape)).where(usable),
        anomalies[usable],
    )
    terms, lg_corner_error = refine_terms(
        frequencies_hz, sources, np.nan_to_num(first_terms), lg_moments[usable]
    )
    terms[np.isnan(first_terms)] = np.nan
    population = _population(
        frequencies_hz, sources.levels + terms, sources.errors, anomalies[usable]
    )
    return Transfer(terms, population, lg_corner_error)


def _places(origins: Sequence[Origin]) -> Floats:
    north_deg, east_deg, depths_km = np.array(
        [(each.latitude_deg, each.longitude_deg, each.depth_km or 0.0) for each in origins]
    ).T
    east_deg = ((east_deg - east_deg[0] + 180) % 360 - 180) * np.cos(np.radians(north_deg))
    across = np.array([north_deg, east_deg]) * KM_PER_DEGREE / APART_KM
    return np.column_stack([*across, np.log(np.maximum(depths_km, 0.0) + DEPTH_OFFSET_KM)])


def _flatten(
    frequencies_hz: Floats, levels: Floats, known_lg_moments: Floats, anomalies: Floats
) -> tuple[Floats, Floats]:
    """The paper's steps: flatten below a quarter of the corner, then below half, and so on.

    Where a map expects a high stress drop, the corner is high, and the event serves more bands.
    """
    terms = np.full(len(frequencies_hz), np.nan)
    lg_moments = known_lg_moments.copy()
    for limit in 2.0 ** np.arange(-2, 12):
        for _ in range(3):
            corners = lg_corner(lg_moments, Population().lg_stress_pa + anomalies)[:, None]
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


def _population(
    frequencies_hz: Floats, spectra: Floats, errors: Floats, anomalies: Floats
) -> Population:
    """The stress drops and the misfits that measuring will find in these spectra."""
    population = first_guess = Population()
    measured = np.isfinite(spectra)
    enough = measured.sum(axis=1) > 2
    spectra, errors, measured = spectra[enough], errors[enough], measured[enough]
    counts = measured.sum(axis=1, keepdims=True)
    for _ in range(3 if len(spectra) else 0):
        fits = [
            fit_source(frequencies_hz[known], values[known], own[known], population)
            for values, own, known in zip(spectra, errors, measured, strict=True)
        ]
        lg_moments, lg_corners = np.array([(fit.lg_moment, fit.lg_corner) for fit in fits]).T
        drops = fall_off(frequencies_hz, lg_corners[:, None])
        residuals = (spectra - lg_moments[:, None] + drops) * np.sqrt(counts / (counts - 2))
        below, above = (
            excess_scatter(residuals[side], errors[side])
            if side.sum() >= 10
            else first_guess.misfit_above
            for side in (measured & (drops < math.log10(2)), measured & (drops >= math.log10(2)))
        )
        stresses = lg_stress_drop(lg_moments, lg_corners) - anomalies[enough]
        typical = float(np.median(stresses))
        spread = max(robust_sigma(stresses - typical), LEAST_STRESS_SPREAD)
        population = Population(typical, spread, below, max(above, below))
    return population
