"""Another earthquake: a step up in an envelope that should only fall."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.kernel.quality.envelopes import Envelopes
from codakc.kernel.records import Span

BEFORE_S = 20
LEAST_BEFORE_S = 5
SUSPECT, CERTAIN = 0.2, 0.4


@dataclass(frozen=True)
class Onset:
    """When another earthquake arrives. One that is not certain only shortens a window."""

    lapse_s: float
    certain: bool


def find_onsets(envelopes: Envelopes, direct_end_s: float, window_s: Span) -> list[Onset]:
    """The arrivals that raise the window's level, earliest first."""
    times_s, powers = envelopes.clean_between(direct_end_s, window_s[1])
    count = len(times_s)
    if count < LEAST_BEFORE_S + 3:
        return []
    levels = np.log10(powers[:2]).mean(axis=0) + 0.75 * np.log10(times_s) + 0.012 * times_s
    sums = np.append(0, np.cumsum(levels))
    at = np.arange(LEAST_BEFORE_S, count - 2)
    first, end = np.maximum(at - BEFORE_S, 0), np.minimum(at + 18, count)
    steps = (sums[end] - sums[at]) / (end - at) - (sums[at] - sums[first]) / (at - first)
    steps *= np.sqrt((1 / 18 + 1 / BEFORE_S) / (1 / (end - at) + 1 / (at - first)))
    onsets = []
    for limit in (SUSPECT, CERTAIN):
        if steps.max() >= limit:
            rise = int(np.argmax(steps >= limit))
            top = rise + int(np.argmax(steps[rise : rise + 12]))
            onsets.append(Onset(math.floor(times_s[at[top]]) - 2.0, limit == CERTAIN))
    return onsets
