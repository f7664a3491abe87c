"""Whether a channel's response can be used, given what is doubtful about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from codakc.kernel.signal.metadata.ambient import Ambient, unearthly_noise
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Doubt, Response
from codakc.kernel.signal.transfer import counts_per_velocity, positive_rows
from codakc.kernel.signal.units import parse_unit

Band = tuple[float, float]

POWER_BAND_HZ = (0.8, 1.8)
# Where the coda has its peaks on the standard seismograph.
PEAK_BAND_HZ = (0.7, 5.0)
# The peak scale has 1.6. The power scale has 2 near class 12.
CLASS_PER_LG_GAIN = 2.0
TOLERATED_CLASS = 0.1
# The noise can choose only between responses that are a hundred times apart.
SETTLED_BY_NOISE_CLASS = 2 * CLASS_PER_LG_GAIN


@dataclass(frozen=True)
class Verdict:
    """The response to use, and a sentence for each doubt that did not stand in its way."""

    response: Response
    doubts: tuple[str, ...] = ()


def judge_response(channel: Channel, gain_only: bool, band_hz: Band = POWER_BAND_HZ) -> Verdict:
    """Weigh each doubt in a band. Before any samples have come, those for the noise stay open."""
    stated = _stated_response(channel, gain_only)
    sizes = {doubt: doubt_in_class(stated, doubt, band_hz) for doubt in channel.doubts}
    serious = [doubt for doubt, size in sizes.items() if size >= TOLERATED_CLASS]
    response, outcome = stated, "the station is trusted"
    if not channel.trusted:
        if serious:
            response, outcome = _settled_by_noise(channel, stated, serious, band_hz)
        is_suspect = any(doubt.reason is Reason.UNKNOWN_UNIT for doubt in sizes)
        if wrong := unearthly_noise(channel.segments, response, is_suspect):
            raise RejectionError(Reason.UNKNOWN_UNIT, f"{channel.code}: {wrong}")
    doubts = (
        f"{channel.code}: {described(doubt, size)}" + (f"; {outcome}" if doubt in serious else "")
        for doubt, size in sizes.items()
    )
    return Verdict(response, tuple(doubts))


def holds_in(channel: Channel, response: Response, band_hz: Band) -> bool:
    """Whether a response that is usable in one band is free of doubt in another too."""
    if channel.trusted or not channel.doubts:
        return True
    rivals = (rival for doubt in channel.doubts for rival in doubt.rivals)
    return all(
        _apart_in_class(response, rival, band_hz) < TOLERATED_CLASS
        for rival in rivals
        # The noise has ruled out the others.
        if _apart_in_class(response, rival, POWER_BAND_HZ) < TOLERATED_CLASS
    )


def doubt_in_class(response: Response, doubt: Doubt, band_hz: Band = POWER_BAND_HZ) -> float:
    """How far a doubt could move the class. Infinite where nothing bounds it."""
    if doubt.is_settled:
        return 0.0
    apart = (_apart_in_class(response, rival, band_hz) for rival in doubt.rivals)
    return max(apart, default=math.inf)


def described(doubt: Doubt, size_class: float) -> str:
    """The doubt with its size."""
    if doubt.is_settled or math.isinf(size_class):
        return doubt.text
    return f"{doubt.text} ({size_class:.2f} of class)"


def _stated_response(channel: Channel, gain_only: bool) -> Response:
    response = channel.response
    cause = f": {channel.doubts[0].text}" if channel.doubts else ""
    if response is None or not math.isfinite(response.gain) or response.gain == 0:
        raise RejectionError(Reason.NO_RESPONSE, f"{channel.code} has no gain{cause}")
    parse_unit(response.unit)
    if not (response.shape_known or gain_only):
        raise RejectionError(
            Reason.NO_RESPONSE, f"{channel.code} has a gain but no response{cause}"
        )
    if response.table and len(positive_rows(response.table)) < 2:
        raise RejectionError(Reason.NO_RESPONSE, f"{channel.code} has an empty response table")
    return response


def _settled_by_noise(
    channel: Channel, stated: Response, doubts: Sequence[Doubt], band_hz: Band
) -> tuple[Response, str]:
    """The one reading of the metadata that leaves the noise within Peterson's models."""
    readings = {stated: True}
    for doubt in doubts:
        readings |= {rival: doubt.are_stated for rival in doubt.rivals if rival not in readings}
    candidates = [
        reading
        for reading, is_stated in readings.items()
        if is_stated and _stands_apart(reading, list(readings), band_hz)
    ]
    if candidates and all(doubt.rivals for doubt in doubts):
        if not channel.segments:
            return stated, "the noise will decide"
        ambient = Ambient.of(channel.segments)
        for chosen in candidates:
            others = [
                each
                for each in readings
                if _apart_in_class(chosen, each, band_hz) >= TOLERATED_CLASS
            ]
            if ambient and ambient.bears_out(chosen, others):
                return chosen, f"the noise bears out {chosen.gain:g} per {chosen.unit}"
    raise _refusal(channel, stated, doubts, band_hz)


def _stands_apart(reading: Response, readings: Sequence[Response], band_hz: Band) -> bool:
    """Whether each of the readings is as good as this one, or far enough off to tell."""
    apart = (_apart_in_class(reading, other, band_hz) for other in readings)
    return all(
        each < TOLERATED_CLASS or SETTLED_BY_NOISE_CLASS <= each < math.inf for each in apart
    )


def _refusal(
    channel: Channel, stated: Response, doubts: Sequence[Doubt], band_hz: Band
) -> RejectionError:
    texts = (described(doubt, doubt_in_class(stated, doubt, band_hz)) for doubt in doubts)
    return RejectionError(doubts[0].reason, f"{channel.code}: {'; '.join(texts)}")


@lru_cache(maxsize=4096)
def _apart_in_class(one: Response, other: Response, band_hz: Band) -> float:
    """The greater of their differences in the lower and the upper half of the band."""
    frequencies_hz = np.geomspace(*band_hz, 12)
    try:
        first, second = (counts_per_velocity(each, frequencies_hz) for each in (one, other))
    except RejectionError:
        return math.inf
    with np.errstate(all="ignore"):
        halves = np.log10(np.abs(first / second)).reshape(2, -1).mean(axis=1)
    apart = CLASS_PER_LG_GAIN * float(np.abs(halves).max())
    return apart if math.isfinite(apart) else math.inf
