"""The bridge's requests as kernel types. plugin/bridge/metadata.cpp writes them."""

from functools import lru_cache
from typing import Any

import numpy as np

from codakc.kernel.reasons import Reason, RejectionError
from codakc.kernel.records import Channel, Origin, Picks, Response, Segment, Site, Span
from codakc.kernel.stages import Stage, assemble_scml, scml_stage, scml_table
from codakc.kernel.traveltime import earliest_picks

Message = dict[str, Any]


def origin_of(request: Message) -> Origin | None:
    return Origin(**request["origin"]) if request["origin"] else None


def site_of(request: Message) -> Site:
    if request["origin"] is None:
        raise RejectionError(Reason.NO_ORIGIN, "lapse time needs an origin; picks are not enough")
    if request["site"] is None:
        raise RejectionError(Reason.NO_METADATA, "the inventory has no position for it")
    return Site(**request["site"])


def picks_of(request: Message) -> Picks:
    phases = [(pick["phase"], pick["time_s"]) for pick in request["picks"]]
    if not any(phase.startswith("P") for phase, _ in phases) and request["p_time_s"] is not None:
        phases.append(("P", request["p_time_s"]))
    return earliest_picks(phases)


def channels_of(request: Message) -> list[Channel]:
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


def lapse_span(span: Message, origin_time_s: float) -> Span:
    return span["start"] - origin_time_s, span["end"] - origin_time_s


def absolute_span(span_s: Span, origin_time_s: float) -> Message:
    return {"start": origin_time_s + span_s[0], "end": origin_time_s + span_s[1]}


def _response(described: Message) -> Response | None:
    stream = Stage(
        gain=described["gain"],
        frequency_hz=described["gain_frequency_hz"],
        input_unit=described["unit"],
    )
    sensor = next(map(_stage, described["sensor_stages"]), Stage())
    datalogger = [_stage(each) for each in described["datalogger_stages"]]
    return assemble_scml(stream, described.get("sensor_unit", ""), sensor, datalogger)[0]


def _stage(described: Message) -> Stage:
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
