"""The world's land: Natural Earth 1:50m (public domain), packed by tools/pack_coastlines.py."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from codakc.arrays import Floats

LAND_FILE = Path(__file__).parent / "data" / "land.npz"
STEP_DEG = 0.005


def land_within(west: float, east: float, south: float, north: float) -> Iterator[Floats]:
    """Outlines as rows of longitude and latitude, cut to a box that may cross 180°."""
    rings, lowest, highest = _rings()
    for turn in (-720.0, -360.0, 0.0, 360.0, 720.0):
        low, high = np.array([west - turn, south]), np.array([east - turn, north])
        for index in np.flatnonzero(((lowest < high) & (highest > low)).all(axis=1)):
            outline = _corners(_with_crossings(rings[index], low, high).clip(low, high))
            if len(outline) > 2:
                yield outline + np.array([turn, 0.0])


def _with_crossings(outline: Floats, low: Floats, high: Floats) -> Floats:
    """Add a point wherever a side meets an edge, so that clipping the points bends no side."""
    for axis, edge in (*enumerate(low), *enumerate(high)):
        past, following = outline[:, axis] - edge, np.roll(outline, -1, axis=0)
        at = np.flatnonzero(past * np.roll(past, -1) < 0)
        sides = following[at] - outline[at]
        crossings = outline[at] - sides * (past[at] / sides[:, axis])[:, None]
        crossings[:, axis] = edge
        outline = np.insert(outline, at + 1, crossings, axis=0)
    return outline


def _corners(outline: Floats) -> Floats:
    """Drop the thousands of points that only run along the box."""
    outline = outline[(outline != np.roll(outline, 1, axis=0)).any(axis=1)]
    straight = (outline == np.roll(outline, 1, axis=0)) & (outline == np.roll(outline, -1, axis=0))
    return np.asarray(outline[~straight.any(axis=1)])


@cache
def _rings() -> tuple[list[Floats], Floats, Floats]:
    """Each closed outline, and the corners of the box around it."""
    with np.load(LAND_FILE) as packed:
        points, starts = STEP_DEG * np.cumsum(packed["steps"], axis=1).T, packed["starts"]
    lowest, highest = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return np.split(points, starts[1:]), lowest, highest
