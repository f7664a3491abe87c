"""What no coda does, whatever the region: collapse, or fail to fall."""

import math

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.quality.envelopes import Envelopes, running_sums
from codakc.kernel.reasons import Reason
from codakc.kernel.records import Span
from codakc.kernel.traces import Flaw

# The fastest believable decay of power: t^-4, and 0.04 in lg each second.
FASTEST_EXPONENT = 4.0
FASTEST_LG_PER_S = 0.04
COLLAPSE_LG = 1.0
BELOW_EARLIER_LG = 0.5
RECOVERY_LG = 1.2
BEFORE_S, AFTER_S = 8, 4
DIRECT_S = 10
LEAST_FALL_LG = 0.25


def find_collapses(envelopes: Envelopes, direct_end_s: float, code: str) -> list[Flaw]:
    """Sudden falls in the measured band and the next: a sensor that sticks or loses its gain."""
    times_s, powers = envelopes.clean_between(direct_end_s, math.inf)
    if len(times_s) < BEFORE_S + AFTER_S:
        return []
    lg_powers = np.log10(powers[:2])
    fastest = FASTEST_EXPONENT * np.log10(times_s) + FASTEST_LG_PER_S * times_s
    falls = -_changes(lg_powers + fastest).max(axis=0)
    flaws, sound_from = [], 0
    for first in np.flatnonzero(falls >= COLLAPSE_LG).tolist():
        if first + BEFORE_S < sound_from:
            continue
        steepest = first + int(np.argmax(falls[first : first + AFTER_S]))
        onset = steepest + BEFORE_S
        # The end of a burst is a fall too, but only to where the coda was before the burst.
        sunk = lg_powers[0, onset : onset + AFTER_S].mean()
        if sunk > np.quantile(lg_powers[0, :onset], 0.1) - BELOW_EARLIER_LG:
            continue
        start_s = float(times_s[onset - 1]) - 2.0
        back = np.flatnonzero(lg_powers[:, onset:].mean(axis=0) > _back_at(lg_powers, onset))
        back = back[back >= AFTER_S // 2]
        if not len(back):
            detail = f"{code} falls {10 ** (falls[steepest] / 2):.0f}-fold at {start_s:.0f} s"
            return [*flaws, Flaw(start_s, math.inf, Reason.NOT_CODA_DECAY, detail)]
        end_s = float(times_s[onset + back[0]])
        sound_from = onset + int(back[0]) + BEFORE_S
        detail = f"{code} shows next to no signal from {start_s:.0f} to {end_s:.0f} s"
        flaws.append(Flaw(start_s, end_s, Reason.DEAD, detail))
    return flaws


def _changes(levels: Floats) -> Floats:
    """The mean after each second less the mean before it."""
    sums = running_sums(levels)
    middle = sums[:, BEFORE_S:-AFTER_S]
    before = (middle - sums[:, : -BEFORE_S - AFTER_S]) / BEFORE_S
    return np.asarray((sums[:, BEFORE_S + AFTER_S :] - middle) / AFTER_S - before)


def _back_at(lg_powers: Floats, onset: int) -> float:
    """The level that shows a sensor to work again: far above the one that it sank to."""
    return float(np.median(lg_powers[:, onset : onset + AFTER_S].mean(axis=0))) + RECOVERY_LG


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
