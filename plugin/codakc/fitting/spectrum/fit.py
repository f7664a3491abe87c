"""The calibration, step by step: decay, path and site, band to band, and the tie to moments."""

import logging
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.depth import GENERIC_MODEL, DepthTerm, VelocityModel
from codakc.calibration.spectrum.model import Errors, SpectralCalibration, Tie
from codakc.calibration.spectrum.source import (
    Reference,
    lg_moment_of,
    mw_of,
)
from codakc.calibration.spectrum.stress_map import StressMap
from codakc.errors import InputError
from codakc.fitting.spectrum.decays import fit_decays
from codakc.fitting.spectrum.paths import fit_paths
from codakc.fitting.spectrum.physics import physical_spectra, rough_lg_moments
from codakc.fitting.spectrum.ratios import (
    UNKNOWN_SCATTER,
    Levels,
    PathFitter,
)
from codakc.fitting.spectrum.references import anchors_of, fit_reference
from codakc.fitting.spectrum.sources.roles import real_events, source_events
from codakc.fitting.spectrum.sources.yields import Shot, fit_yield_sites, shots_of
from codakc.fitting.spectrum.survey import LEAST_EVENTS, Survey
from codakc.fitting.spectrum.tie import MOST_TIE_EVENTS, tie_to_moments, tie_to_physics
from codakc.fitting.spectrum.tomography.fit import fit_best_path, map_benefit
from codakc.fitting.spectrum.transfer import fit_transfer
from codakc.fitting.spectrum.typecurves import CLUSTER_RADIUS_KM, find_clusters
from codakc.kernel.spectrum.envelopes import EventEnvelopes
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.network import measure_network
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.kernel.spectrum.source_fit import rupture_s
from codakc.kernel.spectrum.stations import station_offsets, station_scatter
from codakc.readers.catalogue.yields import KnownYield

log = logging.getLogger(__name__)

CORNER_LIMIT_LG = 0.15
# A band is wild if its stations scatter by more than this, and this many times the usual.
WILD_SCATTER, WILD_FACTOR = 0.18, 2.5


@dataclass(frozen=True, eq=False)
class Fitted:
    """A calibration, and the evidence for it that the report shows."""

    calibration: SpectralCalibration
    survey: Survey
    levels: Sequence[Levels]
    spectra: Sequence[EventSpectrum]
    known_mw: Mapping[str, float]
    shots: Sequence[Shot] = ()


def calibrate(
    events: Sequence[EventEnvelopes],
    known_mw: Mapping[str, float],
    cluster_radius_km: float = CLUSTER_RADIUS_KM,
    fit_path: PathFitter = fit_best_path,
    *,
    tie: Tie = Tie.MOMENTS,
    velocity_model: VelocityModel = GENERIC_MODEL,
    references: Mapping[str, Reference] | None = None,
    stress_map: StressMap | None = None,
    yields: Mapping[str, KnownYield] | None = None,
) -> Fitted:
    """Calibrate from envelopes in all of ``BANDS``, and the Mw of some of the events by ID.

    With ``Tie.PHYSICS`` the known Mw take no part, and are only compared with the result.
    With ``yields`` and no known Mw, the spectra stay relative.
    """
    references = references or {}
    spectral = {name: each for name, each in references.items() if each.spectrum}
    known_mw = {name: mw_of(fit_reference(e).lg_moment) for name, e in spectral.items()} | dict(
        known_mw
    )
    events = real_events(events, yields or ())
    unrecorded = [event for event in events if not event.records]
    events = _with_records(events)
    mws = np.array([known_mw.get(e.id, np.nan) if tie is Tie.MOMENTS else np.nan for e in events])
    sources, is_apparent = source_events(events)
    if (ignored := np.isfinite(mws) & ~sources).any():
        log.warning("the known Mw of %d event(s) that are no earthquakes is ignored", ignored.sum())
        mws[ignored] = np.nan
    if tie is Tie.MOMENTS and np.isnan(mws).all() and yields:
        tie = Tie.NONE
    if tie is Tie.MOMENTS and np.isnan(mws).all():
        raise InputError(
            "none of the earthquakes with a known Mw has a usable record; give others with "
            "--moments, or use --tie physics"
        )
    survey = Survey(events, _ruptures_s(mws))
    origins = [event.records[0].ray.origin for event in events]
    clusters = find_clusters([origins[number] for number in survey.sample], cluster_radius_km)
    decays = fit_decays(survey, clusters)
    if tie is Tie.PHYSICS:
        physical = physical_spectra(survey, decays, clusters, velocity_model)
        physical = {band: np.where(sources, each, np.nan) for band, each in physical.items()}
        mws = np.array([mw_of(each) for each in rough_lg_moments(physical)])
        survey.ruptures_s = _ruptures_s(mws)
    depths_km, depth = [origin.depth_km or 0.0 for origin in origins], DepthTerm(velocity_model)
    apparent = _lg_moments(mws) - [depth.lg_correction(each) for each in depths_km]
    bands, levels, deficit_limit_lg = fit_paths(survey, decays, clusters, apparent, fit_path)
    calibration = SpectralCalibration(
        bands,
        clusters,
        (min(depths_km), max(depths_km)),
        depth=depth,
        tie=tie,
        is_apparent=is_apparent,
        stress_map=stress_map,
        end_noise=True,
        corner_limit_lg=CORNER_LIMIT_LG,
        deficit_limit_lg=deficit_limit_lg,
    )
    calibration = _without_wild_bands(calibration, survey)
    if tie is not Tie.NONE:
        calibration = _fit_transfer(calibration, survey, sources, mws, references)
    if tie is Tie.PHYSICS:
        calibration = tie_to_physics(calibration, survey, physical)
    elif tie is Tie.MOMENTS:
        calibration = tie_to_moments(calibration, survey, mws)
    spectra = [measure_spectrum(event, calibration) for event in (*survey.events, *unrecorded)]
    if sizes := [each.mw.value for each in compress(spectra, sources) if each.mw is not None]:
        calibration = replace(calibration, mw_range=(min(sizes), max(sizes)))
    elif tie is not Tie.NONE:
        commonest = Counter(each.detail for each in spectra).most_common(1)[0][0]
        raise InputError(f"the calibration gives none of its own events an Mw; mostly, {commonest}")
    shots = shots_of(spectra, yields or {})
    if yields:
        sites = fit_yield_sites(shots, survey.bands, cluster_radius_km or CLUSTER_RADIUS_KM)
        calibration = replace(calibration, yield_sites=sites)
    _warn_of_losses(survey, calibration)
    levels = [each for each in levels if each.band in survey.bands]
    no_say = {event.id for event in compress(events, ~sources)}
    known_mw = {name: mw for name, mw in known_mw.items() if name not in no_say}
    return Fitted(calibration, survey, levels, spectra, known_mw, shots)


def _ruptures_s(mws: Floats) -> list[float]:
    return [0.0 if math.isnan(mw) else rupture_s(mw) for mw in mws]


def _warn_of_losses(survey: Survey, calibration: SpectralCalibration) -> None:
    for band, why in sorted(survey.dropped.items()):
        if survey.bands[0] < band < survey.bands[-1]:
            log.warning(
                "the spectra have a gap at %s, where %s; distrust corners near it", band, why
            )
    kept = {code for each in calibration.bands for code in each.sites}
    for code in sorted({record.site_code for record in survey.records} - kept):
        survey.sites_left_out.setdefault(code, "it has codas only in bands that were left out")
    for why in dict.fromkeys(survey.sites_left_out.values()):
        codes = (code for code, own in survey.sites_left_out.items() if own == why)
        log.warning("no site term for %s: %s", ", ".join(codes), why)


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


def _without_wild_bands(calibration: SpectralCalibration, survey: Survey) -> SpectralCalibration:
    """A robust fit hides tilt and pulses at long periods, which a single station would not."""
    scatter = station_scatter([_network(calibration, survey, number) for number in survey.sample])
    if not np.isfinite(scatter).any():
        return calibration
    # A band must not become wild because maps of Q have made the others tamer.
    unmapped = scatter * [map_benefit(survey.path_fits[band]) for band in survey.bands]
    wild = scatter > max(WILD_SCATTER, WILD_FACTOR * float(np.nanmedian(unmapped)))
    survey.drop(
        {
            survey.bands[row]: f"the stations disagree by {scatter[row]:.2f} in lg"
            for row in np.flatnonzero(wild).tolist()
        }
    )
    return replace(calibration, bands=[e for e in calibration.bands if e.band in survey.bands])


def _network(calibration: SpectralCalibration, survey: Survey, number: int) -> EventSpectrum:
    return measure_network(survey.event(number), calibration, survey.ruptures_s[number])[0]


def _fit_transfer(
    calibration: SpectralCalibration,
    survey: Survey,
    sources: Flags,
    known_mw: Floats,
    references: Mapping[str, Reference],
) -> SpectralCalibration:
    levels, errors = np.full((2, len(survey.events), len(survey.bands)), np.nan)
    offsets = []
    known = np.flatnonzero(np.isfinite(known_mw))
    anchored = [number for number, event in enumerate(survey.events) if event.id in references]
    chosen = {*survey.sample, *anchored, *known[:: math.ceil(len(known) / MOST_TIE_EVENTS)]}
    for number in sorted(each for each in chosen if sources[each]):
        result = _network(calibration, survey, number)
        if result.network is not None:
            levels[number], errors[number] = result.network.values, result.network.errors
            if (count := len(result.used_stations)) > 1:
                own = station_offsets(result.used_stations)
                offsets.extend((own - own.mean()) * math.sqrt(count / (count - 1)))
    if not np.isfinite(levels[np.isfinite(known_mw)]).any():
        raise InputError("none of the events with a known Mw has a coda that can be measured")
    used = {survey.events[n].id for n in anchored if np.isfinite(levels[n]).any()}
    if unused := sorted(set(references) - used):
        log.warning("no coda was measured for the reference event(s) %s", ", ".join(unused))
    origins = [event.records[0].ray.origin for event in survey.events]
    anchors = anchors_of(
        [references.get(event.id) for event in survey.events],
        [calibration.depth.model.rock_at(origin.depth_km or 0.0) for origin in origins],
        calibration.frequencies_hz,
    )
    transfer = fit_transfer(
        calibration.frequencies_hz,
        levels,
        errors,
        _lg_moments(known_mw),
        origins,
        anchors,
        calibration.stress_map,
    )
    bands = [
        replace(each, transfer=float(term))
        for each, term in zip(calibration.bands, transfer.terms, strict=True)
        if math.isfinite(term)
    ]
    unlinked = set(survey.bands) - {each.band for each in bands}
    survey.drop(dict.fromkeys(unlinked, "too few events link it to the other bands"))
    station_lg = math.sqrt(np.mean(np.square(offsets))) if len(offsets) >= 10 else UNKNOWN_SCATTER
    return replace(
        calibration,
        bands=bands,
        population=transfer.population,
        errors=Errors(station_lg=station_lg, corner_lg=transfer.lg_corner_error),
    )
