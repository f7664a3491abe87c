"""How much of a window's power a later arrival accounts for.

Its waves should look like this earthquake's at the same station, scaled and delayed. The energy
that it adds gives the scale, and the scaled envelope gives its share of the window.
"""

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.quality.envelopes import Envelopes, running_sums
from codakc.kernel.records import Span
from codakc.kernel.traveltime import Onsets

BASELINE_S = 20
S_GROUP_S = 14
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
    energy, flattened, expected = (
        running_sums(powers),
        running_sums(powers / decay),
        running_sums(decay),
    )
    before = np.minimum(at, BASELINE_S)
    levels = (flattened[:, at] - flattened[:, at - before]) / before
    direct = np.minimum(int(onsets.s_s - onsets.p_s) + S_GROUP_S, count - at)
    end = at + direct
    added = energy[:, end] - energy[:, at] - levels * (expected[:, end] - expected[:, at])

    # A clipped template is too small, which errs towards rejection.
    template = running_sums(envelopes.powers[:2, envelopes.index(onsets.p_s) :])
    longest = template.shape[1] - 1
    scales = np.maximum(added, 0) / template[:, np.minimum(direct, longest)]

    # A long window is judged by the 30 s that the arrival affects most.
    first = int(np.searchsorted(times_s, window_s[0]))
    judged_end = np.minimum(np.maximum(at, first) + JUDGED_S, count)
    judged_start = np.maximum(judged_end - JUDGED_S, first)
    reached = np.maximum(at, first)
    delay = np.minimum((times_s[reached] - times_s[at]).astype(int), longest)
    brought = template[0, np.minimum(delay + judged_end - reached, longest)] - template[0, delay]
    judged = energy[0, judged_end] - energy[0, judged_start]
    shares = scales * brought / judged
    # Machinery or tremor does not die away like an earthquake, but leaves the level far too high.
    foreseen = levels[0] * (expected[0, judged_end] - expected[0, judged_start])
    shares[:, judged >= LASTING_RATIO * foreseen] = 1.0
    in_band, above = np.log10(np.clip(shares, *SHARE_LIMITS))[[0, -1]]
    return np.asarray(in_band + OCTAVE_WEIGHT * np.clip(above - in_band, *OCTAVE_LIMITS_LG))
