"""One record, from counts to class."""

import logging
from typing import Any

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
    stream = stream_of(record, settings)
    # The result's fields, as far as the measurement gets.
    found: dict[str, Any] = {}
    try:
        if record.site is None:
            raise RejectionError(Reason.NO_METADATA, "the inventory lacks this stream at this time")
        found.update(site=record.site, distance_km=origin and epicentral_km(origin, record.site))
        plan = plan_record(origin, record.site, record.picks, calibration, settings)
        found.update(zone=plan.zone)
        channels = choose_channels(record, settings.method)
        components = [prepare_component(channel, plan) for channel in channels]
        found.update(doubts=tuple(each for part in components for each in part.doubts))
        screening = Screening(components, plan)
        try:
            found.update(noise_window_s=screening.noise_windows_s[0])
            amplitude = read_amplitude(screening, window_s)
        finally:
            found.update(flaws=screening.flaws, rises=screening.rises)
        found.update(vars(amplitude), direct_amplitude=direct_amplitude(screening))
        found.update(vars(classify(amplitude, plan)))
        if screening.noise_is_from_end:
            found["notes"] += ("noise_from_end",)
    except RejectionError as rejection:
        found.update(reason=rejection.reason, detail=rejection.detail)
        if rejection.reason is Reason.LOW_SNR:
            found.update(snr=rejection.value)
    except InputError:
        raise
    except Exception as error:  # A fault of ours in one record must not cost the others.
        log.warning("%s could not be measured", stream, exc_info=True)
        found.update(reason=Reason.INTERNAL_ERROR, detail=repr(error))
    return StationResult(stream=stream, method=settings.method, **found)


def stream_of(record: Record, settings: Settings) -> str:
    """The stream that a record is listed under: the first channel that the method reads."""
    try:
        return record.stream(choose_channels(record, settings.method)[0])
    except RejectionError:
        channels = sorted(record.channels, key=lambda channel: not channel.vertical)
        return record.stream(channels[0]) if channels else record.sensor
