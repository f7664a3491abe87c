"""How much of a window's power a later arrival accounts for.

Its waves should look like this earthquake's at the same station, scaled and delayed. The energy
that it adds gives the scale, and the scaled envelope gives its share of the window.
"""

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.quality.envelopes import Envelopes, running_sums
from codakc.kernel.signal.averages import within
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traveltime import Onsets

# The level before an arrival. Just after S it falls too steeply to say what should follow.
BASELINE_S, LEAST_BASELINE_S, STEEP_S = 20, 4, 8
S_GROUP_S = 18
JUDGED_S = 30
LASTING_RATIO = 3.0
SHARE_LIMITS = (0.01, 1.0)
# The octave above the measured band ripples less, but favours small events: its say is limited.
OCTAVE_WEIGHT, OCTAVE_LIMITS_LG = 0.4, (-0.3, 0.3)


def lg_shares_of(
    envelopes: Envelopes,
    onsets: Onsets,
    window_s: Span,
    times_s: Floats,
    powers: Floats,
    decay: Floats,
    at: Integers,
) -> Floats:
    """lg of the share of the window's power that an earthquake arriving at each second has.

    ``powers`` and their expected ``decay`` are those of the clean seconds ``times_s``, in the
    measured band and the next; ``at`` picks the seconds to judge.
    """
    count = len(times_s)
    sums = running_sums(np.array([powers, powers / decay, decay]))
    before = np.minimum(np.maximum(at - STEEP_S, LEAST_BASELINE_S), BASELINE_S)
    direct = np.minimum(int(onsets.s_s - onsets.p_s) + S_GROUP_S, count - at)
    here = sums.take(at, axis=-1)
    _, levels, _ = (here - sums.take(at - before, axis=-1)) / before
    energy, _, expected = sums.take(at + direct, axis=-1) - here
    added = energy - levels * expected

    # A clipped template is too small, which errs towards rejection.
    template = running_sums(envelopes.powers[:2, envelopes.index(onsets.p_s) :])
    scales = np.maximum(added, 0) / template.take(direct, axis=1, mode="clip")

    # A long window is judged by the 30 s that the arrival affects most.
    first = int(times_s.searchsorted(window_s[0]))
    reached = np.maximum(at, first)
    judged_end = np.minimum(reached + JUDGED_S, count)
    judged_start = np.maximum(judged_end - JUDGED_S, first)
    delay = (times_s[reached] - times_s[at]).astype(int)
    own = template[0]
    brought = own.take(delay + judged_end - reached, mode="clip") - own.take(delay, mode="clip")
    judged, _, expected = sums[:, 0].take(judged_end, axis=1) - sums[:, 0].take(
        judged_start, axis=1
    )
    shares = scales * brought / judged
    # Machinery or tremor does not die away like an earthquake, but leaves the level far too high.
    foreseen = levels[0] * expected
    shares[:, judged >= LASTING_RATIO * foreseen] = 1.0
    lg_shares = np.log10(within(shares, *SHARE_LIMITS))
    in_band, above = lg_shares[0], lg_shares[-1]
    return np.asarray(in_band + OCTAVE_WEIGHT * within(above - in_band, *OCTAVE_LIMITS_LG))
