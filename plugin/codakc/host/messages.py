"""The bridge's requests as kernel types. plugin/bridge/metadata.cpp writes them."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from codakc.kernel.reasons import Reason, RejectionError
from codakc.kernel.records import Channel, Origin, Picks, Response, Segment, Site, Span
from codakc.kernel.traveltime import earliest_picks

Message = dict[str, Any]

# SEED's letters for poles and zeros: A is in rad/s, B in Hz. D, digital, is left out.
_TO_RAD_S = {"A": 1.0, "B": 2 * math.pi}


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


def _response(described: Message) -> Response:
    sensor = described["sensor_stages"]
    analogue = [
        stage
        for stage in (*sensor, *described["datalogger_stages"])
        if stage.get("type") in _TO_RAD_S
    ]
    poles: tuple[complex, ...] = ()
    zeros: tuple[complex, ...] = ()
    for stage in analogue:
        poles += _roots_rad_s(stage["poles"], stage["type"])
        zeros += _roots_rad_s(stage["zeros"], stage["type"])
    table = _table(sensor[0].get("table") if sensor else None)
    frequency_hz = described["gain_frequency_hz"]
    return Response(
        described["gain"],
        described["unit"],
        1.0 if frequency_hz is None else frequency_hz,
        poles,
        zeros,
        table,
        shape_known=bool(table) or any(stage in analogue for stage in sensor),
    )


@lru_cache(maxsize=256)
def _roots_rad_s(packed: bytes | None, letter: str) -> tuple[complex, ...]:
    """A network has few kinds of sensor, and sends their responses with every request."""
    roots = np.frombuffer(packed or b"", dtype=complex).tolist()
    return tuple(root * _TO_RAD_S[letter] for root in roots)


@lru_cache(maxsize=256)
def _table(packed: bytes | None) -> tuple[tuple[float, float, float], ...]:
    rows = np.frombuffer(packed or b"").reshape(-1, 3).tolist()
    return tuple((hz, amplitude, phase_deg) for hz, amplitude, phase_deg in rows)
