"""Free-form coda curves, kept as departures from the parametric shape.

The paper links a typecurve to the other measurements by fitting the shape to it. Here the shape
is taken off first and the departure gets a zero mean over the readings, which is the same link,
and also allows for the distances within a cluster.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Origin

LONGEST_CODA_S = 300


@dataclass(frozen=True, eq=False)
class Departure:
    """What to add to lg amplitude at times after the peak, and a reading's scatter about it."""

    taus_s: Floats
    values: Floats
    scatter: Floats

    def at(self, taus_s: Floats) -> Floats:
        return np.asarray(np.interp(taus_s, self.taus_s, self.values))

    def by_second(self, count: int) -> Floats:
        """The values and the scatter, in the middle of each second after the peak."""
        return self._by_second[:, :count]

    @cached_property
    def _by_second(self) -> Floats:
        taus_s = 0.5 + np.arange(LONGEST_CODA_S)
        return np.array([self.at(taus_s), np.interp(taus_s, self.taus_s, self.scatter)])


@dataclass(frozen=True)
class Cluster:
    """Events that share their paths."""

    latitude_deg: float
    longitude_deg: float
    depth_km: float
    radius_km: float

    def offset_km(self, origin: Origin) -> float:
        across_km = distance_km(
            self.latitude_deg, self.longitude_deg, origin.latitude_deg, origin.longitude_deg
        )
        return math.hypot(across_km, self.depth_km - (origin.depth_km or 0.0))


def cluster_of(origin: Origin, clusters: Sequence[Cluster]) -> int | None:
    """The number of the first cluster that holds a hypocentre."""
    holding = (n for n, each in enumerate(clusters) if each.offset_km(origin) <= each.radius_km)
    return next(holding, None)
