"""How a station's early coda depends on where the source is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin

FADING_FROM_S = 20.0
# The crust changes faster downwards than sideways.
DEPTH_STRETCH = 4.0
# Keeps the kriging solvable where two nodes coincide.
NUGGET = 1e-6


def fading(lapse_s: Floats) -> Floats:
    """Diffusing energy goes as exp(-r² / 4Dt), so the source's place is forgotten as 1 / t."""
    return 100.0 / np.maximum(lapse_s, FADING_FROM_S)


def hypocentres(origins: Sequence[Origin]) -> Floats:
    """A row of latitude, longitude and depth in km for each."""
    return np.array([(at.latitude_deg, at.longitude_deg, at.depth_km or 0.0) for at in origins])


def points_km(places: Floats) -> Floats:
    """Rows of latitude, longitude and depth as points, whose distances ignore the meridians."""
    north, east = np.radians(places[:, :2].T)
    directions = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.asarray(np.c_[np.degrees(KM_PER_DEGREE) * directions, DEPTH_STRETCH * places[:, 2]])


def likeness(places: Floats, others: Floats, reach_km: float) -> Floats:
    """The correlation of the path terms at each place and each other."""
    apart_km = np.linalg.norm(points_km(places)[:, None] - points_km(others), axis=2)
    return np.asarray(np.exp(-apart_km / reach_km))


@dataclass(frozen=True, eq=False)
class PathNodes:
    """The hypocentres at which the stations' path terms are given, as rows of ``places``."""

    places: Floats
    reach_km: float

    @cached_property
    def _to_shares(self) -> Floats:
        count = len(self.places)
        system = np.ones((count + 1, count + 1))
        system[:count, :count] = likeness(self.places, self.places, self.reach_km)
        system += np.diag([NUGGET] * count + [-1.0])
        return np.linalg.inv(system)[:, :count]

    def shares(self, origins: Sequence[Origin]) -> Floats:
        """Each node's weight for each origin, by ordinary kriging. Far away it gives their mean."""
        near = likeness(hypocentres(origins), self.places, self.reach_km)
        return np.asarray(np.c_[near, np.ones(len(near))] @ self._to_shares)


@lru_cache(maxsize=8)
def shares_at(nodes: PathNodes, origin: Origin) -> Floats:
    """All stations of an event ask for the same."""
    return np.asarray(nodes.shares([origin])[0])


@dataclass(frozen=True, kw_only=True)
class PathGradient:
    """lg amplitude at 100 s, linear in the source's offset north, east and down from a centre.

    An offset is held between ``least_km`` and ``most_km``: the term is never extrapolated.
    Files of the first release have these, in place of values at nodes.
    """

    latitude_deg: float
    longitude_deg: float
    depth_km: float
    lg_per_km: tuple[float, ...]
    least_km: tuple[float, ...]
    most_km: tuple[float, ...]

    def lg_at_100(self, origin: Origin) -> float:
        east_deg = (origin.longitude_deg - self.longitude_deg + 180) % 360 - 180
        offsets_km = [
            KM_PER_DEGREE * (origin.latitude_deg - self.latitude_deg),
            KM_PER_DEGREE * east_deg * math.cos(math.radians(self.latitude_deg)),
            (origin.depth_km or 0.0) - self.depth_km,
        ]
        return float(np.clip(offsets_km, self.least_km, self.most_km) @ self.lg_per_km)


def with_path(curve: Curve, lg_at_100: float) -> Curve:
    lg_amplitudes = curve.lg_amplitudes + lg_at_100 * fading(curve.times_s)
    return Curve(curve.times_s, lg_amplitudes, curve.lg_s120_over_s100)
