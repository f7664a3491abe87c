"""How early the envelopes have a common shape."""

from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.calibrate.readings import Readings
from codakc.calibrate.robust import robust_sigma

# From Lemzikov & Gusev's rule, ts + (ts - tp), to about three times the S travel time.
S_LAG_FACTORS = (1.0, 1.5, 2.0, 3.0, 4.5)
EARLIEST_TIMES_S = (10.0, 15.0, 20.0, 30.0, 40.0, 60.0, 80.0)
# A first reading belongs to the coda if it predicts the next ones nearly as well as later ones do.
MOST_EXCESS = 1.35
FOLLOWING_READINGS = 3
LEAST_READINGS = 12


@dataclass(frozen=True)
class Start:
    """The coda starts after ts + ``s_lag_factor`` (ts - tp), and after ``earliest_s``."""

    s_lag_factor: float = S_LAG_FACTORS[0]
    earliest_s: float = EARLIEST_TIMES_S[0]

    def times_s(self, readings: Readings) -> Floats:
        """The start of each envelope's coda."""
        lagged_s = readings.s_s + self.s_lag_factor * (readings.s_s - readings.p_s)
        return np.maximum(lagged_s, self.earliest_s)

    def admits(self, readings: Readings) -> Flags:
        return readings.starts_s >= self.times_s(readings)[readings.envelope] - 0.01


def choose_start(readings: Readings, values: Floats, s_lag_factor: float | None = None) -> Start:
    """The earliest start that the data do not speak against. ``values`` are reduced readings."""
    misfits = _misfits(readings, values)
    known = np.isfinite(misfits)
    settled = known & (readings.places >= 2)
    if np.count_nonzero(settled) < LEAST_READINGS:
        return Start() if s_lag_factor is None else Start(s_lag_factor)
    usual = robust_sigma(misfits[settled])

    def is_common(start: Start, before_s: float = np.inf) -> bool:
        admitted = start.admits(readings)
        first = admitted & ((readings.places == 0) | ~np.roll(admitted, 1))
        tested = misfits[first & known & (readings.starts_s < before_s)]
        if len(tested) < LEAST_READINGS:
            return True
        # The allowance is one standard error of a robust sigma.
        return robust_sigma(tested) <= usual * (MOST_EXCESS + 1.17 / np.sqrt(len(tested)))

    if s_lag_factor is None:
        passed = (factor for factor in S_LAG_FACTORS if is_common(Start(factor)))
        s_lag_factor = next(passed, S_LAG_FACTORS[-1])
    starts = [Start(s_lag_factor, earliest_s) for earliest_s in EARLIEST_TIMES_S]
    return next((each for each in starts if is_common(each, each.earliest_s + 10.0)), starts[-1])


def _misfits(readings: Readings, values: Floats) -> Floats:
    """Each reading less the mean of those that follow it; NaN near an envelope's end."""
    following = sum(np.roll(values, -shift) for shift in range(1, FOLLOWING_READINGS + 1))
    has_room = readings.places + FOLLOWING_READINGS < readings.sizes[readings.envelope]
    return np.where(has_room, values - following / FOLLOWING_READINGS, np.nan)
