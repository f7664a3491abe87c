"""Rises in an envelope: those that a record shows, and those that are usual at its station."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats


@dataclass(frozen=True)
class Rise:
    """The envelope rises by up to ``lg_rise``, in power, between two times."""

    from_s: float
    until_s: float
    lg_rise: float

    def later_by(self, delay_s: float) -> "Rise":
        return Rise(self.from_s + delay_s, self.until_s + delay_s, self.lg_rise)


def runs_of(times_s: Floats, lg_rises: Floats, rising: Flags) -> list[Rise]:
    """One rise for each run of ``rising`` seconds."""
    padded = np.concatenate([[False], rising, [False]])
    runs = (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()
    return [
        Rise(float(times_s[first]), float(times_s[end - 1]), float(lg_rises[first:end].max()))
        for first, end in runs
    ]


def are_unusual(times_s: Floats, lg_rises: Floats, usual: Iterable[Rise]) -> Flags:
    """Where a rise is not one that the station shows in any case."""
    unusual = np.ones(len(times_s), dtype=bool)
    for rise in usual:
        unusual &= (times_s < rise.from_s) | (times_s > rise.until_s) | (lg_rises > rise.lg_rise)
    return unusual
