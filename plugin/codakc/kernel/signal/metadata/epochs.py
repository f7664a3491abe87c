"""A channel's metadata over a span of time, and what a record makes of several such spans."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.metadata.orientation import orientations
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Channel, Doubt, Response, Site
from codakc.kernel.signal.transfer import shape_of

# An epoch that begins so soon after the origin may begin within the coda.
RECORD_S = 300.0
# Positions further apart move the travel times, and so the windows.
SAME_PLACE_KM = 5.0


@dataclass(frozen=True)
class Epoch:
    """One channel over a span of time."""

    start_time_s: float = -math.inf
    end_time_s: float = math.inf
    site: Site | None = None
    dip_deg: float | None = None
    response: Response | None = None
    doubts: tuple[Doubt, ...] = ()


def epoch_at(epochs: Sequence[Epoch], time_s: float) -> Epoch | None:
    """The latest that had begun and not ended; one with a whole response before any other."""
    running = [each for each in epochs if each.start_time_s <= time_s < each.end_time_s]
    return max(running, key=lambda each: (_completeness(each), each.start_time_s), default=None)


def channels_at(
    sensor: Mapping[str, Sequence[Epoch]], time_s: float, record_s: float = RECORD_S
) -> dict[str, Channel]:
    """A sensor's channels without samples, from each one's epochs. Both are keyed like ``HHZ``."""
    chosen = {code: epoch_at(epochs, time_s) or Epoch() for code, epochs in sensor.items()}
    dips_deg = {code: epoch.dip_deg for code, epoch in chosen.items()}
    channels = {}
    for code, orientation in orientations(dips_deg).items():
        epoch = chosen[code]
        doubts = [*epoch.doubts]
        for other in sensor[code] if epoch.response else ():
            meets_record = other.start_time_s <= time_s + record_s and time_s < other.end_time_s
            if other is not epoch and meets_record:
                doubts += _differences(code, epoch, other, dips_deg, other.start_time_s <= time_s)
        unique = tuple(dict.fromkeys([*doubts, *orientation.doubts]))
        channels[code] = Channel(
            code, orientation.vertical, (), epoch.response, doubts=unique, trusted=False
        )
    return channels


def _completeness(epoch: Epoch) -> tuple[bool, bool]:
    return epoch.response is not None, epoch.response is not None and epoch.response.shape_known


def _differences(
    code: str, epoch: Epoch, other: Epoch, dips_deg: Mapping[str, float | None], overlaps: bool
) -> Iterator[Doubt]:
    both = "two of its epochs overlap" if overlaps else "two of its epochs meet within the record"
    if epoch.response and other.response and other.response != epoch.response:
        rival = other.response
        if not rival.shape_known and rival.unit.lower() == epoch.response.unit.lower():
            rival = _with_shape_of(epoch.response, rival)
        is_same_shape = replace(rival, gain=1.0) == replace(epoch.response, gain=1.0)
        gains = f"gain, {epoch.response.gain:g} against {rival.gain:g}"
        yield Doubt(
            f"{both} and differ in {gains if is_same_shape else 'response'}",
            (rival,),
            are_stated=True,
        )
    if epoch.site and other.site:
        positions_deg = [
            (each.latitude_deg, each.longitude_deg) for each in (epoch.site, other.site)
        ]
        apart_km = distance_km(*positions_deg[0], *positions_deg[1])
        if apart_km > SAME_PLACE_KM:
            text = f"{both} and differ in position, by {apart_km:.0f} km"
            yield Doubt(text, reason=Reason.NO_METADATA)
    if other.dip_deg is not None and other.dip_deg != epoch.dip_deg:
        ours, theirs = orientations(dips_deg), orientations({**dips_deg, code: other.dip_deg})
        is_refused = not all(doubt.is_settled for doubt in theirs[code].doubts)
        if ours[code].vertical != theirs[code].vertical or is_refused:
            yield Doubt(f"{both} and differ in dip", reason=Reason.MISSING_COMPONENT)


def _with_shape_of(whole: Response, bare: Response) -> Response:
    """A bare sensitivity can contradict the gain, but not the shape."""
    at_gain = shape_of(whole.poles, whole.zeros, whole.table, np.array([bare.gain_frequency_hz]))
    frequency_hz = bare.gain_frequency_hz if abs(at_gain[0]) > 0 else whole.gain_frequency_hz
    return replace(whole, gain=bare.gain, gain_frequency_hz=frequency_hz)
