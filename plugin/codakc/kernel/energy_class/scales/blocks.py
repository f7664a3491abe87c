"""A window is read in blocks of about 10 s, the length that the peak curve was built from."""

import numpy as np

from codakc.arrays import Floats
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
