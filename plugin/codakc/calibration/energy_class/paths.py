"""How a station's early coda depends on where the source is."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin

FADING_FROM_S = 20.0


def fading(lapse_s: Floats) -> Floats:
    """Diffusing energy goes as exp(-r² / 4Dt), so the source's place is forgotten as 1 / t."""
    return 100.0 / np.maximum(lapse_s, FADING_FROM_S)


def offsets_km(origin: Origin, latitude_deg: float, longitude_deg: float) -> Floats:
    """North and east of a point, and the depth."""
    east_deg = (origin.longitude_deg - longitude_deg + 180) % 360 - 180
    return np.array(
        [
            KM_PER_DEGREE * (origin.latitude_deg - latitude_deg),
            KM_PER_DEGREE * east_deg * math.cos(math.radians(latitude_deg)),
            origin.depth_km or 0.0,
        ]
    )


@dataclass(frozen=True, kw_only=True)
class PathTerm:
    """lg amplitude at 100 s, linear in the source's offset north, east and down from a centre.

    An offset is held between ``least_km`` and ``most_km``: the term is never extrapolated.
    """

    latitude_deg: float
    longitude_deg: float
    depth_km: float
    lg_per_km: tuple[float, ...]
    least_km: tuple[float, ...]
    most_km: tuple[float, ...]

    def lg_at_100(self, origin: Origin) -> float:
        offsets = offsets_km(origin, self.latitude_deg, self.longitude_deg) - (0, 0, self.depth_km)
        return float(np.clip(offsets, self.least_km, self.most_km) @ self.lg_per_km)

    def added_to(self, curve: Curve, origin: Origin) -> Curve:
        lg_amplitudes = curve.lg_amplitudes + self.lg_at_100(origin) * fading(curve.times_s)
        return Curve(curve.times_s, lg_amplitudes, curve.lg_s120_over_s100)
