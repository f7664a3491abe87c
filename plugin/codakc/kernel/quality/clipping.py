"""Clipping, at whatever count: samples pile up at a level, where free motion thins out."""

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.joining import flaws_where
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Channel
from codakc.kernel.signal.traces import Flaw, Trace

# Levels are in parts of the largest swing on one side.
LOWEST_LEVEL = 0.7
LOWEST_PLATEAU = 0.88
PLATEAU_WIDTHS = (0.004, 0.015)
LEAST_PLATEAU_SAMPLES = 5
BINS_BELOW = 8
SOFT_LEVEL = 0.85
LEAST_SOFT_SWINGS = 20
# A quiet channel spends its time on a few whole counts, which would pass for plateaus.
LEAST_SWING_COUNTS = 40
LEAST_PINNED_SHARE = 0.05
FULL_SCALE_COUNTS = 2**23
MERGE_S = 5.0


def find_clipping(counts: Trace, channel: Channel) -> list[Flaw]:
    """The stretches in which the channel keeps reaching its limit, on either side."""
    values = counts.values
    sparse = values[:: max(1, len(values) // 200)]
    centre = float(np.partition(sparse, len(sparse) // 2)[len(sparse) // 2])
    low, high = float(values.min()), float(values.max())
    count = 1.0 if low.is_integer() and high.is_integer() else 0.0
    clipped = np.zeros(len(values), dtype=bool)
    for extreme, reaches in ((high, np.greater_equal), (low, np.less_equal)):
        swing = extreme - centre
        if abs(swing) <= LEAST_SWING_COUNTS * count:
            if _is_pinned(sparse, extreme):
                clipped |= values == extreme
            continue
        (places,) = reaches(values, centre + LOWEST_LEVEL * swing).nonzero()
        levels = (values[places] - centre) / swing
        near_top = np.count_nonzero(levels >= SOFT_LEVEL)
        if near_top >= LEAST_PLATEAU_SAMPLES:
            limit = min(
                _soft_limit(levels, places) if near_top >= LEAST_SOFT_SWINGS else np.inf,
                *(_plateau(levels, max(width, count / abs(swing))) for width in PLATEAU_WIDTHS),
            )
            clipped[places[levels >= limit]] = True
    # A few samples make no pile, but a 24-bit digitiser's limit is known. Wider ones pass it.
    margin = 0.01 * (high - low)
    if abs(max(high, -low) - FULL_SCALE_COUNTS) <= margin:
        clipped |= np.abs(values) >= FULL_SCALE_COUNTS - 1.5 * margin
    if channel.saturation_counts is not None:
        clipped |= np.abs(values) >= channel.saturation_counts
    return flaws_where(clipped, counts, Reason.CLIPPED, f"{channel.code} is clipped", MERGE_S)


def _is_pinned(values: Floats, extreme: float) -> bool:
    """A sensor that rests against its stop is often there, and often far away on the free side."""
    away = np.abs(values - extreme)
    least = min(np.count_nonzero(away == 0), np.count_nonzero(away > 10 * LEAST_SWING_COUNTS))
    return bool(least >= max(LEAST_PINNED_SHARE * len(values), LEAST_PLATEAU_SAMPLES))


def _plateau(levels: Floats, width: float) -> float:
    """The level of a flat top, which a digitiser's filter may overshoot; infinite if none.

    A smooth crest spends twice as long in the eight bins below its top one as in that one.
    """
    bins = int((1 - LOWEST_PLATEAU) / width) + 1
    depths = ((1 - levels) / width).astype(int)
    histogram = np.bincount(depths, minlength=bins + BINS_BELOW)
    here = histogram[:bins]
    if max(here.tolist()) < LEAST_PLATEAU_SAMPLES:
        return np.inf
    totals = histogram.cumsum()
    below = totals[BINS_BELOW : BINS_BELOW + bins] - totals[:bins]
    (flat,) = (here >= LEAST_PLATEAU_SAMPLES + 1.5 * below).nonzero()
    return 1 - width * (float(flat[-1]) + 2) if len(flat) else np.inf


def _soft_limit(levels: Floats, places: Integers) -> float:
    """Analogue telemetry rounds its limit off: many swings end near it, and few just short."""
    starts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
    crests = np.maximum.reduceat(levels, starts)
    high = np.count_nonzero(crests >= SOFT_LEVEL)
    return SOFT_LEVEL if high >= LEAST_SOFT_SWINGS + 2 * (len(crests) - high) else np.inf
