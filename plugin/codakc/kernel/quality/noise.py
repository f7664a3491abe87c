"""An earlier earthquake in the noise window: its waves are not what lies under the coda."""

import numpy as np

from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Span
from codakc.kernel.signal.traces import Flaw, Trace

PIECE_S = 5.0
# Steady noise varies by less between pieces of 5 s.
UNSTEADY_RATIO = 4.0


def find_event_in_noise(motion: Trace, noise_s: Span, code: str) -> Flaw | None:
    """A noise window whose power is far above that of its own quieter parts."""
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
