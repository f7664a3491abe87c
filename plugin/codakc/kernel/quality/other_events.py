"""Another earthquake in the coda: a rise in the envelopes, and enough energy behind it to matter.

In a sequence nearly every record shows small aftershocks above 4 Hz, and few of them reach the
coda near 1 Hz. So each rise is also weighed, by its share of the window's power.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.quality.envelopes import Envelopes, lg_slow_decay, rises, running_sums
from codakc.kernel.quality.rises import Rise, are_unusual, runs_of
from codakc.kernel.quality.shares import lg_shares_of
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traveltime import Onsets

LEAST_BEFORE_S = 4

# A near earthquake is a step, clearest in the high bands. With fewer bands it is trusted less.
STEP_BEFORE_S, STEP_AFTER_S = 8, 4
BAND_WEIGHTS = np.array([0.1, 0.3, 0.4, 0.2])
TRUST_BY_BANDS = (0.3, 0.65, 1.0, 1.0)

# A distant one has no high bands left and no sharp onset: the measured band just swells. So it
# does when slow surface waves arrive, up to twice the time of S.
SWELL_BEFORE_S, SWELL_AFTER_S, SWELL_TRUST = 15, 12, 0.5
SURFACE_WAVES_UNTIL = 2.0

# The S group is over when it has fallen by so much, or at the latest after rupture and broadening.
FALL_LG, FALL_S, FALL_PER_DIRECT_S = 0.3, 2.0, 0.03
LONGEST_RUPTURE_S, LONGEST_BROADENING = 15.0, 1.3

LEAST_RISE_LG = 0.28
SUSPECT_SHARE, CERTAIN_SHARE = 0.15, 0.27
MARGIN_S = 1.0


@dataclass(frozen=True)
class Onset:
    """When another earthquake arrives. One that is not certain only shortens a window."""

    lapse_s: float
    certain: bool


def find_other_events(
    envelopes: Envelopes, onsets: Onsets, direct_end_s: float, window_s: Span, usual: Sequence[Rise]
) -> tuple[list[Onset], list[Rise]]:
    """The first suspected and the first certain arrival that raises the window's level.

    Also every rise, whether it matters or not. The ``usual`` ones are no arrivals.
    """
    times_s, powers = envelopes.clean_between(direct_end_s, window_s[1])
    if len(times_s) < LEAST_BEFORE_S + 2 or times_s[-1] < window_s[0]:
        return [], []
    lg_decay = lg_slow_decay(times_s, len(powers))
    at = np.arange(LEAST_BEFORE_S, len(times_s) - 1)
    steps, swells = _steps_and_swells(times_s, powers, lg_decay, at, direct_end_s)
    lg_rises = np.maximum(steps, swells)
    rising = lg_rises >= LEAST_RISE_LG
    if not rising.any():
        return [], []
    shown = runs_of(times_s[at], lg_rises, rising)
    (seen,) = (rising & are_unusual(times_s[at], lg_rises, usual)).nonzero()
    if not len(seen):
        return [], shown

    decay = np.exp(math.log(10) * lg_decay[:2])
    lg_shares = lg_shares_of(envelopes, onsets, window_s, times_s, powers[:2], decay, at[seen])
    found = []
    for share in (SUSPECT_SHARE, CERTAIN_SHARE):
        passing = seen[lg_shares >= math.log10(share)]
        if len(passing):
            lapse_s = math.floor(times_s[at[_arrival(passing[0], steps, swells)]]) - MARGIN_S
            found.append(Onset(lapse_s, certain=share == CERTAIN_SHARE))
    return found, shown


def _steps_and_swells(
    times_s: Floats, powers: Floats, lg_decay: Floats, at: Integers, direct_end_s: float
) -> tuple[Floats, Floats]:
    """Both kinds of rise at each second, on one scale; zero where they are the event's own."""
    bands = len(powers)
    weights = BAND_WEIGHTS[:bands] / BAND_WEIGHTS[:bands].sum()
    lg_powers = np.log10(powers)
    levels = lg_powers - lg_decay
    at_s = times_s[at]
    in_coda = at_s > _direct_until_s(times_s, weights @ lg_powers, direct_end_s)
    late = at_s >= SURFACE_WAVES_UNTIL * direct_end_s
    steps = TRUST_BY_BANDS[bands - 1] * rises(weights @ levels, at, STEP_BEFORE_S, STEP_AFTER_S)
    swells = SWELL_TRUST * rises(levels[0], at, SWELL_BEFORE_S, SWELL_AFTER_S)
    return np.where(in_coda, steps, 0.0), np.where(in_coda & late, swells, 0.0)


def _arrival(first: int, steps: Floats, swells: Floats) -> int:
    """The seconds after a candidate show an arrival before it comes; this finds where it is."""
    (sharp,) = (steps[first : first + SWELL_AFTER_S] >= LEAST_RISE_LG).nonzero()
    if not len(sharp):
        return first + int(swells[first : first + SWELL_AFTER_S].argmax())
    first += int(sharp[0])
    return first + int(steps[first : first + STEP_AFTER_S].argmax())


def _direct_until_s(times_s: Floats, lg_powers: Floats, direct_end_s: float) -> float:
    """The S group builds up for a while after a long rupture, or a long path, and then falls."""
    sums = running_sums(lg_powers)
    span = min(round(FALL_S + FALL_PER_DIRECT_S * direct_end_s), len(times_s))
    levels = (sums[span:] - sums[:-span]) / span
    (fallen,) = (np.maximum.accumulate(levels) - levels >= FALL_LG).nonzero()
    until_s = LONGEST_RUPTURE_S + LONGEST_BROADENING * direct_end_s
    if len(fallen):
        until_s = min(until_s, times_s[fallen[0] + span - 1])
    return until_s
