"""Whether samples are the counts that their response expects."""

from dataclasses import replace

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Channel, Doubt, Response
from codakc.kernel.signal.units import motion_unit

LOOKED_AT = 2000
PIECES = 8
_NOT_WHOLE = "its samples are not whole numbers"


def with_doubt_of_samples(channel: Channel) -> Channel:
    """The channel, with a doubt if its samples may have been converted to another unit."""
    response = channel.response
    # A gain of 1 stands for records that are ground motion already.
    if response is None or abs(response.gain) == 1 or not channel.segments:
        return channel
    counts = max(channel.segments, key=lambda segment: len(segment.counts)).counts
    if counts.dtype.kind != "f":
        return channel
    # From the middle, which no taper reaches.
    middle = counts[max(len(counts) - LOOKED_AT, 0) // 2 :][:LOOKED_AT]
    middle = middle[np.isfinite(middle)]
    if len(middle) < 2 * PIECES or _are_whole(np.diff(middle.astype(float))):
        return channel
    doubt = _doubt(response, _quantum(np.unique(middle)), counts[np.isfinite(counts)].astype(float))
    return replace(channel, doubts=(*channel.doubts, doubt))


def _doubt(response: Response, quantum: float | None, values: Floats) -> Doubt:
    if quantum is not None:
        text = f"its samples are multiples of {quantum:.3g}, so they were scaled from counts"
        return Doubt(text, (replace(response, gain=response.gain * quantum),), Reason.UNKNOWN_UNIT)
    if _has_offset(values):
        text = f"{_NOT_WHOLE}, but they keep a digitiser's offset"
        return Doubt(text, reason=Reason.UNKNOWN_UNIT, is_settled=True)
    _, derivatives = motion_unit(response.unit) or (1.0, 1)
    units = ["nm/s", "um/s", *(["nm/s^2", "cm/s^2"] if derivatives == 2 else [])]
    text = f"{_NOT_WHOLE}, and may be ground motion, not counts; --waveform-unit says which"
    return Doubt(text, tuple(Response(1.0, unit) for unit in units), Reason.UNKNOWN_UNIT)


def _are_whole(steps: Floats) -> bool:
    """Steps between whole counts stay whole when a mean is taken off, and nearly so a trend."""
    sizes = np.abs(steps)
    fractions = np.abs(sizes - np.rint(sizes))
    if not fractions.any():
        return True
    # Tiny steps are near the whole number 0, but they are no counts.
    return bool(np.mean(fractions < 0.05) > 0.9 and sizes.mean() > 0.3)


def _quantum(levels: Floats) -> float | None:
    """The step of which all gaps between the sorted levels are multiples, if there is one."""
    gaps = np.diff(levels.astype(float))
    least = float(gaps.min())
    # Floating point has steps of its own.
    if least < 4 * np.spacing(np.abs(levels).max()):
        return None
    multiples = gaps[gaps < 10.5 * least] / least
    is_lattice = len(multiples) >= 8 and np.all(np.abs(multiples - np.round(multiples)) < 0.1)
    return least if is_lattice else None


def _has_offset(values: Floats) -> bool:
    """Filtering and resampling can keep a steady offset. Removing a response cannot."""
    low, middle, high = np.percentile(
        [piece.mean() for piece in np.array_split(values, PIECES)], [15, 50, 85]
    )
    return bool(high - low < 0.3 * abs(middle))
