"""One event, from envelopes to moment magnitude."""

from dataclasses import replace

from codakc.calibration.spectrum.model import SpectralCalibration
from codakc.kernel.spectrum.codas import Codas
from codakc.kernel.spectrum.envelopes import EventEnvelopes
from codakc.kernel.spectrum.estimates import with_source
from codakc.kernel.spectrum.explosions import for_kind
from codakc.kernel.spectrum.intruders import most_change
from codakc.kernel.spectrum.network import measure_network
from codakc.kernel.spectrum.results import EventSpectrum, Note
from codakc.kernel.spectrum.source_fit import rupture_s

# Later starts to try, where a step in the early coda leaves no window before it.
DELAYS_S = (20.0, 35.0)
# An earthquake as large as the first would raise the lg level by 0.15, and more as it is later.
MOST_CHANGE = 0.15


def measure_spectrum(event: EventEnvelopes, calibration: SpectralCalibration) -> EventSpectrum:
    """The spectrum, and what it tells of a source of the event's kind."""
    return for_kind(_as_earthquake(event, calibration), event.kind, calibration)


def _as_earthquake(event: EventEnvelopes, calibration: SpectralCalibration) -> EventSpectrum:
    """Measure an event, and again with later windows where the early coda is not its own."""
    event = event.in_bands([each.band for each in calibration.bands])
    if calibration.end_noise:
        event = event.with_end_noise()
    spectra, early = measure_network(event, calibration)
    first = with_source(spectra, calibration)
    if first.mw is not None:
        return _after_rupture(event, calibration, first.mw.value) or first
    if early is not None and early.interrupted:
        return _after_step(event, calibration, early) or first
    return first


def _after_rupture(
    event: EventEnvelopes, calibration: SpectralCalibration, mw: float
) -> EventSpectrum | None:
    """A large earthquake again, with windows that start when it has stopped radiating."""
    if not (duration_s := rupture_s(mw)):
        return None
    result = with_source(measure_network(event, calibration, duration_s)[0], calibration)
    if result.mw is None or not rupture_s(result.mw.value):
        return None
    return replace(result, notes=(*result.notes, Note.AFTER_RUPTURE))


def _after_step(
    event: EventEnvelopes, calibration: SpectralCalibration, early: Codas
) -> EventSpectrum | None:
    """Later windows count if the step left the level as it was, or was part of a long rupture."""
    for delay_s in DELAYS_S:
        sized = with_source(measure_network(event, calibration, delay_s)[0], calibration)
        if sized.mw is None:
            continue
        if result := _after_rupture(event, calibration, sized.mw.value):
            return result
        spectra, late = measure_network(event, calibration, delay_s=delay_s)
        if late is not None and (change := most_change(early, late)) < MOST_CHANGE:
            result = with_source(spectra, calibration, lg_doubt=change)
            if result.mw is not None:
                return replace(result, notes=(*result.notes, Note.AFTER_SMALLER_EVENT))
    return None
