"""From a network's spectrum to Mw, corner, stress drop and energy, each with its interval."""

import math
from dataclasses import replace

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.model import SpectralCalibration, Tie
from codakc.calibration.spectrum.source import lg_corner, lg_stress_drop, mw_of
from codakc.kernel.spectrum.energy import radiated_energy
from codakc.kernel.spectrum.network import refused
from codakc.kernel.spectrum.results import Estimate, EventSpectrum, Limit, Note, StationSpectrum
from codakc.kernel.spectrum.source_fit import SourceFit, fit_source
from codakc.kernel.spectrum.stations import station_offsets

LEAST_BANDS = 3
# The most that the spectrum itself may leave Mw open by, as a standard error.
MOST_MW_ERROR = 0.12
# A corner needs two bands that lie this factor below it, and two that lie so far above.
CORNER_MARGIN = 1.2
MOST_STATION_SPREAD_LG = 0.3
MOST_MISFIT_LG = 0.2
# Beyond the sizes of the calibration's events, the standard error of Mw grows by this a unit.
EXTRAPOLATION_ERROR = 0.1
# A result says so when it lies this far outside what was calibrated.
SIZE_MARGIN, DEPTH_MARGIN_KM, MARGIN_SHARE = 0.5, 1.0, 0.1
PATH_DOUBT_MW = 0.05
# Without a corner, the energy is given only if the bands hold so much of it.
LEAST_MEASURED_ENERGY = 0.3


def with_source(
    result: EventSpectrum, calibration: SpectralCalibration, lg_doubt: float = 0.0
) -> EventSpectrum:
    """Add Mw and what else the spectrum decides. ``lg_doubt`` is an error of all its bands."""
    network, used, errors = result.network, result.used_stations, calibration.errors
    if network is None:
        return result
    known = np.isfinite(network.values)
    offsets = station_offsets(used)
    if known.sum() < LEAST_BANDS:
        detail = f"{known.sum()} of the {LEAST_BANDS} bands that a fit needs could be measured"
        return refused(result, Limit.TOO_FEW_BANDS, detail)
    if complaint := disagreement(used):
        return replace(result, reason=Limit.STATIONS_DISAGREE, detail=complaint)
    if calibration.tie is Tie.NONE:
        detail = "the calibration knows no moment, so its spectra are relative and not in N m"
        return refused(result, Limit.NO_MOMENT_TIE, detail)
    population = calibration.population_at(result.origin)
    frequencies_hz = calibration.frequencies_hz[known]
    source = fit_source(frequencies_hz, network.values[known], network.errors[known], population)
    # A large rupture has a second, higher corner, which must not pass for the first.
    usual_corner = lg_corner(np.array([source.lg_moment]), population.lg_stress_pa)[0]
    levels_off = math.log10(frequencies_hz[0]) < min(source.lg_corner, usual_corner)
    if not levels_off or source.lg_moment_error / 1.5 > MOST_MW_ERROR:
        detail = f"the spectrum starts at {frequencies_hz[0]:.2g} Hz, and does not level off"
        return refused(result, Limit.MOMENT_UNCONSTRAINED, detail)
    if source.misfit > MOST_MISFIT_LG:
        detail = f"half the bands miss the best source by {source.misfit:.2f} in lg or more"
        return refused(result, Limit.NOT_OMEGA_SQUARED, detail)

    mw = mw_of(source.lg_moment)
    # The stations' own spread and the calibration's are pooled, the latter as two stations.
    station_variance = (offsets.var() * len(used) + 2 * errors.station_lg**2) / (len(used) + 1)
    lg_doubt = math.hypot(lg_doubt, path_doubt(used))
    lg_error = math.sqrt(source.lg_moment_error**2 + station_variance / len(used) + lg_doubt**2)
    smallest, largest = calibration.mw_range
    beyond = max(smallest - mw, mw - largest, 0.0)
    depth_km = (result.origin and result.origin.depth_km) or 0.0
    outside = math.hypot(EXTRAPOLATION_ERROR * beyond, calibration.depth.mw_error(depth_km))
    uncertainty = math.hypot(lg_error / 1.5, errors.event_mw, outside)
    half_width = errors.coverage * uncertainty
    result = replace(
        result,
        stations=[_with_mw(station, result, mw) for station in result.stations],
        source=source,
        mw=Estimate(mw, mw - half_width, mw + half_width),
        uncertainty=uncertainty,
        notes=_notes(used, calibration, beyond, depth_km),
    )
    result = _with_corner(result, source, frequencies_hz, calibration)
    return _with_energy(result, source, network.values, calibration, depth_km)


def disagreement(used: list[StationSpectrum]) -> str | None:
    """A sentence, if the stations scatter too much for any result."""
    if len(used) > 1 and (spread := station_offsets(used).std(ddof=1)) > MOST_STATION_SPREAD_LG:
        return f"the stations' spectra scatter by {spread:.2f} in lg"
    return None


def path_doubt(used: list[StationSpectrum]) -> float:
    """The lg error that a map of Q leaves in the lower half of the bands.

    The paths share the surroundings of the source, so more stations do not make it smaller.
    """
    weights = np.nan_to_num(np.array([station.errors for station in used]) ** -2)
    measured = np.flatnonzero(weights.any(axis=0))
    lower = measured[: (len(measured) + 1) // 2]
    path_errors = np.array([station.path_errors for station in used])
    return float(np.average(path_errors[:, lower], weights=weights[:, lower]))


def _notes(
    used: list[StationSpectrum], calibration: SpectralCalibration, beyond_mw: float, depth_km: float
) -> tuple[Note, ...]:
    shallowest_km, deepest_km = calibration.depths_km
    beyond_km = max(shallowest_km - depth_km, depth_km - deepest_km)
    spans_km = np.array([each.decay.shape.distances_km for each in calibration.bands])
    distances_km = np.hypot([each.distance_km or 0.0 for each in used], depth_km)
    inside = distances_km >= (1 - MARGIN_SHARE) * spans_km.min()
    inside &= distances_km <= (1 + MARGIN_SHARE) * spans_km.max()
    applies = {
        Note.OUTSIDE_CALIBRATED_SIZES: beyond_mw > SIZE_MARGIN,
        Note.OUTSIDE_CALIBRATED_DEPTHS: beyond_km > max(DEPTH_MARGIN_KM, MARGIN_SHARE * depth_km),
        Note.OUTSIDE_CALIBRATED_DISTANCES: inside.mean() < 0.5,
        Note.OUTSIDE_Q_MAP: path_doubt(used) / 1.5 > PATH_DOUBT_MW,
        Note.TIED_BY_PHYSICS: calibration.tie is Tie.PHYSICS,
    }
    return tuple(note for note, holds in applies.items() if holds)


def _with_energy(
    result: EventSpectrum,
    source: SourceFit,
    lg_spectrum: Floats,
    calibration: SpectralCalibration,
    depth_km: float,
) -> EventSpectrum:
    rock = calibration.depth.model.rock_at(depth_km)
    bands = [each.band for each in calibration.bands]
    energy_j, measured_share = radiated_energy(bands, lg_spectrum, source, rock)
    if result.corner_hz is None and measured_share < LEAST_MEASURED_ENERGY:
        return result
    # Energy goes as M0² fc³.
    shape_error = 3 * math.hypot(source.lg_corner_error, calibration.errors.corner_lg)
    moment_error = 1.5 * (result.uncertainty or 0.0)
    lg_stress_mpa = math.log10(rock.rigidity_pa * energy_j) - source.lg_moment - 6
    return replace(
        result,
        energy_j=_lognormal(math.log10(energy_j), math.hypot(shape_error, 2 * moment_error)),
        apparent_stress_mpa=_lognormal(lg_stress_mpa, math.hypot(shape_error, moment_error)),
    )


def _with_corner(
    result: EventSpectrum,
    source: SourceFit,
    frequencies_hz: Floats,
    calibration: SpectralCalibration,
) -> EventSpectrum:
    corner_hz = 10**source.lg_corner
    below = np.count_nonzero(frequencies_hz < corner_hz / CORNER_MARGIN)
    above = np.count_nonzero(frequencies_hz > corner_hz * CORNER_MARGIN)
    corner_error = math.hypot(source.lg_corner_error, calibration.errors.corner_lg)
    if min(below, above) < 2 or corner_error > calibration.corner_limit_lg:
        return result
    stress_error = math.hypot(3 * corner_error, 1.5 * (result.uncertainty or 0.0))
    return replace(
        result,
        corner_hz=_lognormal(source.lg_corner, corner_error),
        stress_drop_mpa=_lognormal(_lg_mpa(source), stress_error),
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
