"""One event, from envelopes to moment magnitude."""

import math
from dataclasses import dataclass, replace

import numpy as np

from codakc.archive.archive import Archive
from codakc.kernel.reasons import Reason, RejectionError
from codakc.readers.events import Event
from codakc.spectra.codas import Codas, read_codas
from codakc.spectra.envelopes import EnvelopeReader, EventEnvelopes
from codakc.spectra.model import SpectralCalibration
from codakc.spectra.results import Estimate, EventSpectrum, Limit, StationSpectrum
from codakc.spectra.source import SourceFit, fit_source, lg_stress_drop, mw_of, rupture_s
from codakc.spectra.stations import network_spectrum, station_offsets, station_spectra

LEAST_BANDS = 3
# The most that the spectrum itself may leave Mw open by, as a standard error.
MOST_MW_ERROR = 0.12
MOST_CORNER_ERROR_LG = 0.12
# A corner needs two bands that lie this factor below it, and two that lie so far above.
CORNER_MARGIN = 1.2
MOST_STATION_SPREAD_LG = 0.3
DEPTH_MARGIN_KM = 20.0
LONG_RUPTURE_S = 20.0
# How far the direct wave may fall short of its coda: for a whole event, and for one record.
EVENT_PEAK_DEFICIT, RECORD_PEAK_DEFICIT = 0.15, 0.3


@dataclass(frozen=True)
class SpectrumMeasurer:
    """Work for ``for_each_event``."""

    calibration: SpectralCalibration
    gain_only: bool = False

    def __call__(self, archive: Archive, event: Event) -> EventSpectrum:
        reader = EnvelopeReader(tuple(each.band for each in self.calibration.bands), self.gain_only)
        return measure_spectrum(reader(archive, event), self.calibration)


def measure_spectrum(event: EventEnvelopes, calibration: SpectralCalibration) -> EventSpectrum:
    """Measure an event; a large one a second time, with windows that start after its rupture."""
    first = _measure(event, calibration, 0.0)
    sized = first
    if first.reason is Reason.OTHER_EVENT:
        # What looked like another earthquake may be a long rupture's main part.
        sized = _measure(event, calibration, LONG_RUPTURE_S)
    if sized.mw is not None and (duration_s := rupture_s(sized.mw.value)):
        second = _measure(event, calibration, duration_s)
        if second.mw is not None and rupture_s(second.mw.value):
            return second
    return first


def _measure(
    event: EventEnvelopes, calibration: SpectralCalibration, duration_s: float
) -> EventSpectrum:
    result = network_only(event, calibration, duration_s)
    return result if result.network is None else _with_source(result, calibration)


def network_only(
    event: EventEnvelopes, calibration: SpectralCalibration, duration_s: float
) -> EventSpectrum:
    """The spectra of the stations and the network, with no source fitted to them."""
    stations = [
        StationSpectrum(stream=each.stream, reason=each.reason, detail=each.detail)
        for each in event.unusable
    ]
    result = EventSpectrum(id=event.id, origin=event.origin, stations=stations)
    if event.origin is None:
        return replace(result, reason=Reason.NO_ORIGIN, detail="lapse time needs an origin")
    if not event.records:
        return _without_records(result)
    decays = [each.decay for each in calibration.bands]
    codas = read_codas(event.records, decays, calibration.clusters, duration_s)
    stations = sorted([*stations, *station_spectra(codas, calibration.bands)], key=_order)
    result = replace(result, stations=stations, cluster=codas.cluster)
    if not result.used_stations:
        return _without_records(result)
    result = replace(result, network=network_spectrum(stations))
    try:
        _require_depth(event.origin.depth_km or 0.0, calibration)
        _require_own_coda(codas, calibration)
    except RejectionError as rejection:
        stations = [
            replace(each, reason=rejection.reason, detail=rejection.detail) if each.used else each
            for each in stations
        ]
        return replace(
            result,
            stations=stations,
            network=None,
            reason=rejection.reason,
            detail=rejection.detail,
        )
    return result


def _order(station: StationSpectrum) -> tuple[float, str]:
    return math.inf if station.distance_km is None else station.distance_km, station.stream


def _without_records(result: EventSpectrum) -> EventSpectrum:
    if not result.stations:
        return replace(result, reason=Reason.NO_DATA, detail="there are no records at this time")
    if _disturbed(result):
        return replace(
            result, reason=Reason.OTHER_EVENT, detail="another earthquake hides the coda"
        )
    return replace(result, reason=Limit.NO_USABLE_RECORD, detail="every record has its reason")


def _disturbed(result: EventSpectrum) -> bool:
    """Whether another earthquake cost most of the records that could have been measured."""
    lost = sum(station.reason is Reason.OTHER_EVENT for station in result.stations)
    return lost > len(result.used_stations)


def _require_depth(depth_km: float, calibration: SpectralCalibration) -> None:
    shallowest_km, deepest_km = calibration.depths_km
    if not shallowest_km / 1.5 - DEPTH_MARGIN_KM <= depth_km <= 1.5 * deepest_km + DEPTH_MARGIN_KM:
        raise RejectionError(
            Reason.DEPTH_OUT_OF_RANGE,
            f"it is {depth_km:.0f} km deep, and the calibration's events "
            f"{shallowest_km:.0f} to {deepest_km:.0f} km",
        )


def peak_anomaly(codas: Codas, calibration: SpectralCalibration) -> tuple[float, int]:
    """How much louder than usual the direct waves are, for their codas; and at how many sites."""
    distances_km = np.array([record.ray.hypocentral_km for record in codas.records])
    usual = [
        each.peak_excess(np.clip(distances_km, *each.decay.shape.distances_km))
        for each in calibration.bands
    ]
    anomalies = codas.peak_excess - np.column_stack(usual)
    by_record = [np.median(row[np.isfinite(row)]) for row in anomalies if np.isfinite(row).any()]
    return (float(np.median(by_record)) if by_record else 0.0), len(by_record)


def _require_own_coda(codas: Codas, calibration: SpectralCalibration) -> None:
    """An earthquake that follows within seconds makes no step, but too much coda for the peak."""
    anomaly, count = peak_anomaly(codas, calibration)
    if count and -anomaly > math.hypot(EVENT_PEAK_DEFICIT, RECORD_PEAK_DEFICIT / math.sqrt(count)):
        raise RejectionError(
            Reason.OTHER_EVENT,
            f"the coda is {10**-anomaly:.1f} times too strong for the direct waves",
        )


def _with_source(result: EventSpectrum, calibration: SpectralCalibration) -> EventSpectrum:
    network, used, errors = result.network, result.used_stations, calibration.errors
    assert network is not None
    known = np.isfinite(network.values)
    offsets = station_offsets(used)
    if known.sum() < LEAST_BANDS:
        if _disturbed(result):
            return _without_records(result)
        detail = f"{known.sum()} of the {LEAST_BANDS} bands that a fit needs could be measured"
        return replace(result, reason=Limit.TOO_FEW_BANDS, detail=detail)
    if len(used) > 1 and (spread := offsets.std(ddof=1)) > MOST_STATION_SPREAD_LG:
        detail = f"the stations' spectra scatter by {spread:.2f} in lg"
        return replace(result, reason=Limit.STATIONS_DISAGREE, detail=detail)
    frequencies_hz = calibration.frequencies_hz[known]
    source = fit_source(
        frequencies_hz, network.values[known], network.errors[known], calibration.population
    )
    if source.lg_moment_error / 1.5 > MOST_MW_ERROR or frequencies_hz[0] > 10**source.lg_corner:
        if _disturbed(result):
            return _without_records(result)
        detail = f"the spectrum starts at {frequencies_hz[0]:.2g} Hz, and does not level off"
        return replace(result, reason=Limit.MOMENT_UNCONSTRAINED, detail=detail)

    mw = mw_of(source.lg_moment)
    # The stations' own spread and the calibration's are pooled, the latter as two stations.
    station_variance = (offsets.var() * len(used) + 2 * errors.station_lg**2) / (len(used) + 1)
    lg_error = math.sqrt(source.lg_moment_error**2 + station_variance / len(used))
    uncertainty = math.hypot(lg_error / 1.5, errors.event_mw)
    half_width = errors.coverage * uncertainty
    smallest, largest = calibration.mw_range
    result = replace(
        result,
        stations=[_with_mw(station, result, mw) for station in result.stations],
        source=source,
        mw=Estimate(mw, mw - half_width, mw + half_width),
        uncertainty=uncertainty,
        notes=() if smallest - 0.5 <= mw <= largest + 0.5 else ("outside_calibrated_sizes",),
    )
    corner_hz = 10**source.lg_corner
    below = np.count_nonzero(frequencies_hz < corner_hz / CORNER_MARGIN)
    above = np.count_nonzero(frequencies_hz > corner_hz * CORNER_MARGIN)
    corner_error = math.hypot(source.lg_corner_error, errors.corner_lg)
    if min(below, above) < 2 or corner_error > MOST_CORNER_ERROR_LG:
        return result
    return replace(
        result,
        corner_hz=_lognormal(source.lg_corner, corner_error),
        stress_drop_mpa=_lognormal(
            _lg_mpa(source), math.hypot(3 * corner_error, 1.5 * uncertainty)
        ),
    )


def _with_mw(station: StationSpectrum, event: EventSpectrum, mw: float) -> StationSpectrum:
    """A station's Mw is the event's, moved by how far its spectrum lies from the network's."""
    if station.spectrum is None or station.errors is None or event.network is None:
        return station
    residuals = station.spectrum - event.network.values
    shared = np.isfinite(residuals)
    if not shared.any():
        return station
    offset = np.average(residuals[shared], weights=station.errors[shared] ** -2)
    return replace(station, mw=mw + float(offset) / 1.5)


def _lg_mpa(source: SourceFit) -> float:
    return float(lg_stress_drop(np.array([source.lg_moment]), np.array([source.lg_corner]))[0]) - 6


def _lognormal(lg_value: float, lg_error: float) -> Estimate:
    return Estimate(*(10 ** (lg_value + side * 1.96 * lg_error) for side in (0, -1, 1)))
