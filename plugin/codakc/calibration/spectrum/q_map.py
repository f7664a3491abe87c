"""Two-dimensional Q: a map of what 1/Q differs by from the one-dimensional path term."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.spectrum.grid import (
    Frame,
    blended,
    great_circles,
    neighbours,
    ray_ends,
    read_tables,
)
from codakc.calibration.spectrum.path import DistancePath, lg_loss_per_km
from codakc.kernel.signal.geometry import Ray
from codakc.strict_json import Field

LEAST_KM = 1e-3


@dataclass(frozen=True, eq=False)
class MappedPath:
    """``distance``, and the integral of ``anomalies`` of 1/Q along the great circle.

    Anomalies have the standard deviation ``spread``, and are alike over ``correlation_km``.
    ``doubts`` is the error of each, beyond what the calibration's own rays met: it is zero where
    they are dense, and ``spread`` far from them, where the anomalies are zero.
    """

    kind: ClassVar[str] = "map"

    distance: DistancePath
    frame: Frame
    anomalies: Floats
    doubts: Floats
    spread: float
    correlation_km: float

    def lg_factors(self, rays: Sequence[Ray]) -> Floats:
        return self.distance.lg_factors(rays) + self.lateral(ray_ends(rays))

    def lateral(self, ends: Floats) -> Floats:
        """What the map alone adds to the lg level."""
        means, lengths_km = self._along(self.anomalies, ends, 0.0)
        return -lg_loss_per_km(self.distance.frequency_hz) * lengths_km * means

    def lg_errors(self, rays: Sequence[Ray]) -> Floats:
        variances, lengths_km = self._along(self.doubts**2, ray_ends(rays), self.spread**2)
        coherent_km = coherent_length_km(lengths_km, self.correlation_km)
        per_km = lg_loss_per_km(self.distance.frequency_hz)
        return np.asarray(per_km * coherent_km * np.sqrt(np.maximum(variances, 0.0)))

    def _along(self, table: Floats, ends: Floats, outside: float) -> tuple[Floats, Floats]:
        nodes, shares, lengths_km = _crossings(self.frame, table.shape, ends.tobytes())
        return blended(table, nodes, shares, outside).mean(axis=1), lengths_km

    @classmethod
    def read(cls, field: Field) -> "MappedPath":
        with field["distance"] as distance:
            by_distance = DistancePath.read(distance)
        field["frame"]["spacing_km"].number(least=LEAST_KM)
        anomalies, doubts = read_tables(field, "anomalies", "doubts")
        return cls(
            by_distance,
            field["frame"].numbers_as(Frame),
            anomalies,
            doubts,
            field["spread"].number(least=0),
            field["correlation_km"].number(least=LEAST_KM),
        )


@lru_cache(maxsize=1)
def _crossings(
    frame: Frame, shape: tuple[int, ...], ends: bytes
) -> tuple[Integers, Floats, Floats]:
    """The neighbours along each ray, and its length. All bands ask for the same."""
    points, lengths_km = great_circles(np.frombuffer(ends).reshape(-1, 2, 3))
    return *neighbours(*frame.places(points, shape), shape), lengths_km


def coherent_length_km(lengths_km: Floats, correlation_km: float) -> Floats:
    """The standard deviation of a line integral through a unit field of exponential covariance."""
    ratios = lengths_km / correlation_km
    return np.asarray(correlation_km * np.sqrt(2 * np.maximum(ratios + np.expm1(-ratios), 0.0)))
