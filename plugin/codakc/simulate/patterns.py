"""Smooth random patterns over the globe, for Q and stress drop."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from codakc.arrays import Floats
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin, Site

WAVES = 60
POINTS_PER_PATH = 100


@dataclass(frozen=True)
class Pattern:
    """A sum of random plane waves through the Earth: nearly Gaussian, with a variance of 1.

    Its correlation falls as ``exp(-(distance / patch_km)²)``.
    """

    patch_km: float
    seed: tuple[int, ...] = (0,)

    def at(self, latitudes_deg: Floats | float, longitudes_deg: Floats | float) -> Floats:
        return self.at_points(_point_km(latitudes_deg, longitudes_deg))

    def at_points(self, points_km: Floats) -> Floats:
        random = np.random.default_rng(self.seed)
        wavenumbers = random.normal(0, math.sqrt(2) / self.patch_km, (3, WAVES))
        phases = points_km @ wavenumbers + random.uniform(0, 2 * math.pi, WAVES)
        return np.asarray(np.cos(phases).sum(axis=-1) * math.sqrt(2 / WAVES))


@dataclass(frozen=True)
class LateralQ:
    """Intrinsic Q at 1 Hz. Over the globe its logarithm is spread evenly between the limits."""

    least: float
    greatest: float
    pattern: Pattern

    def at(self, latitudes_deg: Floats | float, longitudes_deg: Floats | float) -> Floats:
        return self._q(self.pattern.at(latitudes_deg, longitudes_deg))

    def along(self, origin: Origin, site: Site) -> float:
        """The harmonic mean over the great circle.

        The tomography's own ray tracing is not used, so that it is under test.
        """
        start, end = (_point_km(each.latitude_deg, each.longitude_deg) for each in (origin, site))
        chord = np.linspace(start, end, 2 * POINTS_PER_PATH + 1)[1::2]
        points = chord * np.linalg.norm(start) / np.linalg.norm(chord, axis=1, keepdims=True)
        return float(1 / np.mean(1 / self._q(self.pattern.at_points(points))))

    def _q(self, scores: Floats) -> Floats:
        return np.asarray(self.least * (self.greatest / self.least) ** ndtr(scores))


def _point_km(latitudes_deg: Floats | float, longitudes_deg: Floats | float) -> Floats:
    north, east = np.radians(latitudes_deg), np.radians(longitudes_deg)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.asarray(math.degrees(KM_PER_DEGREE) * np.stack(unit, axis=-1))
