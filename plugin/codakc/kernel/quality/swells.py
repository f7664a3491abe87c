"""Another earthquake at a regional station, where its waves have no onset left.

There the coda is measured soon after Lg, so a level that swells and stays is too high in the
window as well. It needs no weighing.
"""

import math
from collections.abc import Sequence

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes, lg_slow_decay, rises
from codakc.kernel.quality.other_events import SWELL_TRUST, Onset
from codakc.kernel.quality.rises import Rise, are_unusual, runs_of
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


def find_swells(
    envelopes: Envelopes, direct_end_s: float, window_s: Span, usual: Sequence[Rise]
) -> tuple[list[Onset], list[Rise]]:
    """The last second before a lasting rise that is not ``usual``, and every such rise."""
    # A slow channel has the measured band alone, which ripples too much.
    if direct_end_s < REGIONAL_FROM_S or len(envelopes.powers) < BANDS:
        return [], []
    from_s = LG_BROADENING * direct_end_s + LG_MARGIN_S
    times_s, powers = envelopes.clean_between(from_s, min(window_s[1], from_s + SEARCHED_S))
    if len(times_s) < 2 * LEAST_BEFORE_S:
        return [], []
    levels = mean_row(np.log10(powers[:BANDS]) - lg_slow_decay(times_s, BANDS))
    at = np.arange(LEAST_BEFORE_S, len(times_s) - 1)
    lg_rises, at_s = SWELL_TRUST * rises(levels, at, BEFORE_S, AFTER_S), times_s[at]
    rising = lg_rises >= SWELL_TRUST * LEAST_SWELL_LG
    seen_s = at_s[rising & are_unusual(at_s, lg_rises, usual)]
    onsets = [Onset(math.floor(lapse_s) - 1.0, certain=True) for lapse_s in seen_s[:1]]
    return onsets, runs_of(at_s, lg_rises, rising)
