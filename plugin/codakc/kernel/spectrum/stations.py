"""Each record's spectrum, and their mean over the network."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.model import BandModel
from codakc.kernel.signal.averages import huber_weights, robust_sigma
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.spectrum.codas import Codas
from codakc.kernel.spectrum.envelopes import Envelopes
from codakc.kernel.spectrum.results import EventSpectrum, Limit, NetworkSpectrum, StationSpectrum

# A station is left out when its whole spectrum is this far off, in lg: a gain error, usually.
LEAST_OUTLIER = 0.25
OUTLIER_SIGMAS = 4.0
# Where only a few of the stations clear the noise, they are those that happen to read high.
LEAST_LOUD_SHARE = 0.15


def corrections_for(records: Sequence[Envelopes], bands: Sequence[BandModel]) -> Floats:
    """What turns a level into a moment rate, by record and band; NaN where it is not calibrated."""
    rays = [record.ray for record in records]
    paths = np.column_stack([each.path.lg_factors(rays) for each in bands])
    sites = [[each.sites.get(record.site_code, np.nan) for each in bands] for record in records]
    return np.asarray([each.transfer for each in bands] - paths - np.reshape(sites, paths.shape))


def uncalibrated(record: Envelopes, bands: Sequence[BandModel]) -> StationSpectrum:
    """The result for a record that has no correction in any band."""
    if any(record.site_code in each.sites for each in bands):
        reason, what = (
            Limit.UNCALIBRATED_PATH,
            f"path like this one, of {record.ray.hypocentral_km:.0f} km",
        )
    else:
        reason, what = Limit.UNCALIBRATED_SITE, f"site term for {record.site_code}"
    return StationSpectrum(
        stream=record.stream,
        distance_km=record.ray.distance_km,
        reason=reason,
        detail=f"the calibration has no {what}",
    )


def station_spectra(
    codas: Codas, corrections: Floats, bands: Sequence[BandModel]
) -> list[StationSpectrum]:
    """Correct every record's levels, and say which records do not count and why."""
    spectra = codas.levels + corrections
    rays = [record.ray for record in codas.records]
    path_errors = np.column_stack([each.path.lg_errors(rays) for each in bands])
    errors = np.hypot(np.hypot(codas.level_errors, [each.scatter for each in bands]), path_errors)
    stations = []
    for number, record in enumerate(codas.records):
        station = StationSpectrum(
            stream=record.stream, distance_km=record.ray.distance_km, doubts=record.doubts
        )
        measured = np.isfinite(spectra[number])
        if measured.any():
            station = replace(
                station,
                spectrum=spectra[number],
                errors=np.where(measured, errors[number], np.nan),
                path_errors=path_errors[number],
                windows_s=[
                    codas.window_s(number, row) if there else None
                    for row, there in enumerate(measured)
                ],
            )
        else:
            reason, detail = why_not(codas, number, np.isfinite(corrections[number]))
            station = replace(station, reason=reason, detail=detail)
        stations.append(station)
    for number in duplicates(codas, np.where(np.isfinite(spectra), codas.windows.sum(axis=2), 0)):
        stations[number] = replace(
            stations[number],
            reason=Reason.DUPLICATE_STREAM,
            detail="another stream of this station has more coda",
        )
    return _without_outliers(stations)


def duplicates(codas: Codas, seconds: Floats) -> list[int]:
    """The measured records that give way to another of the same station."""
    seen, beaten = set(), []
    totals = seconds.sum(axis=1)
    for number in np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)].tolist():
        if codas.records[number].station in seen:
            beaten.append(number)
        seen.add(codas.records[number].station)
    return beaten


def why_not(codas: Codas, number: int, calibrated: Flags) -> tuple[Reason, str]:
    """Why a record has no window in any of the calibrated bands."""
    record, screening = codas.records[number], codas.screening
    if (loud := screening.loud_enough[number] & calibrated).any():
        at_s = float((screening.steps_s + codas.peaks_s)[number, loud].min())
        if math.isfinite(at_s):
            return Reason.OTHER_EVENT, f"another earthquake arrives at about {at_s:.0f} s"
    long_enough = screening.long_enough[number] & calibrated
    if np.isfinite(record.noise[long_enough]).any():
        return Reason.LOW_SNR, "no band stays long enough above the noise"
    if record.flaws:
        flaw = max(record.flaws, key=lambda each: each.end_s - each.start_s)
        return flaw.reason, flaw.detail
    if long_enough.any():
        return Reason.NO_NOISE_WINDOW, "the record starts too shortly before P"
    return Reason.RECORD_TOO_SHORT, "the record ends too soon after the peak"


def _without_outliers(stations: list[StationSpectrum]) -> list[StationSpectrum]:
    used = [number for number, station in enumerate(stations) if station.used]
    if len(used) < 3:
        return stations
    offsets = station_offsets([stations[number] for number in used])
    limit = max(LEAST_OUTLIER, OUTLIER_SIGMAS * robust_sigma(offsets))
    for number, offset in zip(used, offsets, strict=True):
        if abs(offset) > limit:
            detail = f"its spectrum lies {offset:+.2f} in lg from the other stations'"
            stations[number] = replace(stations[number], reason=Reason.OUTLIER, detail=detail)
    return stations


def station_offsets(stations: Sequence[StationSpectrum]) -> Floats:
    """How far each spectrum as a whole lies from the stations' median."""
    spectra = np.array([station.spectrum for station in stations])
    return _medians((spectra - _medians(spectra)).T)


def _medians(table: Floats) -> Floats:
    """Of each column's numbers, or NaN. ``np.nanmedian`` takes ten times as long on so few."""
    ordered, counts = np.sort(table, axis=0), np.count_nonzero(~np.isnan(table), axis=0)
    columns = np.arange(table.shape[1])
    return np.asarray((ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2)


def network_spectrum(stations: Sequence[StationSpectrum]) -> NetworkSpectrum:
    """A robust weighted mean in each band, over the stations that count."""
    used = [station for station in stations if station.used]
    spectra = np.array([station.spectrum for station in used])
    errors = np.array([station.errors for station in used])
    counts = np.isfinite(spectra).sum(axis=0)
    values = _medians(spectra)
    with np.errstate(invalid="ignore", divide="ignore"):
        for _ in range(3):
            weights = huber_weights((spectra - values) / errors) / errors**2
            values = np.nansum(weights * spectra, axis=0) / np.nansum(weights, axis=0)
        mean_errors = np.nansum(weights, axis=0) ** -0.5
        deviations = spectra - np.nansum(spectra, axis=0) / counts
        scatter = np.sqrt(np.nansum(deviations**2, axis=0) / (counts - 1))
    enough = counts > LEAST_LOUD_SHARE * counts.max()
    return NetworkSpectrum(
        np.where(enough, values, np.nan),
        np.where(enough, mean_errors, np.nan),
        np.where(enough & (counts > 1), scatter, np.nan),
        counts,
    )


def station_scatter(spectra: Sequence[EventSpectrum]) -> Floats:
    """By band: the standard deviation of stations about their event's mean, pooled over events."""
    networks = [each.network for each in spectra if each.network]
    scatter = np.array([each.scatter for each in networks])
    freedom = np.where(np.isfinite(scatter), [each.counts - 1 for each in networks], 0)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.sqrt(np.nansum(freedom * scatter**2, axis=0) / freedom.sum(axis=0)))
