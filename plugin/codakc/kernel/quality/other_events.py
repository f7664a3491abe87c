"""Another earthquake: a jump in the high bands, and enough energy behind it to matter.

In a sequence nearly every record shows small aftershocks above 4 Hz, and few of them reach the
coda near 1 Hz. So each possible onset is also weighed. Its waves should look like this
earthquake's at the same station, scaled and delayed: the energy that it adds gives the scale,
and the scaled envelope tells how much of the window's power is the newcomer's.
"""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.kernel.quality.envelopes import Envelopes, rises, running_sums
from codakc.kernel.records import Span
from codakc.kernel.traveltime import Onsets

# A slow decay of power, t^-1.5 times so much in lg each second, by row of the envelopes.
DECAY_EXPONENT = 1.5
DECAYS_LG_PER_S = np.array([[0.005], [0.01], [0.015], [0.015]])
JUMP_WEIGHTS = np.array([0.1, 0.3, 0.4, 0.2])
# A slow channel has fewer bands, whose mean ripples more.
TRUST_BY_ROWS = (0.3, 0.65, 1.0, 1.0)
JUMP_AFTER_S, JUMP_BEFORE_S = 4, 8
# A distant earthquake has no high bands left and no sharp onset: the measured band just swells.
SWELL_BEFORE_S, SWELL_AFTER_S, SWELL_WEIGHT = 15, 12, 0.5
# So it does when slow surface waves arrive, up to this many times the time of S.
SURFACE_WAVES_UNTIL = 2.0
LEAST_BEFORE_S = 4
FALL_LG, FALL_S, FALL_PER_DIRECT_S = 0.3, 2.0, 0.03
LONGEST_RUPTURE_S, LONGEST_BROADENING = 15.0, 1.3
BASELINE_S = 20
S_GROUP_S = 14
JUDGED_S = 30
# The octave above the measured band ripples less, but favours small events: its say is limited.
OCTAVE_WEIGHT, OCTAVE_LIMITS_LG = 0.4, (-0.3, 0.3)
LASTING_RATIO = 3.0
SHARE_LIMITS = (0.01, 1.0)
# A jump of this much in lg power is beyond doubt; a smaller one needs a larger share to count.
SURE_JUMP = 0.4
DOUBT_PER_JUMP = 2.5
LEAST_JUMP = 0.28
SUSPECT_SHARE, CERTAIN_SHARE = 0.15, 0.3
MARGIN_S = 1.0


@dataclass(frozen=True)
class Onset:
    """When another earthquake arrives. One that is not certain only shortens a window."""

    lapse_s: float
    certain: bool


def find_other_events(
    envelopes: Envelopes, onsets: Onsets, direct_end_s: float, window_s: Span
) -> list[Onset]:
    """The first suspected and the first certain arrival that raises the window's level."""
    times_s, powers = envelopes.clean_between(direct_end_s, window_s[1])
    if len(times_s) < LEAST_BEFORE_S + 2 or times_s[-1] < window_s[0]:
        return []
    decay = times_s**-DECAY_EXPONENT * 10 ** (-DECAYS_LG_PER_S[: len(powers)] * times_s)
    at = np.arange(LEAST_BEFORE_S, len(times_s) - 1)
    weights = JUMP_WEIGHTS[: len(powers)] / JUMP_WEIGHTS[: len(powers)].sum()
    lg_powers = np.log10(powers)
    levels = lg_powers - np.log10(decay)
    swells = SWELL_WEIGHT * rises(levels[0], at, SWELL_BEFORE_S, SWELL_AFTER_S)
    swells[times_s[at] < SURFACE_WAVES_UNTIL * direct_end_s] = 0.0
    steps = TRUST_BY_ROWS[len(powers) - 1] * rises(
        weights @ levels, at, JUMP_BEFORE_S, JUMP_AFTER_S
    )
    jumps = np.maximum(steps, swells)
    jumps[_still_direct(times_s, weights @ lg_powers, direct_end_s)[at]] = 0.0
    sharp = np.flatnonzero(jumps >= LEAST_JUMP)
    if not len(sharp):
        return []
    lg_shares = _lg_shares(envelopes, onsets, window_s, times_s, powers[:2], decay[:2], at[sharp])
    lg_shares -= DOUBT_PER_JUMP * np.maximum(SURE_JUMP - jumps[sharp], 0)
    found = []
    for share in (SUSPECT_SHARE, CERTAIN_SHARE):
        passing = sharp[lg_shares >= math.log10(share)]
        if len(passing):
            lapse_s = math.floor(times_s[at[_arrival(passing[0], steps, swells)]]) - MARGIN_S
            found.append(Onset(lapse_s, certain=share == CERTAIN_SHARE))
    return sorted(found, key=lambda onset: onset.lapse_s)


def _arrival(first: int, steps: Floats, swells: Floats) -> int:
    """The seconds after a candidate show an arrival before it comes; this finds where it is."""
    sharp = np.flatnonzero(steps[first : first + SWELL_AFTER_S] >= LEAST_JUMP)
    if not len(sharp):
        return first + int(swells[first : first + SWELL_AFTER_S].argmax())
    first += int(sharp[0])
    return first + int(steps[first : first + JUMP_AFTER_S].argmax())


def _still_direct(times_s: Floats, lg_powers: Floats, direct_end_s: float) -> Flags:
    """The S group builds up for a while after a long rupture, or a long path, and then falls."""
    sums = running_sums(lg_powers)
    span = min(round(FALL_S + FALL_PER_DIRECT_S * direct_end_s), len(times_s))
    levels = (sums[span:] - sums[:-span]) / span
    fallen = np.flatnonzero(np.maximum.accumulate(levels) - levels >= FALL_LG)
    until_s = LONGEST_RUPTURE_S + LONGEST_BROADENING * direct_end_s
    if len(fallen):
        until_s = min(until_s, times_s[fallen[0] + span - 1])
    return times_s <= until_s


def _lg_shares(
    envelopes: Envelopes,
    onsets: Onsets,
    window_s: Span,
    times_s: Floats,
    powers: Floats,
    decay: Floats,
    at: Integers,
) -> Floats:
    """lg of the share of the window's power that an earthquake arriving at each second has."""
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
