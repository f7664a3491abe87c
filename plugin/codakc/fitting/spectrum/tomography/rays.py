"""A grid that fits a band's rays, and how far each ray runs near each node."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from codakc.arrays import Floats
from codakc.calibration.spectrum.grid import (
    POINTS_PER_RAY,
    Frame,
    great_circles,
    neighbours,
    positions_deg,
)

# The smoothing decides what is resolved. The grid only has to be finer, at a bearable cost.
RAYS_PER_CELL = 4
LEAST_CELLS, MOST_CELLS = 64, 1400
LEAST_SPACING_KM = 1.0
MARGIN_CELLS = 2
# A few far events must not make the grid coarse for all the others.
STRAY_SHARE = 0.002
RAYS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Coverage:
    """``kilometres`` is a sparse matrix with a row for each ray and a column for each node."""

    frame: Frame
    shape: tuple[int, int]
    kilometres: Any

    @property
    def density(self) -> Floats:
        """About how many rays cross each node's cell, by row and column."""
        totals_km = np.asarray(self.kilometres.sum(axis=0)).reshape(self.shape)
        return np.asarray(totals_km / self.frame.spacing_km)


def cover(ends: Floats) -> Coverage:
    """From the unit vectors of the rays' ends."""
    frame, shape = _grid_around(ends)
    parts = []
    for first in range(0, len(ends), RAYS_AT_ONCE):
        points, lengths_km = great_circles(ends[first : first + RAYS_AT_ONCE])
        nodes, shares = neighbours(*frame.places(points, shape), shape)
        pieces_km = shares * lengths_km[:, None, None] / POINTS_PER_RAY
        starts = np.arange(len(points) + 1) * nodes[0].size
        part = sparse.csr_matrix(
            (pieces_km.ravel(), nodes.ravel(), starts), shape=(len(points), math.prod(shape))
        )
        part.sum_duplicates()
        part.eliminate_zeros()
        parts.append(part.copy())
    return Coverage(frame, shape, sparse.vstack(parts, format="csr"))


def _grid_around(ends: Floats) -> tuple[Frame, tuple[int, int]]:
    points = ends.reshape(-1, 3)
    middle = points.mean(axis=0)
    for _ in range(2):
        frame = _frame_at(middle, 1.0)
        places_km = np.array(frame.places(points, (1, 1)))
        low_km, high_km = np.quantile(places_km, [STRAY_SHARE, 1 - STRAY_SHARE], axis=1)
        north_km, east_km = (low_km + high_km) / 2
        middle = frame.vectors(north_km, east_km, (1, 1))
    sides_km = np.maximum(high_km - low_km, LEAST_SPACING_KM)
    cells = np.clip(len(ends) / RAYS_PER_CELL, LEAST_CELLS, MOST_CELLS)
    # The second term keeps a line of stations from getting more cells than the rays have points.
    spacing_km = max(
        math.sqrt(sides_km.prod() / cells), sides_km.max() / POINTS_PER_RAY, LEAST_SPACING_KM
    )
    rows, columns = np.ceil(sides_km / spacing_km).astype(int) + 1 + 2 * MARGIN_CELLS
    return _frame_at(middle, float(spacing_km)), (int(rows), int(columns))


def _frame_at(vector: Floats, spacing_km: float) -> Frame:
    latitude_deg, longitude_deg = positions_deg(vector)
    return Frame(float(latitude_deg), float(longitude_deg), spacing_km)
