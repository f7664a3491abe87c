"""What the bridge and the adapter say to each other, and the kernel types that it stands for.

plugin/bridge writes the requests. Times are POSIX seconds, and arrays come as packed doubles.
"""

from functools import lru_cache
from typing import Any, Literal, TypedDict

import numpy as np

from codakc.host.bindings import Keys
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Origin, Picks, Response, Segment, Site, Span
from codakc.kernel.signal.stages import Stage, assemble_scml, scml_stage, scml_table
from codakc.kernel.signal.traveltime import earliest_picks

Fields = dict[str, Any]


class TimeSpan(TypedDict):
    start: float
    end: float


class StoredAmplitude(TypedDict):
    value: float
    unit: str
    method_id: str
    filter_id: str
    window: TimeSpan | None


class Request(TypedDict):
    """``origin`` and ``site`` have the kernel's fields. ``p_time_s`` is that of the trigger."""

    amplitude_type: str
    module: Keys
    bindings: Keys
    sensor: str
    origin: Fields | None
    site: Fields | None
    picks: list[Fields]
    p_time_s: float | None


class AmplitudeRequest(Request, total=False):
    """``is_interactive`` means scolv, where an analyst may set method, least SNR and window.

    ``data`` says whether more may come, or has ended for this station or for all.
    """

    three_components: bool
    is_interactive: bool
    data: Literal["may_come", "own_ended", "all_ended"]
    channels: list[Fields]
    saturation_counts: float | None
    method: str
    min_snr: float
    configured_min_snr: float
    window: TimeSpan


class MagnitudeRequest(Request, total=False):
    """``has_station_class`` says that the origin has one from an earlier state of the amplitude.

    To convert ``kc``, the bridge gives ``station_bindings`` behind it, and perhaps its origin.
    """

    magnitude_type: str
    summary: Keys
    amplitude: StoredAmplitude | None
    has_station_class: bool
    kc: float | None
    station_bindings: list[Keys]
    knows_origin: bool


class Reply(TypedDict, total=False):
    # One of the host's statuses, the figure that failed, and a line for its log.
    status: str
    value: float | None
    level: Literal["info", "warning", "error"]
    message: str
    # To configure and plan.
    method: str
    unit: str
    min_snr: float
    noise: TimeSpan
    signal: TimeSpan
    data: TimeSpan
    first_attempt_time_s: float
    # To measure.
    next_attempt_time_s: float
    ac100: float
    snr: float
    window: TimeSpan
    method_id: str
    scaling_time_s: float
    traces: Fields
    # To classify and convert.
    kc: float
    replaces_station: bool
    type: str
    magnitude: float | None
    uncertainty: float


def origin_of(request: Request) -> Origin | None:
    return Origin(**request["origin"]) if request["origin"] else None


def site_of(request: Request) -> Site:
    if request["origin"] is None:
        raise RejectionError(Reason.NO_ORIGIN, "lapse time needs an origin; picks are not enough")
    if request["site"] is None:
        raise RejectionError(Reason.NO_METADATA, "the inventory has no position for it")
    return Site(**request["site"])


def picks_of(request: Request) -> Picks:
    phases = [(pick["phase"], pick["time_s"]) for pick in request["picks"]]
    if not any(phase.startswith("P") for phase, _ in phases) and request["p_time_s"] is not None:
        phases.append(("P", request["p_time_s"]))
    return earliest_picks(phases)


def channels_of(request: AmplitudeRequest) -> list[Channel]:
    """The vertical comes first."""
    if not all(channel["code"] for channel in request["channels"]):
        raise RejectionError(Reason.MISSING_COMPONENT, "it has no three orthogonal components")
    return [
        Channel(
            channel["code"],
            number == 0,
            tuple(
                Segment(each["start_time_s"], each["sample_rate_hz"], np.frombuffer(each["counts"]))
                for each in channel["segments"]
            ),
            _response(channel["response"]) if channel["response"] else None,
            request["saturation_counts"],
        )
        for number, channel in enumerate(request["channels"])
    ]


def lapse_span(span: TimeSpan, origin_time_s: float) -> Span:
    return span["start"] - origin_time_s, span["end"] - origin_time_s


def absolute_span(span_s: Span, origin_time_s: float) -> TimeSpan:
    return {"start": origin_time_s + span_s[0], "end": origin_time_s + span_s[1]}


def _response(described: Fields) -> Response | None:
    stream = Stage(
        gain=described["gain"],
        frequency_hz=described["gain_frequency_hz"],
        input_unit=described["unit"],
    )
    sensor = next(map(_stage, described["sensor_stages"]), Stage())
    datalogger = [_stage(each) for each in described["datalogger_stages"]]
    return assemble_scml(stream, described.get("sensor_unit", ""), sensor, datalogger)[0]


def _stage(described: Fields) -> Stage:
    return _unpacked(*map(described.get, ("type", "poles", "zeros", "table")))


@lru_cache(maxsize=256)
def _unpacked(
    kind: str | None, poles: bytes | None, zeros: bytes | None, table: bytes | None
) -> Stage:
    """A network has few kinds of sensor, and sends their responses with every request."""
    if kind is None:
        return scml_table(np.frombuffer(table or b"").tolist())
    return scml_stage(
        kind, *(np.frombuffer(roots or b"", dtype=complex).tolist() for roots in (poles, zeros))
    )
