"""What changes in a result when the source is not an earthquake."""

import math
from dataclasses import replace

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.calibration.spectrum.yields import YieldSite, mean_amplitude
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.spectrum.estimates import disagreement, path_doubt
from codakc.kernel.spectrum.kinds import Kind
from codakc.kernel.spectrum.results import Estimate, EventSpectrum, Note


def for_kind(result: EventSpectrum, kind: Kind, calibration: SpectralCalibration) -> EventSpectrum:
    """Mark an apparent source, take away what only an earthquake has, and add a yield."""
    site = _test_site(result, calibration) if kind in (Kind.EXPLOSION, Kind.UNKNOWN) else None
    if kind is Kind.UNREAL:
        result = _noted(result, Note.NOT_A_REAL_EVENT)
    if result.network is None or not (kind.is_apparent or site or calibration.is_apparent):
        return result
    result = replace(result, stress_drop_mpa=None, energy_j=None, apparent_stress_mpa=None)
    result = _noted(result, Note.APPARENT_SOURCE)
    if site is None:
        return result
    if kind is Kind.UNKNOWN:
        result = _noted(result, Note.ASSUMED_EXPLOSION)
    return _with_yield(result, site, calibration) if serves_for_yield(result) else result


def serves_for_yield(result: EventSpectrum) -> bool:
    """A yield needs a sound spectrum, but neither an ω² shape nor a moment."""
    if result.network is None or result.reason is Reason.OTHER_EVENT:
        return False
    return disagreement(result.used_stations) is None


def _test_site(result: EventSpectrum, calibration: SpectralCalibration) -> YieldSite | None:
    if (origin := result.origin) is None:
        return None
    sites = calibration.yield_sites
    return next((s for s in sites if s.cluster.offset_km(origin) <= s.cluster.radius_km), None)


def _with_yield(
    result: EventSpectrum, site: YieldSite, calibration: SpectralCalibration
) -> EventSpectrum:
    assert result.network is not None
    bands, network = [each.band for each in calibration.bands], result.network
    for line in site.lines:
        amplitude, error = mean_amplitude(
            bands, network.values, network.errors, line.low_hz, line.high_hz
        )
        if math.isnan(amplitude):
            continue
        lg_kt = line.lg_yield(amplitude)
        half_width = line.half_width(amplitude, math.hypot(error, path_doubt(result.used_stations)))
        estimate = Estimate(*(10 ** (lg_kt + side * half_width) for side in (0, -1, 1)))
        result = replace(result, yield_kt=estimate)
        return _noted(result, Note.YIELD_EXTRAPOLATED) if line.beyond(amplitude) else result
    return _noted(result, Note.NO_YIELD_BANDS)


def _noted(result: EventSpectrum, note: Note) -> EventSpectrum:
    return replace(result, notes=(*result.notes, note))
