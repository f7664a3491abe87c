"""The amplitude processor's requests: configure, plan, measure, vote."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from codakc.calibration.energy_class.curves import PAPER_WINDOW_S
from codakc.host.bindings import Stamps, amplitude_settings, cached_calibration, file_stamps
from codakc.host.processors.ballots import Ballot, Ballots
from codakc.host.processors.messages import (
    AmplitudeRequest,
    Fields,
    Reply,
    absolute_span,
    channels_of,
    lapse_span,
    origin_of,
    picks_of,
    site_of,
)
from codakc.host.processors.statuses import rejected
from codakc.kernel.energy_class import method_id
from codakc.kernel.energy_class.amplitude import read_amplitude
from codakc.kernel.energy_class.components import (
    Component,
    choose_channels,
    prepare_component,
    response_for,
)
from codakc.kernel.energy_class.plan import TAIL_S, Plan, plan_record
from codakc.kernel.energy_class.results import UNITS, Amplitude
from codakc.kernel.energy_class.scales.methods import METHODS
from codakc.kernel.energy_class.screening import Screening
from codakc.kernel.energy_class.votes import find_threat, rests_for, vote_of
from codakc.kernel.energy_class.windows import WHOLE_WINDOW_S
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.records import Origin, Picks, Record, Site, Span, station_of
from codakc.settings import Settings

RETRY_EVERY_S = 5.0
# scolv reports a click as a range of 1 s.
LONGEST_CLICK_S = 1.5


def configure(request: AmplitudeRequest) -> Reply:
    """Check the bindings and the calibration, before any data are requested."""
    settings = _settings(request)
    cached_calibration(settings)
    default_snr = METHODS[settings.scale_name].default_min_snr
    return {
        "method": settings.method,
        "unit": UNITS[settings.method],
        "min_snr": default_snr if settings.min_snr is None else settings.min_snr,
    }


def plan(ballots: Ballots, request: AmplitudeRequest) -> Reply:
    """The windows, and the data to request."""
    record_plan = _plan(request)
    for channel in channels_of(request):
        response_for(channel, record_plan)
    first_attempt_s = record_plan.first_window_s[1] + TAIL_S
    last_s = min(first_attempt_s + record_plan.settings.extra_wait_s, record_plan.data_s[1])
    time_s = record_plan.origin_time_s
    _ballot(ballots, request).expect(
        request["sensor"], record_plan.distance_km, time_s + first_attempt_s
    )
    return {
        "noise": absolute_span(record_plan.noise_s, time_s),
        "signal": absolute_span(record_plan.first_window_s, time_s),
        "data": absolute_span((record_plan.data_s[0], last_s), time_s),
        "first_attempt_time_s": time_s + first_attempt_s,
    }


def measure(ballots: Ballots, request: AmplitudeRequest) -> Reply:
    """Ac100, a rejection, or the time at which more data could make a difference."""
    record_plan, ballot = _plan(request), _ballot(ballots, request)
    sensor, closing = request["sensor"], request["data"] == "all_ended"
    if sensor in ballot.held:
        if ballot.is_open and not closing:
            return _again_later(request)
        unchallenged = ballot.held.pop(sensor)
        if ballot.delay_s(closing) is None:
            return unchallenged
    try:
        prepared = [prepare_component(each, record_plan) for each in channels_of(request)]
        reply = _verdict(request, prepared, record_plan, ballot)
    except RejectionError:
        ballot.enter(station_of(sensor), None)
        raise
    if request["is_interactive"]:
        reply["traces"] = _traces(prepared, record_plan.origin_time_s)
    return reply


def vote(ballots: Ballots, request: AmplitudeRequest) -> Reply:
    """Enter a station's vote on a second earthquake. ``measure`` gives its verdict afterwards."""
    if request["sensor"] not in _ballot(ballots, request).held:
        with suppress(RejectionError):
            measure(ballots, request)
    return {}


def _verdict(
    request: AmplitudeRequest, prepared: Sequence[Component], record_plan: Plan, ballot: Ballot
) -> Reply:
    time_s, station = record_plan.origin_time_s, station_of(request["sensor"])
    # The host orders the horizontals by azimuth, the kernel by code. Each has a third of its own.
    by_code = {each.code: each for each in prepared}
    record = Record(request["sensor"], None, tuple(each.channel for each in prepared))
    components = [
        by_code[channel.code] for channel in choose_channels(record, record_plan.settings.method)
    ]
    recorded_s = min(component.motion.end_s for component in components)
    chosen_s = None
    if "window" in request:
        chosen_s = _analyst_window(lapse_span(request["window"], time_s), record_plan, recorded_s)
    screening = Screening(components, record_plan)
    # More data can mend a fault, a late peak or a lack of noise. Any other verdict is final.
    _, faults = screening.clean_spans(record_plan.first_window_s)
    may_improve = (bool(faults) or screening.waits_for_data) and request["data"] == "may_come"
    try:
        amplitude = read_amplitude(screening, chosen_s, with_blocks=False)
    except RejectionError as rejection:
        if may_improve:
            return _again_later(request)
        ballot.enter(station, vote_of(record_plan.distance_km, screening.flaws, measured=False))
        return rejected(rejection, request)
    start_s, end_s = amplitude.window_s
    whole = end_s - start_s > WHOLE_WINDOW_S - 0.01 and end_s + TAIL_S <= recorded_s
    if may_improve and (screening.waits_for_data or not whole):
        return _again_later(request)

    ballot.enter(station, vote_of(record_plan.distance_km, screening.flaws, measured=True))
    delay_s = ballot.delay_s(request["data"] == "all_ended")
    if delay_s is None and _must_wait(request, ballot, time_s + recorded_s):
        ballot.held[request["sensor"]] = _published(amplitude, screening, request)
        return _again_later(request)
    return _published(_heeding(delay_s, amplitude, screening), screening, request)


def _must_wait(request: AmplitudeRequest, ballot: Ballot, recorded_time_s: float) -> bool:
    """Whether an amplitude that no vote has challenged so far is held back."""
    if request["data"] == "all_ended":
        return False
    if ballot.is_open:
        return True
    # The first to be sent would be all that is left, should the vote set the others aside.
    return request["data"] == "may_come" and ballot.lacks_quorum(recorded_time_s + RETRY_EVERY_S)


def _published(amplitude: Amplitude, screening: Screening, request: AmplitudeRequest) -> Reply:
    record_plan = screening.plan
    time_s = record_plan.origin_time_s
    reply: Reply = {
        "ac100": amplitude.ac100,
        "unit": UNITS[record_plan.settings.method],
        "snr": amplitude.snr,
        "window": absolute_span(amplitude.window_s, time_s),
        "method_id": method_id.encode(amplitude.reduction),
        "scaling_time_s": time_s + 100.0,
    }
    # Messaging drops an amplitude's comments, so the log has to tell.
    if doubts := [doubt for part in screening.components for doubt in part.doubts]:
        reply["level"] = "warning"
        reply["message"] = f"{request['sensor']} counts despite a doubt: {'; '.join(doubts)}"
    return reply


def _heeding(delay_s: float | None, amplitude: Amplitude, screening: Screening) -> Amplitude:
    """The amplitude from before an earthquake that the other stations have seen."""
    if delay_s is None:
        return amplitude
    record_plan, window_s = screening.plan, amplitude.window_s
    path_km = record_plan.distance_km, record_plan.depth_km
    rests = rests_for(record_plan.calibration, record_plan.settings)
    threat = find_threat(window_s, screening.flaws, path_km, delay_s, rests)
    if threat is None:
        return amplitude
    if threat.start_s - window_s[0] >= rests.overruled_s:
        with suppress(RejectionError):
            return read_amplitude(screening, (window_s[0], threat.start_s), with_blocks=False)
    raise threat.rejection()


def _ballot(ballots: Ballots, request: AmplitudeRequest) -> Ballot:
    origin, kind = origin_of(request), request["amplitude_type"]
    assert origin is not None
    # In scolv the analyst judges, and each station stands alone.
    return Ballot(kind, origin) if request["is_interactive"] else ballots.of(kind, origin)


def _again_later(request: AmplitudeRequest) -> Reply:
    recorded_s = min(
        max(segment.end_time_s for segment in channel.segments) for channel in channels_of(request)
    )
    return {"next_attempt_time_s": recorded_s + RETRY_EVERY_S}


def _settings(request: AmplitudeRequest) -> Settings:
    settings = amplitude_settings(
        request["bindings"],
        request["module"],
        request["amplitude_type"],
        request["three_components"],
    )
    # What the analyst has changed in scolv.
    if request.get("method", settings.method) != settings.method:
        settings = replace(settings, method=request["method"])
    if request.get("min_snr") != request.get("configured_min_snr"):
        settings = replace(settings, min_snr=request["min_snr"])
    return settings


def _plan(request: AmplitudeRequest) -> Plan:
    site = site_of(request)
    settings = _settings(request)
    return _planned(origin_of(request), site, picks_of(request), settings, file_stamps(settings))


@lru_cache(maxsize=512)
def _planned(
    origin: Origin | None, site: Site, picks: Picks, settings: Settings, stamps: Stamps
) -> Plan:
    """A record is planned when it is requested, and again at each attempt to measure it."""
    return plan_record(origin, site, picks, cached_calibration(settings), settings)


def _analyst_window(marked_s: Span, record_plan: Plan, recorded_s: float) -> Span:
    """A click starts a 30 s window. What overhangs the recorded coda is cut off."""
    start_s, end_s = sorted(marked_s)
    if end_s - start_s <= LONGEST_CLICK_S:
        start_s = (start_s + end_s) / 2
        end_s = start_s + PAPER_WINDOW_S
    within_s = max(start_s, record_plan.coda_s[0]), min(end_s, record_plan.coda_s[1], recorded_s)
    long_enough = within_s[1] - within_s[0] >= record_plan.method.shortest_s
    return within_s if long_enough else (start_s, end_s)


def _traces(components: Sequence[Component], origin_time_s: float) -> Fields:
    """The filtered components on the vertical's time axis, which is all that the host can show."""
    vertical = components[0].motion
    times_s = vertical.start_s + np.arange(len(vertical.values)) / vertical.rate_hz
    span = absolute_span((vertical.start_s, vertical.end_s), origin_time_s)
    traces: Fields = {**span, "sample_rate_hz": vertical.rate_hz}
    for number, component in enumerate(components):
        motion = component.motion
        own_times_s = motion.start_s + np.arange(len(motion.values)) / motion.rate_hz
        traces[str(number)] = np.interp(times_s, own_times_s, motion.values, 0, 0).tobytes()
    return traces
