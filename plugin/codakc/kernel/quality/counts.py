"""Flaws that show in the raw counts."""

import numpy as np

from codakc.kernel.joining import flaws_where
from codakc.kernel.reasons import Reason
from codakc.kernel.records import Channel
from codakc.kernel.traces import Flaw, Trace

DEAD_S = 2.0
CLIP_HITS = 6


def find_count_flaws(counts: Trace, channel: Channel) -> list[Flaw]:
    """Clipped and dead stretches."""
    return [*_clipped(counts, channel), *_dead(counts, channel)]


def _clipped(counts: Trace, channel: Channel) -> list[Flaw]:
    values = counts.values
    low, high = values.min(), values.max()
    at_limit = np.zeros(len(values), dtype=bool)
    if high - low > 200:
        for limit in (low, high):
            hits = np.abs(values - limit) <= 1e-4 * (high - low)
            if np.count_nonzero(hits) >= CLIP_HITS:
                at_limit |= hits
    if channel.saturation_counts is not None:
        at_limit |= np.abs(values) >= channel.saturation_counts
    return flaws_where(at_limit, counts, Reason.CLIPPED, f"{channel.code} is clipped", merge_s=5.0)


def _dead(counts: Trace, channel: Channel) -> list[Flaw]:
    changes = np.flatnonzero(np.diff(counts.values)) + 1
    lengths = np.diff(changes, prepend=0, append=len(counts.values))
    flat = np.repeat(lengths >= DEAD_S * counts.rate_hz, lengths)
    return flaws_where(flat, counts, Reason.DEAD, f"{channel.code} is flat")
