"""How early the envelopes have a common shape, and how much of one is enough."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.fitting.energy_class.data.readings import Readings
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.signal.averages import clipped_sigma

# First readings have the common shape if they scatter by at most this much more than later ones.
MOST_EXCESS = 1.25
# The factor of 1989 is taken only where it costs nothing; that of 1995 is 1.5.
MOST_EXCESS_BY_FACTOR = {
    1.0: 1.0,
    1.5: MOST_EXCESS,
    2.0: MOST_EXCESS,
    3.0: MOST_EXCESS,
    4.5: np.inf,
}
# Before 20 s, the shape depends on how long the source lasted.
EARLIEST_TIMES_S = (20.0, 30.0, 40.0, 60.0, 80.0)
# Readings are cut before the start is known, so one may begin a little ahead of it.
SLACK_S = 2.0
LEAST_READINGS = 12


@dataclass(frozen=True)
class Start:
    """The coda starts after ts + ``s_lag_factor`` (ts - tp), and after ``earliest_s``."""

    s_lag_factor: float = min(MOST_EXCESS_BY_FACTOR)
    earliest_s: float = EARLIEST_TIMES_S[0]

    def times_s(self, readings: Readings) -> Floats:
        """The start of each envelope's coda."""
        lagged_s = readings.s_s + self.s_lag_factor * (readings.s_s - readings.p_s)
        return np.maximum(lagged_s, self.earliest_s)

    def admits(self, readings: Readings) -> Flags:
        return readings.starts_s >= self.times_s(readings)[readings.envelope] - SLACK_S


def choose_start(readings: Readings, misfits: Floats, s_lag_factor: float | None = None) -> Start:
    """The earliest start that the data do not speak against.

    ``misfits`` is each reading less its curve, event and station; NaN where these are unknown.
    """
    known = np.isfinite(misfits)
    settled = misfits[known & (readings.places >= 2)]
    if len(settled) < LEAST_READINGS:
        return Start() if s_lag_factor is None else Start(s_lag_factor)
    usual = clipped_sigma(settled)

    def is_common(start: Start, most_excess: float, before_s: float = np.inf) -> bool:
        admitted = start.admits(readings)
        first = admitted & ((readings.places == 0) | ~np.roll(admitted, 1))
        tested = misfits[first & known & (readings.starts_s < before_s)]
        if len(tested) < LEAST_READINGS:
            return True
        # The allowance is one standard error of a standard deviation.
        return clipped_sigma(tested) <= usual * (most_excess + 1 / math.sqrt(2 * len(tested)))

    factors = MOST_EXCESS_BY_FACTOR if s_lag_factor is None else {s_lag_factor: MOST_EXCESS}
    for factor, most_excess in factors.items():
        starts = [Start(factor, earliest_s) for earliest_s in EARLIEST_TIMES_S]
        common = (
            each for each in starts if is_common(each, MOST_EXCESS, each.earliest_s + BLOCK_S)
        )
        start = next(common, starts[-1])
        if is_common(start, most_excess):
            break
    return start
