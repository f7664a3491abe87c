"""Measure every record of a survey, and fit each band's path, sites and direct waves."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.model import BandModel, Decay, SpectralCalibration
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.fitting.spectrum.ratios import (
    LEAST_SITE_RECORDS,
    Levels,
    PathFitter,
    linked,
)
from codakc.fitting.spectrum.shapes import fit_direct_waves
from codakc.fitting.spectrum.survey import Survey, suffice
from codakc.kernel.signal.averages import clipped_sigma
from codakc.kernel.spectrum.intruders import direct_deficit
from codakc.kernel.spectrum.stations import duplicates, why_not

MOST_BAND_SCATTER = 0.25
# One ordinary event in a hundred has direct waves that are so many standard deviations too weak.
DEFICIT_SIGMAS, LEAST_DEFICIT_EVENTS = 2.33, 10


def fit_paths(
    survey: Survey,
    decays: Sequence[Decay],
    clusters: Sequence[Cluster],
    known_lg_moments: Floats,
    fit_path: PathFitter,
) -> tuple[list[BandModel], list[Levels], float]:
    """The bands that can be calibrated, their levels, and the limit for weak direct waves."""
    parts = []
    losses: dict[str, Counter[str]] = {}
    for number in range(len(survey.events)):
        codas = survey.codas(number, decays, clusters)
        for lost in np.flatnonzero(np.isnan(codas.levels).all(axis=1)).tolist():
            reason = why_not(codas, lost, np.ones(len(decays), bool))[0]
            losses.setdefault(codas.records[lost].site_code, Counter())[reason.value] += 1
        codas.levels[duplicates(codas, codas.windows.sum(axis=2))] = np.nan
        owners = np.full(len(codas.records), number)
        parts.append((owners, codas.levels, codas.level_errors, codas.peak_excess))
    events, values, errors, excess = map(np.concatenate, zip(*parts, strict=True))
    records = survey.records
    codes = np.array([record.site_code for record in records])
    distances_km = np.array([record.ray.hypocentral_km for record in records])
    lg_corners = lg_corner(known_lg_moments, Population().lg_stress_pa)
    # Chosen band by band, the largest group could be another part of the network in each.
    group = np.flatnonzero(np.isfinite(values).any(axis=1))
    group = group[linked(events[group], codes[group].tolist())]
    bands, tables, reasons = [], [], {}
    for row, decay in enumerate(decays):
        band = decay.shape.band
        chosen = group[np.isfinite(values[group, row])]
        chosen = chosen[linked(events[chosen], codes[chosen].tolist())]
        if not suffice(events[chosen]):
            reasons[band] = "too few events are recorded at the same sites"
            continue
        levels = Levels(
            band,
            events[chosen],
            codes[chosen].tolist(),
            [records[number].ray for number in chosen],
            values[chosen, row],
            errors[chosen, row],
            known_lg_moments - fall_off(np.array([band.centre_hz]), lg_corners),
        )
        fit = survey.path_fits[band] = fit_path(levels)
        if fit.scatter > MOST_BAND_SCATTER:
            reasons[band] = f"the stations disagree by {fit.scatter:.2f} in lg"
            continue
        direct = fit_direct_waves(distances_km, codes.tolist(), excess[:, row])
        bands.append(BandModel(decay, direct, fit.path, fit.sites, fit.scatter))
        tables.append(levels)
    survey.drop(reasons)
    for code in sorted(set(codes.tolist()).difference(*(each.sites for each in bands))):
        if np.isfinite(values[codes == code]).sum(axis=0).max() >= LEAST_SITE_RECORDS:
            why = "in the bands that were kept, no shared event links it to the main group of sites"
        else:
            why = f"it has fewer than {LEAST_SITE_RECORDS} codas"
            why += f" (most records: {losses[code].most_common(1)[0][0]})" if code in losses else ""
        survey.sites_left_out[code] = why
    rows = [row for row, decay in enumerate(decays) if decay.shape.band not in reasons]
    return (
        bands,
        tables,
        _deficit_limit(events, excess[:, rows], distances_km, codes.tolist(), bands),
    )


def _deficit_limit(
    events: Integers,
    excess: Floats,
    distances_km: Floats,
    codes: list[str],
    bands: Sequence[BandModel],
) -> float:
    """Events in one cluster have much the same direct waves, and scattered events do not."""
    edges = np.flatnonzero(np.diff(events, prepend=-1, append=-1))
    parts = (slice(*ends) for ends in pairwise(edges))
    deficits = np.array(
        [direct_deficit(excess[p], distances_km[p], codes[p], bands)[0] for p in parts]
    )
    # An event with one or two records has mostly set its own sites' terms.
    deficits = deficits[np.isfinite(deficits) & (np.diff(edges) > 2)]
    if len(deficits) < LEAST_DEFICIT_EVENTS:
        return SpectralCalibration.deficit_limit_lg
    spread = clipped_sigma(deficits)
    return max(SpectralCalibration.deficit_limit_lg, DEFICIT_SIGMAS * spread)
