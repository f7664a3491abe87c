"""Whether a stretch of the record shows the noise that lies under the coda."""

import numpy as np

from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw, Trace
from codakc.kernel.signal.traveltime import Onsets

PIECE_S = 5.0
# Steady noise varies by less between pieces of 5 s.
UNSTEADY_RATIO = 4.0

# Of a record that starts too late for a noise window. The ratios are of powers.
SURELY_BEFORE_P, LATEST_START_S = 0.8, 1.0
LEAST_BEFORE_S, LEAST_SAMPLES = 0.5, 10
LOUD_START_RATIO, CLEAR_FALL_RATIO = 5.0, 10.0


def find_event_in_noise(motion: Trace, noise_s: Span, code: str) -> Flaw | None:
    """An earlier earthquake: a noise window whose power is far above that of its quieter parts."""
    pieces = int((noise_s[1] - noise_s[0]) / PIECE_S + 1e-3)
    if pieces < 3:
        return None
    edges_s = np.linspace(*noise_s, pieces + 1)
    powers = motion.mean_squares(edges_s)
    ratio = powers.mean() / np.sort(powers)[: pieces // 3].mean()
    if ratio < UNSTEADY_RATIO:
        return None
    loudest_s = edges_s[np.argmax(powers)] + PIECE_S / 2
    detail = (
        f"{code} has an earlier event near {loudest_s:.0f} s, which makes the noise "
        f"{ratio:.0f} times too high"
    )
    return Flaw(*noise_s, Reason.EVENT_IN_NOISE, detail)


def end_can_stand_in(counts: Trace, motion: Trace, onsets: Onsets, end_s: Span) -> bool:
    """Whether the end of a record that shows too little noise before P can take its place.

    The end is noise and what is left of the coda, so it errs on the high side. But it hides the
    coda of an earlier earthquake, which has died away by then. So the record must start as quietly
    as it ends, or, if it starts with P, fall far below its direct waves at once.
    """
    before = counts.between(counts.start_s, min(SURELY_BEFORE_P * onsets.p_s, onsets.p_s - 0.3))
    if len(before) >= max(LEAST_SAMPLES, LEAST_BEFORE_S * counts.rate_hz):
        # Differences of counts, because no filter settles in so short a time.
        return bool(
            np.diff(before).var() <= LOUD_START_RATIO * np.diff(counts.between(*end_s)).var()
        )
    if counts.start_s > onsets.p_s + LATEST_START_S:
        return False
    edges_s = np.arange(counts.start_s, 2 * onsets.s_s + 2 * PIECE_S, PIECE_S / 2)
    powers = motion.mean_squares(edges_s)
    return bool(powers.max() >= CLEAR_FALL_RATIO * powers[-2:].mean())
