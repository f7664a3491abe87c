"""Another earthquake among the direct waves.

Pg, Sn and Lg are steps up too, so only what no single earthquake shows is held against a record.
"""

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes, rises, running_sums
from codakc.kernel.signal.averages import mean_row
from codakc.kernel.signal.traveltime import Onsets

# A long rupture, and Pg after Pn, take up to this long to build up.
P_GROUP_S = 20.0
AFTER_DIRECT_S = 15.0
BEFORE_S, AFTER_S = 8, 4
# Pg and Lg rise by up to 1.2 in lg power.
IMPOSSIBLE_JUMP_LG = 1.4
# Between Pg and S no phase is due, and a smaller jump will do if it is sharp in enough bands.
PG_PER_DIRECT, PG_MARGIN_S, SHORT_P_GROUP_S = 0.59, 3.0, 12.0
SHARP_BEFORE_S, SHARP_AFTER_S, SHARP_JUMP_LG, SHARP_BANDS = 4, 3, 0.8, 3
IMPOSSIBLE_PEAK_LG = 1.0
PEAK_S = 4
FIRST_P_S = 8
FIRST_S_S, FOLLOWER_S = 3.0, 25.0
# Beside an M 7.1, the peak is 1.6 in lg power above the mean from P to the start of S.
IMPOSSIBLE_GROWTH_LG = 2.0


def find_intruder_s(envelopes: Envelopes, onsets: Onsets, direct_end_s: float) -> float | None:
    """When a far stronger arrival comes between P and the end of the S group, if one does."""
    between_s = _between_p_and_s(envelopes, onsets, direct_end_s)
    return _just_after_s(envelopes, onsets, direct_end_s) if between_s is None else between_s


def _just_after_s(envelopes: Envelopes, onsets: Onsets, direct_end_s: float) -> float | None:
    """A larger earthquake so soon that its waves pass for the S group, but for their size."""
    first, middle = envelopes.index(onsets.p_s), envelopes.index(onsets.s_s + FIRST_S_S)
    last = envelopes.index(direct_end_s + FOLLOWER_S)
    if middle <= first or last - middle < PEAK_S or not envelopes.all_clean(first, last):
        return None
    sums = running_sums(envelopes.powers[:3, first:last])
    own = sums[:, middle - first, None] / (middle - first)
    later = sums[:, middle - first :]
    ratios = (later[:, PEAK_S:] - later[:, :-PEAK_S]) / PEAK_S / own
    if not np.count_nonzero(ratios >= 10**IMPOSSIBLE_GROWTH_LG):
        return None
    lg_ratios = np.log10(np.maximum(ratios, 1e-9))
    if lg_ratios.max(axis=1).mean() < IMPOSSIBLE_GROWTH_LG:
        return None
    return float(envelopes.start_s + middle + np.argmax(lg_ratios.mean(axis=0) >= 1))


def _between_p_and_s(envelopes: Envelopes, onsets: Onsets, direct_end_s: float) -> float | None:
    if direct_end_s - onsets.p_s < P_GROUP_S:
        return None
    times_s, powers = envelopes.clean_between(onsets.p_s, direct_end_s + AFTER_DIRECT_S)
    # With seconds missing, the two sides of the hole would look like a jump.
    if len(times_s) < P_GROUP_S or times_s[-1] - times_s[0] >= len(times_s):
        return None
    s_margin_s = 5.0 + 0.05 * onsets.s_s

    levels = mean_row(np.log10(powers))
    off_s_wave = (times_s > onsets.p_s + P_GROUP_S) & (abs(times_s - onsets.s_s) > s_margin_s)
    pg_end_s = max(onsets.p_s + SHORT_P_GROUP_S, PG_PER_DIRECT * direct_end_s + PG_MARGIN_S)
    in_p_coda = (times_s > pg_end_s) & (times_s < onsets.s_s - s_margin_s)
    for chosen, before_s, after_s, least_lg in (
        (off_s_wave, BEFORE_S, AFTER_S, IMPOSSIBLE_JUMP_LG),
        (in_p_coda & (len(powers) >= SHARP_BANDS), SHARP_BEFORE_S, SHARP_AFTER_S, SHARP_JUMP_LG),
    ):
        (at,) = chosen.nonzero()
        if len(at) and (jumps := rises(levels, at, before_s, after_s)).max() >= least_lg:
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
