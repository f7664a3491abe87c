"""A level that fails to fall: tremor, machinery or surface waves, and no coda in any region.

A station's own curve can only make these checks milder. A network may not have one yet, and a
moderate change of slope is what the monitor looks for.
"""

import math
from collections.abc import Callable

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.quality.envelopes import Envelopes, running_sums
from codakc.kernel.signal.averages import mean_of
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw

DIRECT_S = 10
LEAST_FALL_LG = 0.25
# Power usually falls as t^-1.5 and 0.009 in lg each second. Faster than t^-2 always passes.
USUAL_EXPONENT, USUAL_LG_PER_S = 1.5, 0.009
SLOWEST_EXPONENT = 2.0
FITTED_S = (30, 55)
SIGMAS = 3.5
FLAT = "does not decay"


def find_no_fall(envelopes: Envelopes, p_s: float, window_s: Span, code: str) -> Flaw | None:
    """A window that is as loud as the direct waves."""
    first, last = envelopes.index(p_s), envelopes.index(window_s[0])
    _, powers = envelopes.clean_between(*window_s)
    if last - first < 2 or not envelopes.all_clean(first, last) or not powers.size:
        return None
    length = min(DIRECT_S, (last - first) // 2)
    sums = running_sums(envelopes.powers[0, first:last])
    ratio = mean_of(powers[0]) / ((sums[length:] - sums[:-length]).max() / length)
    if ratio <= 10**-LEAST_FALL_LG:
        return None
    detail = (
        f"at {window_s[0]:.0f}-{window_s[1]:.0f} s {code} has {ratio:.1f} times the power of "
        "the direct waves; a coda has far less"
    )
    return Flaw(*window_s, Reason.NOT_CODA_DECAY, detail)


def find_flat_coda(
    envelopes: Envelopes,
    from_s: float,
    window_s: Span,
    code: str,
    own_lg_amplitude: Callable[[Floats], Floats] | None = None,
) -> Flaw | None:
    """A level that stays, beyond doubt, for the 30 or 55 s up to a short window's end.

    Of a long window, its first 55 s are judged. ``own_lg_amplitude`` is the station's curve.
    """
    end_s = min(window_s[1], max(window_s[0], from_s) + FITTED_S[-1])
    times_s, powers = envelopes.clean_between(from_s, end_s)
    levels = np.log10(powers[0])
    for count in {min(length, len(times_s)) for length in FITTED_S}:
        if count < FITTED_S[0] - 2:
            continue
        middle_s = mean_of(times_s[-count:])
        offsets_s, changes = times_s[-count:] - middle_s, levels[-count:] - mean_of(levels[-count:])
        spread = offsets_s @ offsets_s
        slope = offsets_s @ changes / spread
        per_exponent = -math.log10(math.e) / middle_s
        if slope <= SLOWEST_EXPONENT * per_exponent:
            continue
        # Neighbouring seconds of a band 1 Hz wide are not independent: hence the 1.5.
        error = math.sqrt(1.5 * max(changes @ changes / spread - slope**2, 0) / (count - 2))
        usual = USUAL_EXPONENT * per_exponent - USUAL_LG_PER_S
        if own_lg_amplitude is not None:
            usual = max(usual, float(2 * offsets_s @ own_lg_amplitude(times_s[-count:]) / spread))
        if slope - usual > SIGMAS * error:
            detail = f"{code} {FLAT} from {times_s[-count]:.0f} to {end_s:.0f} s"
            return Flaw(float(times_s[-count]), end_s, Reason.NOT_CODA_DECAY, detail)
    return None
