"""Another earthquake at a regional station, where its waves have no onset left.

There the coda is measured soon after Lg, so a level that swells and stays is too high in the
window as well. It needs no weighing.
"""

import math

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes, lg_slow_decay, rises
from codakc.kernel.signal.averages import mean_row
from codakc.kernel.signal.records import Span

# Direct waves that end this late have come about 110 km.
REGIONAL_FROM_S = 35.0
# Lg has stopped growing by then.
LG_BROADENING, LG_MARGIN_S = 1.05, 3.0
# Later the coda falls too slowly to tell a swell from its ripple.
SEARCHED_S = 80.0
BEFORE_S, AFTER_S, LEAST_BEFORE_S = 20, 16, 4
# In lg power, in the measured band and the next. Nine in ten single earthquakes stay under 0.2.
LEAST_SWELL_LG, BANDS = 0.32, 2


def find_swell_s(envelopes: Envelopes, direct_end_s: float, window_s: Span) -> float | None:
    """The last second before a lasting rise, if the station is regional and shows one."""
    # A slow channel has the measured band alone, which ripples too much.
    if direct_end_s < REGIONAL_FROM_S or len(envelopes.powers) < BANDS:
        return None
    from_s = LG_BROADENING * direct_end_s + LG_MARGIN_S
    times_s, powers = envelopes.clean_between(from_s, min(window_s[1], from_s + SEARCHED_S))
    if len(times_s) < 2 * LEAST_BEFORE_S:
        return None
    levels = mean_row(np.log10(powers[:BANDS]) - lg_slow_decay(times_s, BANDS))
    at = np.arange(LEAST_BEFORE_S, len(times_s) - 1)
    (seen,) = (rises(levels, at, BEFORE_S, AFTER_S) >= LEAST_SWELL_LG).nonzero()
    return math.floor(times_s[at[seen[0]]]) - 1.0 if len(seen) else None
