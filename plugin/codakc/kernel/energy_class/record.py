"""One record, from counts to class."""

import logging
from dataclasses import replace

from codakc.calibration.energy_class.model import Calibration
from codakc.errors import InputError
from codakc.kernel.energy_class.amplitude import direct_amplitude, read_amplitude
from codakc.kernel.energy_class.components import choose_channels, prepare_component
from codakc.kernel.energy_class.plan import plan_record
from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.energy_class.station_class import classify
from codakc.kernel.signal.geometry import epicentral_km
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Origin, Record, Span
from codakc.settings import Settings

log = logging.getLogger(__name__)


def measure_record(
    record: Record,
    origin: Origin | None,
    calibration: Calibration,
    settings: Settings,
    window_s: Span | None = None,
) -> StationResult:
    """Measure one record. Whatever is wrong with it comes back as a reason, not as an error.

    ``window_s`` fixes the coda window in lapse seconds. InputError is raised only for settings
    that do not fit the calibration.
    """
    result = StationResult(stream=stream_of(record, settings), method=settings.method)
    try:
        if record.site is None:
            raise RejectionError(Reason.NO_METADATA, "the inventory lacks this stream at this time")
        result = replace(result, site=record.site)
        if origin is not None:
            result = replace(result, distance_km=epicentral_km(origin, record.site))
        plan = plan_record(origin, record.site, record.picks, calibration, settings)
        result = replace(result, zone=plan.zone)
        channels = choose_channels(record, settings.method)
        components = [prepare_component(channel, plan) for channel in channels]
        result = replace(result, doubts=tuple(each for part in components for each in part.doubts))
        screening = Screening(components, plan)
        try:
            result = replace(result, noise_window_s=screening.noise_windows_s[0])
            amplitude = read_amplitude(screening, window_s)
        finally:
            result = replace(result, flaws=screening.flaws, rises=screening.rises)
        result = replace(
            result,
            ac100=amplitude.ac100,
            window_s=amplitude.window_s,
            snr=amplitude.snr,
            reduction=amplitude.reduction,
            component_ac100=amplitude.component_ac100,
            block_lg_ac100=amplitude.block_lg_ac100,
            alpha_per_s=amplitude.alpha_per_s,
            direct_amplitude=direct_amplitude(screening),
        )
        result = replace(result, **vars(classify(amplitude, plan)))
        if screening.noise_is_from_end:
            result = replace(result, notes=(*result.notes, "noise_from_end"))
        return result
    except RejectionError as rejection:
        snr = rejection.value if rejection.reason is Reason.LOW_SNR else result.snr
        return replace(result, reason=rejection.reason, detail=rejection.detail, snr=snr)
    except InputError:
        raise
    except Exception as error:  # A fault of ours in one record must not cost the others.
        log.warning("%s could not be measured", result.stream, exc_info=True)
        return replace(result, reason=Reason.INTERNAL_ERROR, detail=repr(error))


def stream_of(record: Record, settings: Settings) -> str:
    """The stream that a record is listed under: the first channel that the method reads."""
    try:
        return record.stream(choose_channels(record, settings.method)[0])
    except RejectionError:
        channels = sorted(record.channels, key=lambda channel: not channel.vertical)
        return record.stream(channels[0]) if channels else record.sensor
