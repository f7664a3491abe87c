"""What no coda does, whatever the region: collapse, or fail to fall."""

import math

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes
from codakc.kernel.reasons import Reason
from codakc.kernel.records import Span
from codakc.kernel.traces import Flaw

# The fastest believable decay of power: t^-4, and 0.04 in lg each second.
FASTEST_EXPONENT = 4.0
FASTEST_LG_PER_S = 0.04
COLLAPSE_LG = 1.0
BEFORE_S, AFTER_S = 8, 4
DIRECT_S = 10
LEAST_FALL_LG = 0.25


def find_collapse(envelopes: Envelopes, direct_end_s: float, code: str) -> Flaw | None:
    """A sudden fall in every band: a sensor that sticks or loses its gain."""
    times_s, powers = envelopes.clean_between(direct_end_s, math.inf)
    if len(times_s) < BEFORE_S + AFTER_S:
        return None
    lg_powers = np.log10(powers)
    levels = lg_powers + FASTEST_EXPONENT * np.log10(times_s) + FASTEST_LG_PER_S * times_s
    sums = np.cumsum(np.concatenate((np.zeros((len(levels), 1)), levels), axis=1), axis=1)
    middle = sums[:, BEFORE_S:-AFTER_S]
    before = (middle - sums[:, : -BEFORE_S - AFTER_S]) / BEFORE_S
    after = (sums[:, BEFORE_S + AFTER_S :] - middle) / AFTER_S
    falls = (before - after).min(axis=0)
    if falls.max() < COLLAPSE_LG:
        return None
    first = int(np.argmax(falls >= COLLAPSE_LG))
    # The end of a burst is a fall too, but only to where the coda was before the burst.
    onset = first + BEFORE_S
    if np.mean(lg_powers[0, onset : onset + 2 * AFTER_S]) > np.quantile(lg_powers[0, :onset], 0.1):
        return None
    start_s = float(times_s[onset]) - 2.0
    detail = f"{code} falls {10 ** (falls.max() / 2):.0f} times within seconds at {start_s:.0f} s"
    return Flaw(start_s, math.inf, Reason.NOT_CODA_DECAY, detail)


def find_wrong_decay(envelopes: Envelopes, p_s: float, window_s: Span, code: str) -> Flaw | None:
    """A window that is as loud as the direct waves: tremor, noise, or another event's waves."""
    first, last = envelopes.index(p_s), envelopes.index(window_s[0])
    earlier = envelopes.powers[0, first:last]
    _, powers = envelopes.clean_between(*window_s)
    if len(earlier) < 2 or not envelopes.clean[first:last].all() or not powers.size:
        return None
    length = min(DIRECT_S, len(earlier) // 2)
    direct = np.convolve(earlier, np.ones(length), "valid").max() / length
    fall = math.log10(direct / powers[0].mean())
    if fall >= LEAST_FALL_LG:
        return None
    detail = (
        f"at {window_s[0]:.0f}-{window_s[1]:.0f} s {code} has {10**-fall:.1f} times the power of "
        "the direct waves; a coda has far less"
    )
    return Flaw(*window_s, Reason.NOT_CODA_DECAY, detail)
