"""Which zones a calibration has, and the outline of the region that it has seen."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull

from codakc.calibration.energy_class.zones import Outline, Zone
from codakc.kernel.signal.geometry import KM_PER_DEGREE
from codakc.kernel.signal.records import Origin

# The coda that is read has travelled much further than this from the source.
MARGIN_KM = 50.0


def zone_of(origin: Origin, zones: Sequence[Zone], otherwise: str) -> str:
    inside = (zone for zone in zones if zone.contains(origin.latitude_deg, origin.longitude_deg))
    return next((zone.name for zone in inside), otherwise)


def middle_longitude_deg(origins: Sequence[Origin]) -> float:
    """The mean on the circle, which the 180th meridian does not upset."""
    directions = np.exp(1j * np.radians([origin.longitude_deg for origin in origins]))
    return float(np.angle(directions.mean(), deg=True))


def outline_around(origins: Sequence[Origin]) -> Outline:
    """The convex outline of the epicentres, with a margin."""
    north_deg = np.array([origin.latitude_deg for origin in origins])[:, None]
    east_deg = np.array([origin.longitude_deg for origin in origins])[:, None]
    middle_deg = middle_longitude_deg(origins)
    east_deg = middle_deg + (east_deg - middle_deg + 180) % 360 - 180
    ring_deg = MARGIN_KM / KM_PER_DEGREE * np.exp(2j * np.pi * np.arange(8) / 8)
    stretch = 1 / np.maximum(np.cos(np.radians(north_deg)), 0.05)
    points = np.c_[
        (east_deg + stretch * ring_deg.real).ravel(),
        (north_deg + ring_deg.imag).clip(-90, 90).ravel(),
    ].round(2)
    points = np.unique(points, axis=0)
    corners = points[ConvexHull(points).vertices]
    return tuple((float((east + 180) % 360 - 180), float(north)) for east, north in corners)
