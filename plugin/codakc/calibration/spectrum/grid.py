"""Values on regular grids, and a grid of square cells that can lie anywhere on the globe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.geometry import KM_PER_DEGREE, Ray
from codakc.strict_json import Field

EARTH_RADIUS_KM = math.degrees(KM_PER_DEGREE)
# The same for every ray, so that no ray's result depends on the others.
POINTS_PER_RAY = 64


def unit_vectors(latitudes_deg: Floats, longitudes_deg: Floats) -> Floats:
    """From the centre of the Earth, along a new last axis."""
    north, east = np.radians(latitudes_deg), np.radians(longitudes_deg)
    return np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1
    )


def positions_deg(vectors: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def longitudes_near(longitudes_deg: Floats, middle_deg: float) -> Floats:
    """With no jump at the 180th meridian."""
    return np.asarray(middle_deg + (longitudes_deg - middle_deg + 180) % 360 - 180)


def ray_ends(rays: Sequence[Ray]) -> Floats:
    """Unit vectors, by ray and then epicentre or station."""
    pairs = [(end.latitude_deg, end.longitude_deg) for r in rays for end in (r.origin, r.site)]
    return unit_vectors(*np.reshape(pairs, (-1, 2)).T).reshape(-1, 2, 3)


def great_circles(ends: Floats) -> tuple[Floats, Floats]:
    """The middles of equal pieces of each ray, as unit vectors, and each ray's length in km."""
    chords = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    arcs = np.maximum(2 * np.arcsin(np.minimum(chords / 2, 1 - 1e-9)), 1e-9)[:, None]
    shares = (np.arange(POINTS_PER_RAY) + 0.5) / POINTS_PER_RAY
    weights = np.stack([np.sin(arcs * (1 - shares)), np.sin(arcs * shares)], axis=-1)
    return weights / np.sin(arcs)[..., None] @ ends, EARTH_RADIUS_KM * arcs[:, 0]


def neighbours(rows: Floats, columns: Floats, shape: tuple[int, ...]) -> tuple[Integers, Floats]:
    """The four nodes around each point, as flat indices along a new last axis, and their shares.

    The shares fall to zero within one cell outside the grid.
    """
    indices, shares = [], []
    for places, count in zip((rows, columns), shape, strict=True):
        nodes = np.floor(places).astype(int)[..., None] + np.arange(2)
        inside = (nodes >= 0) & (nodes < count)
        indices.append(np.where(inside, nodes, 0))
        shares.append(np.where(inside, 1 - np.abs(places[..., None] - nodes), 0.0))
    flat = indices[0][..., :, None] * shape[1] + indices[1][..., None, :]
    products = shares[0][..., :, None] * shares[1][..., None, :]
    return flat.reshape(*rows.shape, 4), products.reshape(*rows.shape, 4)


def interpolated(table: Floats, rows: Floats, columns: Floats, outside: float = 0.0) -> Floats:
    """Bilinear between the nodes, and passing to ``outside`` beyond them."""
    return blended(table, *neighbours(rows, columns, table.shape), outside)


def blended(table: Floats, nodes: Integers, shares: Floats, outside: float) -> Floats:
    """The table at points whose ``neighbours`` are known."""
    return np.asarray(outside + ((table.ravel() - outside)[nodes] * shares).sum(axis=-1))


def read_tables(field: Field, *names: str) -> list[Floats]:
    """Some fields that are lists of rows, all of one shape."""
    tables = [[row.numbers() for row in field[name].elements()] for name in names]
    heights, widths = set(map(len, tables)), {len(row) for rows in tables for row in rows}
    if len(heights) != 1 or len(widths) != 1 or min(*heights, *widths) < 2:
        raise field.error(f"needs {' and '.join(names)} with the same rows and columns")
    return [np.array(rows) for rows in tables]


@dataclass(frozen=True)
class Frame:
    """Coordinates on a globe that is turned so that a point lies on its equator.

    That point is the middle of the grid. Poles and the 180th meridian are nothing special.
    """

    latitude_deg: float
    longitude_deg: float
    spacing_km: float

    def places(self, vectors: Floats, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Fractional rows, which count northward, and columns, which count eastward."""
        north_deg, east_deg = positions_deg(vectors @ self._axes().T)
        cells_per_degree = KM_PER_DEGREE / self.spacing_km
        return (
            north_deg * cells_per_degree + (shape[0] - 1) / 2,
            east_deg * cells_per_degree + (shape[1] - 1) / 2,
        )

    def vectors(self, rows: Floats, columns: Floats, shape: tuple[int, ...]) -> Floats:
        """The inverse of ``places``."""
        step_deg = self.spacing_km / KM_PER_DEGREE
        north, east = rows - (shape[0] - 1) / 2, columns - (shape[1] - 1) / 2
        return unit_vectors(north * step_deg, east * step_deg) @ self._axes()

    def nodes(self, shape: tuple[int, ...]) -> Floats:
        """The unit vector of each node, by row and column."""
        rows, columns = np.indices(shape, dtype=float)
        return self.vectors(rows, columns, shape)

    def _axes(self) -> Floats:
        """Up, east and north at the middle."""
        return unit_vectors(
            np.array([self.latitude_deg, 0.0, self.latitude_deg + 90]),
            self.longitude_deg + np.array([0.0, 90.0, 0.0]),
        )
