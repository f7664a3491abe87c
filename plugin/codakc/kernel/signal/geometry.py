"""Distances on a spherical Earth."""

import math
from dataclasses import dataclass
from functools import cached_property

from codakc.kernel.signal.records import Origin, Site

KM_PER_DEGREE = 111.195


def distance_km(
    latitude_a_deg: float, longitude_a_deg: float, latitude_b_deg: float, longitude_b_deg: float
) -> float:
    """The great-circle distance, by the haversine formula."""
    latitude_a, latitude_b = math.radians(latitude_a_deg), math.radians(latitude_b_deg)
    across = math.sin(math.radians(longitude_b_deg - longitude_a_deg) / 2)
    along = math.sin((latitude_b - latitude_a) / 2)
    haversine = along**2 + math.cos(latitude_a) * math.cos(latitude_b) * across**2
    return KM_PER_DEGREE * math.degrees(2 * math.asin(min(1.0, math.sqrt(haversine))))


def epicentral_km(origin: Origin, site: Site) -> float:
    """From the epicentre to a station."""
    return distance_km(
        origin.latitude_deg, origin.longitude_deg, site.latitude_deg, site.longitude_deg
    )


@dataclass(frozen=True)
class Ray:
    """The two ends of a record's path."""

    origin: Origin
    site: Site

    @cached_property
    def distance_km(self) -> float:
        return epicentral_km(self.origin, self.site)

    @cached_property
    def hypocentral_km(self) -> float:
        return max(math.hypot(self.distance_km, self.origin.depth_km or 0.0), 1.0)
