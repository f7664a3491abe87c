"""One event's station and network spectra, with no source fitted to them."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.spectrum.codas import Codas, read_codas
from codakc.kernel.spectrum.envelopes import EventEnvelopes
from codakc.kernel.spectrum.intruders import require_own_coda
from codakc.kernel.spectrum.results import EventSpectrum, Limit, StationSpectrum
from codakc.kernel.spectrum.stations import (
    corrections_for,
    network_spectrum,
    station_spectra,
    uncalibrated,
)

DEPTH_MARGIN_KM = 20.0
DEPTH_FACTOR = 1.5


def measure_network(
    event: EventEnvelopes,
    calibration: SpectralCalibration,
    rupture_s: float = 0.0,
    delay_s: float = 0.0,
) -> tuple[EventSpectrum, Codas | None]:
    """The spectra, and the codas behind them if any record is calibrated."""
    stations = [
        StationSpectrum(stream=each.stream, reason=each.reason, detail=each.detail)
        for each in event.unusable
    ]
    result = EventSpectrum(id=event.id, origin=event.origin, stations=stations)
    if event.origin is None:
        return refused(result, Reason.NO_ORIGIN, "lapse time needs an origin"), None
    if not (event.records or stations):
        return refused(result, Reason.NO_DATA, "there are no records at this time"), None
    # An uncalibrated record has no known decay either, so it must not vote on other earthquakes.
    corrections = corrections_for(event.records, calibration.bands)
    corrections += calibration.depth.lg_correction(event.origin.depth_km or 0.0)
    covered = np.asarray(np.isfinite(corrections).any(axis=1))
    stations += [uncalibrated(r, calibration.bands) for r in compress(event.records, ~covered)]
    codas = None
    if records := list(compress(event.records, covered)):
        decays = [each.decay for each in calibration.bands]
        codas = read_codas(records, decays, calibration.clusters, rupture_s, delay_s)
        stations += station_spectra(codas, corrections[covered], calibration.bands)
    stations.sort(key=_order)
    result = replace(result, stations=stations, cluster=codas.cluster if codas else None)
    if codas is None or not result.used_stations:
        return refused(result, Limit.NO_USABLE_RECORD, "every record has its reason"), codas
    try:
        _require_depth(event.origin.depth_km or 0.0, calibration)
        require_own_coda(codas, calibration.bands, calibration.deficit_limit_lg)
    except RejectionError as rejection:
        reason, detail = rejection.reason, rejection.detail
        stations = [replace(s, reason=reason, detail=detail) if s.used else s for s in stations]
        return replace(result, stations=stations, reason=reason, detail=detail), codas
    return replace(result, network=network_spectrum(stations)), codas


def refused(result: EventSpectrum, reason: Reason | Limit, detail: str) -> EventSpectrum:
    """No Mw. If another earthquake cost most of the records, that is the reason to give."""
    lost = sum(station.reason is Reason.OTHER_EVENT for station in result.stations)
    if lost > len(result.used_stations):
        reason, detail = Reason.OTHER_EVENT, "another earthquake, or a long rupture, hides the coda"
    return replace(result, reason=reason, detail=detail)


def _order(station: StationSpectrum) -> tuple[float, str]:
    return math.inf if station.distance_km is None else station.distance_km, station.stream


def _require_depth(depth_km: float, calibration: SpectralCalibration) -> None:
    shallowest_km, deepest_km = calibration.depths_km
    least_km = shallowest_km / DEPTH_FACTOR - DEPTH_MARGIN_KM
    if not least_km <= depth_km <= DEPTH_FACTOR * deepest_km + DEPTH_MARGIN_KM:
        raise RejectionError(
            Reason.DEPTH_OUT_OF_RANGE,
            f"it is {depth_km:.0f} km deep, and the calibration's events "
            f"{shallowest_km:.0f} to {deepest_km:.0f} km",
        )
