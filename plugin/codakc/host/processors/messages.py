"""What the bridge and the adapter say to each other, and the kernel types that it stands for.

plugin/bridge writes the requests. Times are POSIX seconds, and arrays come as packed doubles.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, TypedDict

import numpy as np

from codakc.host.bindings import Keys
from codakc.kernel.signal.metadata.epochs import Epoch, channels_at
from codakc.kernel.signal.metadata.samples import with_doubt_of_samples
from codakc.kernel.signal.metadata.scml import ScmlStream, assemble_scml, scml_stage
from codakc.kernel.signal.metadata.stages import Stage
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Origin, Picks, Segment, Site, Span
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
    """In the host's order, which begins with the channel that it takes for the vertical."""
    described = request["channels"]
    if not all(channel["code"] for channel in described):
        raise RejectionError(Reason.MISSING_COMPONENT, "it has no three orthogonal components")
    listed = channels_at(*_epochs(described))
    channels = [
        replace(
            listed[channel["code"]],
            segments=tuple(
                Segment(each["start_time_s"], each["sample_rate_hz"], np.frombuffer(each["counts"]))
                for each in channel["segments"]
            ),
            saturation_counts=request["saturation_counts"],
        )
        for channel in described
    ]
    if not any(channel.vertical for channel in channels):
        raise RejectionError(
            Reason.MISSING_COMPONENT,
            f"SeisComP takes {channels[0].code} for the vertical, but it is not; correct the dips",
        )
    return [with_doubt_of_samples(channel) for channel in channels]


def lapse_span(span: TimeSpan, origin_time_s: float) -> Span:
    return span["start"] - origin_time_s, span["end"] - origin_time_s


def absolute_span(span_s: Span, origin_time_s: float) -> TimeSpan:
    return {"start": origin_time_s + span_s[0], "end": origin_time_s + span_s[1]}


def _epochs(channels: list[Fields]) -> tuple[dict[str, list[Epoch]], float]:
    """The epochs of each of the sensor's channels, and the time that they are wanted for."""
    epochs: dict[str, list[Epoch]] = {}
    if "inventory" not in channels[0]:
        # The first bridges send one response and no dip, but the host puts the steepest first.
        for channel in channels:
            first = {"dip_deg": 0.0 if epochs else -90.0, **channel}
            epochs[channel["code"]] = [_epoch(first)]
        return epochs, 0.0
    for channel in channels:
        for code, dip_deg in channel["inventory"]["dips_deg"].items():
            epochs.setdefault(code, [Epoch(dip_deg=dip_deg)])
        epochs[channel["code"]] = [_epoch(each) for each in channel["inventory"]["epochs"]]
    return epochs, channels[0]["inventory"]["time_s"]


def _epoch(described: Fields) -> Epoch:
    site, end_time_s = described.get("site"), described.get("end_time_s")
    epoch = Epoch(
        described.get("start_time_s", -math.inf),
        math.inf if end_time_s is None else end_time_s,
        Site(**site) if site else None,
        described["dip_deg"],
    )
    if not (fields := described["response"]):
        return epoch
    stream = ScmlStream(
        code=described["code"],
        rate_hz=fields.get("sample_rate_hz"),
        gain=fields["gain"],
        gain_frequency_hz=fields["gain_frequency_hz"],
        unit=fields["unit"],
        sensor_unit=fields.get("sensor_unit", ""),
        sensor=next(map(_stage, fields["sensor_stages"]), None),
        analogue_chain=[_stage(each) for each in fields["datalogger_stages"]],
        datalogger_gain=fields.get("datalogger_gain"),
        digital_chain=[_stage(each) for each in fields.get("digital_stages", ())],
        calibrated_sensor_gain=fields.get("calibrated_sensor_gain"),
        calibrated_datalogger_gain=fields.get("calibrated_datalogger_gain"),
    )
    return replace(epoch, **vars(assemble_scml(stream)))


def _stage(described: Fields | None) -> Stage | None:
    return _unpacked(tuple(described.items())) if described else None


@lru_cache(maxsize=256)
def _unpacked(described: tuple[tuple[str, Any], ...]) -> Stage:
    """A network has few kinds of sensor, and sends their responses with every request."""
    fields = dict(described)
    for name, value in described:
        if isinstance(value, bytes):
            kind = complex if name in ("poles", "zeros") else float
            fields[name] = np.frombuffer(value, dtype=kind).tolist()
    return scml_stage(fields)
