"""Sudden falls in every band: a sensor that sticks, loses power or changes its gain."""

import math

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes, running_sums
from codakc.kernel.signal.averages import mean_row
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.traces import Flaw

# The fastest believable decay of power: t^-4, and 0.04 in lg each second.
FASTEST_EXPONENT = 4.0
FASTEST_LG_PER_S = 0.04
BEFORE_S, AFTER_S = 8, 4
# In lg of power.
COLLAPSE_LG = 0.7
BELOW_EARLIER_LG = 0.5
RECOVERY_LG = 1.2
# Near a long rupture, the shaking stops abruptly.
RUPTURE_S, RUPTURE_END_LG = 30.0, 0.6


def find_collapses(envelopes: Envelopes, direct_end_s: float, code: str) -> list[Flaw]:
    """A dead stretch for each fall that the channel recovers from; else the rest is no coda."""
    times_s, powers = envelopes.clean_between(direct_end_s, math.inf)
    if len(times_s) < BEFORE_S + AFTER_S:
        return []
    levels = mean_row(np.log10(powers[:3]))
    sums = running_sums(levels + FASTEST_EXPONENT * np.log10(times_s) + FASTEST_LG_PER_S * times_s)
    middle = sums[BEFORE_S:-AFTER_S]
    before = (middle - sums[: -BEFORE_S - AFTER_S]) / BEFORE_S
    falls = before - (sums[BEFORE_S + AFTER_S :] - middle) / AFTER_S
    falls[: times_s[BEFORE_S:].searchsorted(direct_end_s + RUPTURE_S)] -= RUPTURE_END_LG

    flaws: list[Flaw] = []
    sound_from = 0
    for first in (falls >= COLLAPSE_LG).nonzero()[0].tolist():
        if first < sound_from:
            continue
        onset = first + int(falls[first : first + AFTER_S].argmax()) + BEFORE_S
        sunk = float(np.median(levels[onset : onset + AFTER_S]))
        # The end of a burst is a fall too, but only to where the coda was before the burst.
        if sunk > np.sort(levels[:onset])[2] - BELOW_EARLIER_LG:
            continue
        start_s = float(times_s[onset - 1]) - 2.0
        back = onset + 2 + np.flatnonzero(levels[onset + 2 :] > sunk + RECOVERY_LG)
        if not len(back):
            factor = 10 ** ((levels[onset - BEFORE_S : onset].mean() - sunk) / 2)
            detail = f"{code} falls {factor:.0f}-fold after {start_s:.0f} s, faster than any coda"
            return [*flaws, Flaw(start_s, math.inf, Reason.NOT_CODA_DECAY, detail)]
        sound_from, end_s = int(back[0]), float(times_s[back[0]])
        detail = f"{code} shows next to no signal from {start_s:.0f} to {end_s:.0f} s"
        flaws.append(Flaw(start_s, end_s, Reason.DEAD, detail))
    return flaws
