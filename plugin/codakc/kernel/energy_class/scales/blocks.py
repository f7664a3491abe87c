"""A window is read in blocks of about 10 s, the length that the peak curve was built from."""

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.averages import mean_of
from codakc.kernel.signal.records import Span

BLOCK_S = 10.0


def block_count(window_s: Span) -> int:
    """How many independent readings a window holds."""
    # The odd offset keeps round window lengths away from the rounding boundary.
    return max(1, int((window_s[1] - window_s[0]) / BLOCK_S + 0.4567))


def block_edges_s(window_s: Span) -> Floats:
    """The edges of equal blocks that fill the window."""
    (start_s, end_s), count = window_s, block_count(window_s)
    length_s = (end_s - start_s) / count
    return np.array([start_s + number * length_s for number in range(count)] + [end_s])


def block_weights(places: Integers, half_weight_s: float | None) -> Floats:
    """The weight of the blocks at these places in their window, counted from 0.

    Late blocks count less, so that a class hardly depends on where its window happens to end.
    The weights follow the place and not the lapse time, which a relocation would change.
    """
    if half_weight_s is None:
        return np.ones(len(places))
    return np.asarray(1 / (1 + (places * (BLOCK_S / half_weight_s)) ** 2))


def block_mean(values: Floats, half_weight_s: float | None) -> float:
    """The weighted mean of a window's blocks."""
    if half_weight_s is None:
        return mean_of(values)
    weights = block_weights(np.arange(len(values)), half_weight_s)
    return float(values @ weights / weights.sum())


def effective_count(count: int, half_weight_s: float | None) -> float:
    """How many blocks of equal weight would give a mean as steady as that of ``count`` blocks."""
    if half_weight_s is None:
        return count
    weights = block_weights(np.arange(count), half_weight_s)
    return float(weights.sum() ** 2 / (weights @ weights))
