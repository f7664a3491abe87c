"""Join a channel's segments into one trace of counts."""

import math

import numpy as np

from codakc.arrays import Flags
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Span
from codakc.kernel.signal.traces import Flaw, Trace

RATE_TOLERANCE = 1e-4


def join_segments(channel: Channel, origin_time_s: float, span_s: Span) -> tuple[Trace, list[Flaw]]:
    """The counts within a span. Gaps are bridged by straight lines and returned as flaws."""
    first_s, last_s = origin_time_s + span_s[0], origin_time_s + span_s[1]
    segments = [
        segment
        for segment in channel.segments
        if segment.sample_rate_hz > 0
        and len(segment.counts)
        and segment.start_time_s < last_s
        and segment.end_time_s > first_s
    ]
    if not segments:
        raise RejectionError(
            Reason.NO_DATA, f"{channel.code} has no data from {span_s[0]:.0f} to {span_s[1]:.0f} s"
        )
    segments.sort(key=lambda segment: segment.start_time_s)
    rate_hz = segments[0].sample_rate_hz
    if any(abs(segment.sample_rate_hz / rate_hz - 1) > RATE_TOLERANCE for segment in segments):
        raise RejectionError(Reason.BAD_SAMPLE_RATE, f"{channel.code} changes its sample rate")

    skipped = max(0, math.ceil((first_s - segments[0].start_time_s) * rate_hz))
    start_time_s = segments[0].start_time_s + skipped / rate_hz
    end_time_s = min(last_s, max(segment.end_time_s for segment in segments))
    length = max(round((end_time_s - start_time_s) * rate_hz), 0)
    if len(segments) == 1:
        # Most records are whole, and need no copy.
        counts = np.asarray(segments[0].counts[skipped : skipped + length], dtype=float)
        if 0 < length == np.count_nonzero(np.isfinite(counts)):
            return Trace(start_time_s - origin_time_s, rate_hz, counts), []

    counts = np.full(length, np.nan)
    disputed = np.zeros(len(counts), dtype=bool)
    for number, segment in enumerate(segments):
        offset = round((segment.start_time_s - start_time_s) * rate_hz)
        samples = segment.counts[max(-offset, 0) : max(len(counts) - offset, 0)]
        place = slice(max(offset, 0), max(offset, 0) + len(samples))
        if number:
            disputed[place] |= np.isfinite(counts[place]) & (counts[place] != samples)
        counts[place] = samples

    missing = ~np.isfinite(counts)
    if missing.all():
        raise RejectionError(Reason.NO_DATA, f"{channel.code} holds no valid sample")
    if missing.any():
        present = np.flatnonzero(~missing)
        counts[missing] = np.interp(np.flatnonzero(missing), present, counts[present])
    trace = Trace(start_time_s - origin_time_s, rate_hz, counts)
    return trace, [
        *flaws_where(missing, trace, Reason.GAP, f"{channel.code} has a gap"),
        *flaws_where(disputed, trace, Reason.OVERLAP, f"{channel.code} has conflicting data"),
    ]


def flaws_where(
    flagged: Flags, trace: Trace, reason: Reason, what: str, merge_s: float = 1.0
) -> list[Flaw]:
    """A flaw for each run of flagged samples; runs nearer than ``merge_s`` become one."""
    if not np.count_nonzero(flagged):
        return []
    times_s = trace.start_s + np.flatnonzero(flagged) / trace.rate_hz
    breaks = np.flatnonzero(np.diff(times_s) > merge_s)
    starts_s = times_s[np.append(0, breaks + 1)]
    ends_s = times_s[np.append(breaks, -1)] + 1 / trace.rate_hz
    return [
        Flaw(start_s, end_s, reason, f"{what} from {start_s:.1f} to {end_s:.1f} s")
        for start_s, end_s in zip(starts_s.tolist(), ends_s.tolist(), strict=True)
    ]
