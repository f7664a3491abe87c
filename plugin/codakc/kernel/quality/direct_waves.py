"""Another earthquake among the direct waves of a distant one.

Pg, Sn and Lg are steps up too, so only what no single earthquake shows is held against a record.
"""

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes, rises, running_sums
from codakc.kernel.traveltime import Onsets

# A long rupture, and Pg after Pn, take up to this long to build up.
P_GROUP_S = 20.0
AFTER_DIRECT_S = 15.0
BEFORE_S, AFTER_S = 8, 4
# Pg and Lg rise by up to 1.2 in lg power.
IMPOSSIBLE_JUMP_LG = 1.4
IMPOSSIBLE_PEAK_LG = 1.0
PEAK_S = 4
FIRST_P_S = 8


def find_intruder_s(envelopes: Envelopes, onsets: Onsets, direct_end_s: float) -> float | None:
    """When a far stronger arrival comes between P and the end of the S group, if one does."""
    if direct_end_s - onsets.p_s < P_GROUP_S:
        return None
    times_s, powers = envelopes.clean_between(onsets.p_s, direct_end_s + AFTER_DIRECT_S)
    # With seconds missing, the two sides of the hole would look like a jump.
    if len(times_s) < P_GROUP_S or times_s[-1] - times_s[0] >= len(times_s):
        return None
    s_margin_s = 5.0 + 0.05 * onsets.s_s

    at = np.flatnonzero(
        (times_s > onsets.p_s + P_GROUP_S) & (abs(times_s - onsets.s_s) > s_margin_s)
    )
    jumps = rises(np.log10(powers).mean(axis=0), at, BEFORE_S, AFTER_S)
    if len(at) and jumps.max() >= IMPOSSIBLE_JUMP_LG:
        return float(times_s[at[jumps.argmax()]])

    # The loudest waves of one earthquake are its P or its S, never something between them.
    sums = running_sums(powers[0])
    peaks = sums[PEAK_S:] - sums[:-PEAK_S]
    s_group = int(np.searchsorted(times_s, onsets.s_s - s_margin_s))
    if FIRST_P_S < s_group < len(peaks):
        loudest = FIRST_P_S + int(peaks[FIRST_P_S:s_group].argmax())
        usual = max(peaks[: FIRST_P_S - PEAK_S].max(), peaks[s_group:].max())
        if peaks[loudest] >= 10**IMPOSSIBLE_PEAK_LG * usual:
            return float(times_s[loudest])
    return None
