"""The calibration, step by step: decay, path and site, band to band, and the tie to moments."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from codakc.arrays import Floats
from codakc.calibration.spectrum.model import BandModel, Decay, Errors, SpectralCalibration
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner, lg_moment_of
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.errors import InputError
from codakc.fitting.spectrum.decays import (
    LEAST_EVENTS,
    LEAST_RECORDS,
    Survey,
    fit_decays,
    fit_typecurves,
)
from codakc.fitting.spectrum.ratios import (
    UNKNOWN_SCATTER,
    Levels,
    PathFitter,
    fit_distance_path,
    linked,
)
from codakc.fitting.spectrum.shapes import fit_direct_waves
from codakc.fitting.spectrum.transfer import fit_transfer
from codakc.fitting.spectrum.typecurves import CLUSTER_RADIUS_KM, find_clusters
from codakc.kernel.signal.averages import huber_weights, robust_sigma
from codakc.kernel.spectrum.envelopes import EventEnvelopes
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.network import measure_network
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.kernel.spectrum.source_fit import rupture_s
from codakc.kernel.spectrum.stations import duplicates, station_offsets, station_scatter

log = logging.getLogger(__name__)

LEAST_BANDS = 3
MOST_BAND_SCATTER = 0.25
# A band is wild if its stations scatter by more than this, and this many times the usual.
WILD_SCATTER, WILD_FACTOR = 0.18, 2.5
# Phillips et al. found this scatter in Mw. It stands in where too few moments are known.
PUBLISHED_TIE_SCATTER = 0.12
LEAST_TIE_EVENTS = 4


@dataclass(frozen=True, eq=False)
class Fitted:
    """A calibration, and the evidence for it that the report shows."""

    calibration: SpectralCalibration
    survey: Survey
    levels: Sequence[Levels]
    spectra: Sequence[EventSpectrum]
    known_mw: Mapping[str, float]


def calibrate(
    events: Sequence[EventEnvelopes],
    known_mw: Mapping[str, float],
    cluster_radius_km: float = CLUSTER_RADIUS_KM,
    fit_path: PathFitter = fit_distance_path,
) -> Fitted:
    """Calibrate from envelopes in all of ``BANDS``, and the Mw of some of the events by ID."""
    unrecorded = [event for event in events if not event.records]
    events = _with_records(events)
    known = np.array([known_mw.get(event.id, np.nan) for event in events])
    if np.isnan(known).all():
        raise InputError("none of the events with a known Mw has a usable record")
    survey = Survey(events, [0.0 if math.isnan(mw) else rupture_s(mw) for mw in known])
    decays = fit_decays(survey)
    _require_bands(survey)
    origins = [event.records[0].ray.origin for event in events]
    clusters = find_clusters(origins, cluster_radius_km)
    decays = fit_typecurves(survey, decays, clusters)
    bands, levels = _fit_paths(survey, decays, clusters, _lg_moments(known), fit_path)
    depths_km = [origin.depth_km or 0.0 for origin in origins]
    calibration = SpectralCalibration(bands, clusters, (min(depths_km), max(depths_km)))
    calibration = _fit_transfer(_without_wild_bands(calibration, survey), survey, known)
    calibration = _tie(calibration, survey, known)
    spectra = [measure_spectrum(event, calibration) for event in (*survey.events, *unrecorded)]
    sizes = [each.mw.value for each in spectra if each.mw is not None]
    calibration = replace(calibration, mw_range=(min(sizes), max(sizes)))
    levels = [each for each in levels if each.band in survey.bands]
    return Fitted(calibration, survey, levels, spectra, known_mw)


def _lg_moments(mw: Floats) -> Floats:
    return np.array([lg_moment_of(each) for each in mw])


def _with_records(events: Sequence[EventEnvelopes]) -> list[EventEnvelopes]:
    recorded = [event for event in events if event.records]
    if len(recorded) < LEAST_EVENTS:
        reasons = Counter(each.reason.value for event in events for each in event.unusable)
        lost = ", ".join(f"{count} {reason}" for reason, count in reasons.most_common(3))
        raise InputError(
            f"a calibration needs records of at least {LEAST_EVENTS} events, and "
            f"{len(recorded)} of {len(events)} have any"
            + (f" (records lost: {lost})" if lost else "")
        )
    return recorded


def _require_bands(survey: Survey) -> None:
    if len(survey.bands) < LEAST_BANDS:
        commonest = Counter(survey.dropped.values()).most_common(1)[0][0]
        raise InputError(
            f"only {len(survey.bands)} bands can be calibrated, and {LEAST_BANDS} are needed; in "
            f"most others, {commonest}. A band needs {LEAST_RECORDS} records of {LEAST_EVENTS} "
            "events, with noise before P and a coda above it"
        )


def _fit_paths(
    survey: Survey,
    decays: Sequence[Decay],
    clusters: Sequence[Cluster],
    known_lg_moments: Floats,
    fit_path: PathFitter,
) -> tuple[list[BandModel], list[Levels]]:
    """Measure every record, and fit each band's path and sites."""
    parts = []
    for number in range(len(survey.events)):
        codas = survey.codas(number, decays, clusters)
        codas.levels[duplicates(codas, codas.windows.sum(axis=2))] = np.nan
        owners = np.full(len(codas.records), number)
        parts.append((owners, codas.levels, codas.level_errors, codas.peak_excess))
    events, values, errors, excess = map(np.concatenate, zip(*parts, strict=True))
    records = survey.records
    codes = np.array([record.site_code for record in records])
    distances_km = np.array([record.ray.hypocentral_km for record in records])
    lg_corners = lg_corner(known_lg_moments, Population().lg_stress_pa)
    bands, tables = [], []
    for row, decay in enumerate(decays):
        band = decay.shape.band
        chosen = np.flatnonzero(np.isfinite(values[:, row]))
        chosen = chosen[linked(events[chosen], codes[chosen].tolist())]
        if len(chosen) < LEAST_RECORDS or len(set(events[chosen])) < LEAST_EVENTS:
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
        fit = fit_path(levels)
        direct = fit_direct_waves(distances_km, codes.tolist(), excess[:, row])
        bands.append(BandModel(decay, direct, fit.path, fit.sites, fit.scatter))
        tables.append(levels)
    survey.keep([each.band for each in bands], "too few events are recorded at the same sites")
    bands = [each for each in bands if each.scatter <= MOST_BAND_SCATTER]
    survey.keep([each.band for each in bands], "the stations disagree")
    _require_bands(survey)
    if left_out := sorted(set(codes.tolist()).difference(*(each.sites for each in bands))):
        log.warning(
            "no site term for %s: too few codas, or no event shared with the other stations",
            ", ".join(left_out),
        )
    return bands, tables


def _without_wild_bands(calibration: SpectralCalibration, survey: Survey) -> SpectralCalibration:
    """A robust fit hides tilt and pulses at long periods, which a single station would not."""
    pairs = zip(survey.events, survey.ruptures_s, strict=True)
    scatter = station_scatter([measure_network(e, calibration, s)[0] for e, s in pairs])
    if not np.isfinite(scatter).any():
        return calibration
    wild = scatter > max(WILD_SCATTER, WILD_FACTOR * float(np.nanmedian(scatter)))
    bands = [each for row, each in enumerate(calibration.bands) if not wild[row]]
    survey.keep([each.band for each in bands], "the stations disagree")
    _require_bands(survey)
    return replace(calibration, bands=bands)


def _fit_transfer(
    calibration: SpectralCalibration, survey: Survey, known_mw: Floats
) -> SpectralCalibration:
    levels, errors = np.full((2, len(survey.events), len(survey.bands)), np.nan)
    offsets = []
    for number, event in enumerate(survey.events):
        result = measure_network(event, calibration, survey.ruptures_s[number])[0]
        if result.network is not None:
            levels[number], errors[number] = result.network.values, result.network.errors
            if (count := len(result.used_stations)) > 1:
                own = station_offsets(result.used_stations)
                offsets.extend((own - own.mean()) * math.sqrt(count / (count - 1)))
    if not np.isfinite(levels[np.isfinite(known_mw)]).any():
        raise InputError("none of the events with a known Mw has a coda that can be measured")
    transfer = fit_transfer(calibration.frequencies_hz, levels, errors, _lg_moments(known_mw))
    bands = [
        replace(each, transfer=float(term))
        for each, term in zip(calibration.bands, transfer.terms, strict=True)
        if math.isfinite(term)
    ]
    survey.keep([each.band for each in bands], "too few events link it to the other bands")
    _require_bands(survey)
    station_lg = math.sqrt(np.mean(np.square(offsets))) if len(offsets) >= 10 else UNKNOWN_SCATTER
    return replace(
        calibration,
        bands=bands,
        population=transfer.population,
        errors=Errors(station_lg=station_lg, corner_lg=transfer.lg_corner_error),
    )


def _tie(calibration: SpectralCalibration, survey: Survey, known_mw: Floats) -> SpectralCalibration:
    """One shift of all bands, so that the measured moments match the known ones."""
    bare = replace(calibration, errors=replace(calibration.errors, event_mw=0.0))
    found = []
    for event, mw in zip(survey.events, known_mw, strict=True):
        if math.isfinite(mw) and (result := measure_spectrum(event, bare)).mw is not None:
            found.append((mw - result.mw.value, result.uncertainty))
    if not found:
        raise InputError("none of the events with a known Mw has a spectrum that gives a moment")
    misses, own_errors = np.array(found).T
    shift, count = float(np.median(misses)), len(misses)
    scale = max(robust_sigma(misses - shift), 0.03)
    for _ in range(10):
        shift = float(np.average(misses, weights=huber_weights((misses - shift) / scale)))
    # A mistyped moment must not widen every interval without limit.
    squares = float(np.minimum((misses - shift) ** 2, (4 * scale) ** 2).sum())
    borrowed = max(LEAST_TIE_EVENTS - count, 0)
    if borrowed:
        log.warning("the tie rests on %d event(s) with a known Mw, so intervals are wide", count)
    freedom = count - 1 + borrowed
    variance = (squares + borrowed * PUBLISHED_TIE_SCATTER**2) / freedom
    # Each spectrum's own error is added when it is measured, and must not count twice.
    shared = max(variance - float(np.mean(own_errors**2)), variance / 4)
    errors = replace(
        calibration.errors,
        event_mw=math.sqrt(shared + variance / count),
        coverage=float(stats.t.ppf(0.975, freedom)),
    )
    bands = [replace(each, transfer=each.transfer + 1.5 * shift) for each in calibration.bands]
    return replace(calibration, bands=bands, errors=errors)
